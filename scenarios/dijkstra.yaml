title: Dijkstra's algorithm, step by step
description: >-
  Rebuilt from lecture notes. From s it settles y, z, t and x, and on the way x falls from 14 to
  13 to 9.
  Try `dvemu path dijkstra s --steps`.
links:
  - {from: s, to: t, cost: 10, directed: true}
  - {from: s, to: y, cost: 5, directed: true}
  - {from: t, to: x, cost: 1, directed: true}
  - {from: t, to: y, cost: 2, directed: true}
  - {from: y, to: t, cost: 3, directed: true}
  - {from: y, to: x, cost: 9, directed: true}
  - {from: y, to: z, cost: 2, directed: true}
  - {from: z, to: x, cost: 6, directed: true}
  - {from: z, to: s, cost: 7, directed: true}
  - {from: x, to: z, cost: 4, directed: true}
routers: [s, t, x, y, z]
timing: rounds
expect: {agrees: true}
