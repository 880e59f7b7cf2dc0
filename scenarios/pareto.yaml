title: Keep every route that no other beats
description: >-
  The network of width-and-cost. Now v announces both its wide and its cheap way to x, and u
  takes the cheap one. When v-x fails, u falls back on the other. --json shows the labels.
links:
  - {from: u, to: v, bandwidth: 10, cost: 3}
  - {from: v, to: x, bandwidth: 10, cost: 2}
  - {from: v, to: w, bandwidth: 20, cost: 4}
  - {from: w, to: x, bandwidth: 20, cost: 1}
  - {from: u, to: w, bandwidth: 5, cost: 1}
metric: shortest-widest
protocol: pareto
timing: rounds
destinations: [x]
events:
  - fail: [v, x]
  - restore: [v, x]
expect: {agrees: true, count_to_infinity: false}
