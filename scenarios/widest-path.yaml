title: The same protocol finds widest paths
description: >-
  Put "the narrower of" in place of "plus", and Bellman-Ford maximises bandwidth. The direct link
  from A to D is the worst way there.
links:
  - {from: A, to: B, bandwidth: 1Gbps}
  - {from: B, to: C, bandwidth: 400Mbps}
  - {from: C, to: D, bandwidth: 1Gbps}
  - {from: A, to: D, bandwidth: 10Mbps}
  - {from: B, to: D, bandwidth: 100Mbps}
metric: widest
timing: rounds
destinations: [D]
expect: {agrees: true, count_to_infinity: false}
