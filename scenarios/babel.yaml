title: Babel starves sooner than loop
description: >-
  A was 1 away from D, so B's offer of 1 could be an echo, and A refuses it. It asks D for a new
  sequence number, and when that arrives through B the same offer is safe.
links: [D A, D B, A B]
protocol: babel
timing: rounds
destinations: [D]
events:
  - fail: [D, A]
expect: {agrees: true, count_to_infinity: false, loops: false}
