title: A link whose cost depends on the way there
description: >-
  C-E costs 5 for whoever comes from A, and 1 otherwise (Figure 1 of the Mn taxonomy, rebuilt).
  C's vector cannot say so: A expects to pay 2 and pays 6, while the way through B costs 3.
  Dijkstra goes wrong too. Try `dvemu path turns A E --algorithm all`.
links: [A B, B C, A C, C E, C D, D F, F E]
turns:
  - {path: [A, C, E], cost: 5}
timing: rounds
destinations: [E]
expect: {agrees: false}
