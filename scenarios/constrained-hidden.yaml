title: The cheapest route has no delay to spare
description: >-
  v's cheap link to x uses 9 of the 10 ms allowed, which leaves too little for u. The dearer,
  faster way through w would do, but v does not mention it. Try --protocol pareto.
links:
  - {from: u, to: v, cost: 1, delay: 4ms}
  - {from: v, to: x, cost: 1, delay: 9ms}
  - {from: v, to: w, cost: 2, delay: 2ms}
  - {from: w, to: x, cost: 2, delay: 2ms}
metric: {name: constrained, max_delay: 10ms}
timing: rounds
destinations: [x]
expect: {agrees: false}
