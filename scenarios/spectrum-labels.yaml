title: Three units give a router six labels
description: >-
  The more adjacent units a demand needs, the more it pays, so no label beats another. No router
  can hold more than U(U+1)/2.
  Try `dvemu path spectrum-labels s t`.
links:
  - {from: s, to: t, cost: 1, units: "0", directed: true}
  - {from: s, to: t, cost: 2, units: "1", directed: true}
  - {from: s, to: t, cost: 3, units: "2", directed: true}
  - {from: s, to: t, cost: 5, units: "0-1", directed: true}
  - {from: s, to: t, cost: 6, units: "1-2", directed: true}
  - {from: s, to: t, cost: 8, units: "0-2", directed: true}
metric: spectrum
timing: rounds
expect: {agrees: true}
