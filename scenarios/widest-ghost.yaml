title: A widest-path ghost route never fades
description: >-
  Going round a loop makes a route no narrower, so nothing counts and nothing ends. Without a hop
  limit, A and B vouch for each other's route to D for ever.
links:
  - {from: D, to: A, bandwidth: 10}
  - {from: A, to: B, bandwidth: 10}
metric: widest
protocol: {name: bellman-ford, max_hops: none}
timing: rounds
events:
  - fail: [D, A]
expect: {agrees: false, count_to_infinity: false, loops: true}
