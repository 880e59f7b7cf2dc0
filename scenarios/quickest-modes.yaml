title: The quickest path depends on the size and the routers
description: >-
  Rebuilt from Rao, Grimmell, Radhakrishnan and Bang. The way over a and b has less delay, and the
  way over c and e more bandwidth.
  Try `dvemu path quickest-modes s d --path-table --mode IV`.
links:
  - {from: s, to: a, bandwidth: 4, delay: 2}
  - {from: a, to: b, bandwidth: 1, delay: 1}
  - {from: b, to: d, bandwidth: 4, delay: 2}
  - {from: s, to: c, bandwidth: 10, delay: 2}
  - {from: c, to: e, bandwidth: 20, delay: 2}
  - {from: e, to: d, bandwidth: 4, delay: 2}
metric: {name: quickest, size: 20, mode: I}
timing: rounds
destinations: [d]
expect: {agrees: true}
