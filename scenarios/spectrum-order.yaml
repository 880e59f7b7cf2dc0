title: Generic Dijkstra must break ties by units
description: >-
  Both ways to t cost 1. Unless the label with more units leaves the queue first, the direct link
  is kept too, though it offers less.
  Try `dvemu path spectrum-order s t`.
links:
  - {from: s, to: t, cost: 1, units: "0", directed: true}
  - {from: s, to: u, cost: 1, units: "0-1", directed: true}
  - {from: u, to: t, cost: 0, units: "0-1", directed: true}
metric: spectrum
timing: rounds
expect: {agrees: true}
