title: A loop of three defeats poison reverse
description: >-
  Poison reverse only stops a route from going straight back. Round a triangle, it returns from
  the other side.
links: [A B, A C, B C, C D]
protocol: {name: bellman-ford, horizon: poison, infinity: 16}
timing: rounds
events:
  - fail: [C, D]
expect: {agrees: true, count_to_infinity: true, loops: true}
