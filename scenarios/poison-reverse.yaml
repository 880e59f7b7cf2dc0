title: Poison reverse tells the next hop "not through me"
description: >-
  C reaches A through B, so it tells B that A is unreachable. When A-B fails, the bad news moves
  as fast as good news would.
links: [A B, B C, C D, D E]
protocol: {name: bellman-ford, horizon: poison, infinity: 16}
timing: rounds
events:
  - fail: [A, B]
expect: {agrees: true, count_to_infinity: false, loops: false}
