title: The cheapest route has the wrong spectrum
description: >-
  v's cheapest way to x has only units 0 and 1 free, and u's link has only 2 and 3. So u finds no
  route at all, though the way through w would do. Try --protocol pareto.
links:
  - {from: u, to: v, units: "2-3"}
  - {from: v, to: x, units: "0-1"}
  - {from: v, to: w, units: "0-3"}
  - {from: w, to: x, units: "1-3"}
metric: {name: spectrum, width: 2}
timing: rounds
destinations: [x]
expect: {agrees: false}
