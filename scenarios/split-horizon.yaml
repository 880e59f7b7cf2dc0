title: Split horizon keeps quiet about borrowed routes
description: >-
  C reaches A through B, so it never offers B that route. When A-B fails, B has no echo to fall
  for.
links: [A B, B C, C D, D E]
protocol: {name: bellman-ford, horizon: split, infinity: 16}
timing: rounds
events:
  - fail: [A, B]
expect: {agrees: true, count_to_infinity: false, loops: false}
