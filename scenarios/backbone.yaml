title: A real backbone loses a link
description: >-
  Abilene, as mapped by the Internet Topology Zoo, routes by the delay of light in fibre. Its
  link from Denver to Kansas City fails, and later comes back.
topology: topohub:topozoo/Abilene
metric: delay
events:
  - fail: [Denver, Kansas City]
  - restore: [Denver, Kansas City]
expect: {agrees: true}
