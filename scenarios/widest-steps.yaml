title: Widest paths, step by step
description: >-
  Rebuilt from lecture notes. Dijkstra settles the widest router first, so 5 comes before 3.
  --algorithm bellman-ford finds the same widths.
  Try `dvemu path widest-steps 1 --steps`.
links:
  - {from: 1, to: 2, bandwidth: 30}
  - {from: 1, to: 4, bandwidth: 20}
  - {from: 2, to: 3, bandwidth: 10}
  - {from: 2, to: 4, bandwidth: 10}
  - {from: 3, to: 4, bandwidth: 15}
  - {from: 3, to: 5, bandwidth: 15}
  - {from: 4, to: 5, bandwidth: 40}
routers: [1, 2, 3, 4, 5]
metric: widest
timing: rounds
expect: {agrees: true}
