title: The shortest path can block a disjoint pair
description: >-
  Delete the links of s-a-b-t and nothing is left, as --algorithm greedy finds. Yet two paths
  share no link.
  Try `dvemu path disjoint-trap s t --disjoint`.
links: [s a 1, a b 1, b t 1, s b 3, a t 4]
timing: rounds
expect: {agrees: true}
