title: The next best paths
description: >-
  Rebuilt from lecture notes. From 1 to 6 the best path costs 3, and the next four cost 4. With
  --disjoint there are only two.
  Try `dvemu path k-shortest 1 6 -k 5`.
links: [1 2 1, 1 4 1, 2 3 2, 2 4 1, 3 4 1, 3 5 1, 3 6 1, 4 5 2, 4 6 15, 5 6 1]
timing: rounds
expect: {agrees: true}
