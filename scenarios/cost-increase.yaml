title: A dearer link is bad news too
description: >-
  Nothing fails: x-y only goes from 4 to 60. Yet y and z count upwards until the link x-z, at
  50, is the better offer.
links: [x y 4, y z 1, x z 50]
timing: rounds
events:
  - {change: [x, y], cost: 60}
expect: {agrees: true, count_to_infinity: true, loops: true}
