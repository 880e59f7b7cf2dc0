title: Choosing among cached paths
description: >-
  Rebuilt from lecture notes. Of four known paths 1-4-3-6 is best, until 3-4 costs 5. Choosing
  again takes no search.
  Try `dvemu path path-cache 1 6 --candidate 1,2,3,6 --candidate 1,4,3,6 --candidate 1,4,5,6
  --candidate 1,4,6 --change 3 4 cost=5`.
links: [1 2 1, 1 4 1, 2 3 2, 2 4 1, 3 4 1, 3 5 1, 3 6 1, 4 5 2, 4 6 15, 5 6 1]
timing: rounds
events:
  - {change: [3, 4], cost: 5}
expect: {agrees: true}
