title: Bad news travels slowly
description: Five routers in a line lose their only link to A, and take a long time to believe it.
links: [A B, B C, C D, D E]
protocol: {name: bellman-ford, horizon: none, infinity: 16}
timing: rounds
events:
  - fail: [A, B]
expect: {agrees: true, count_to_infinity: true, loops: true}
