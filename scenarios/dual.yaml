title: DUAL asks before it switches
description: >-
  The dearer link that makes Bellman-Ford count to 50. Here y keeps its next hop and queries z.
  Only when z has turned to x, and replied, does y turn to z.
links: [x y 4, y z 1, x z 50]
protocol: dual
timing: rounds
destinations: [x]
events:
  - {change: [x, y], cost: 60}
expect: {agrees: true, count_to_infinity: false, loops: false}
