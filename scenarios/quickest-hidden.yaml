title: The quickest route hides a quicker one
description: >-
  For v, the wide, slow way through w is quickest. Behind u's narrow link its bandwidth is wasted,
  and the direct link would win, but u never hears of it. Try --protocol pareto.
links:
  - {from: u, to: v, bandwidth: 10, delay: 1}
  - {from: v, to: w, bandwidth: 100, delay: 2}
  - {from: w, to: x, bandwidth: 100, delay: 3}
  - {from: v, to: x, bandwidth: 10, delay: 1}
metric: {name: quickest, size: 100, mode: I}
timing: rounds
destinations: [x]
expect: {agrees: false}
