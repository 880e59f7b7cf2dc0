title: With a map, nobody counts
description: >-
  Every router floods its links and searches the map itself. When A-B fails, B turns to C at once,
  while C's old map still points at B. The loop lasts until the flood has passed.
links: [A B, B C, C D, D A 5]
protocol: link-state
timing: rounds
destinations: [A]
events:
  - fail: [A, B]
expect: {agrees: true, count_to_infinity: false, loops: true}
