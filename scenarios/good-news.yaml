title: Good news travels fast
description: >-
  A is cut off from the start. When its link comes up, the news moves one router further each
  round.
links: [A B, B C, C D, D E]
timing: rounds
events:
  - {at: 0, fail: [A, B]}
  - restore: [A, B]
expect: {agrees: true, count_to_infinity: false, loops: false}
