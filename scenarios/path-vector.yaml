title: A route that carries its path cannot echo
description: >-
  The triangle that defeats poison reverse. Nothing counts, because each router refuses a path
  that it is on. But A and B still try each other's outdated path, and packets loop for a round.
links: [A B, A C, B C, C D]
protocol: path-vector
timing: rounds
destinations: [D]
events:
  - fail: [C, D]
expect: {agrees: true, count_to_infinity: false, loops: true}
