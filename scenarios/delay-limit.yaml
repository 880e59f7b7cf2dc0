title: The cheapest path that is in time
description: >-
  The cheapest way from s to t takes 18 ms, and the fastest costs 18. Within 12 ms the best
  costs 10, which no price on delay reveals. Try `dvemu path delay-limit s t --algorithm all`.
  The routers find it because each passes on every route that no other beats.
links:
  - {from: s, to: a, cost: 1, delay: 6ms}
  - {from: a, to: b, cost: 1, delay: 6ms}
  - {from: b, to: t, cost: 1, delay: 6ms}
  - {from: s, to: c, cost: 6, delay: 1ms}
  - {from: c, to: d, cost: 6, delay: 1ms}
  - {from: d, to: t, cost: 6, delay: 1ms}
  - {from: a, to: d, cost: 3, delay: 5ms}
  - {from: c, to: b, cost: 4, delay: 1ms}
metric: {name: constrained, max_delay: 12ms}
protocol: pareto
timing: rounds
destinations: [t]
expect: {agrees: true}
