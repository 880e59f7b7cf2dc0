title: Widest, then cheapest, is more than one route can give
description: >-
  Router v rightly takes the wide way to x. Behind its narrow link u gains nothing by that, and
  pays 8 where 5 would do. With --metric widest-shortest the routers get it right.
  Try `dvemu path width-and-cost u x`.
links:
  - {from: u, to: v, bandwidth: 10, cost: 3}
  - {from: v, to: x, bandwidth: 10, cost: 2}
  - {from: v, to: w, bandwidth: 20, cost: 4}
  - {from: w, to: x, bandwidth: 20, cost: 1}
  - {from: u, to: w, bandwidth: 5, cost: 1}
metric: shortest-widest
timing: rounds
destinations: [x]
expect: {agrees: false}
