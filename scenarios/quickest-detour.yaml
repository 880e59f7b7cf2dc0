title: In mode IIa a detour beats the only path
description: >-
  The flow slows at every link of the line, and each time the message is stored. Going into the
  stub and back slows it once and takes 679, but is no path; the answer is 1632. The routers here
  run mode II.
  Try `dvemu path quickest-detour A F --mode IIa`.
links:
  - {from: A, to: B, bandwidth: 10, delay: 1}
  - {from: B, to: C, bandwidth: 9, delay: 1}
  - {from: C, to: D, bandwidth: 8, delay: 1}
  - {from: D, to: E, bandwidth: 7, delay: 1}
  - {from: E, to: F, bandwidth: 6, delay: 1}
  - {from: B, to: stub, bandwidth: 6, delay: 1}
metric: {name: quickest, size: 2520, mode: II}
timing: rounds
destinations: [F]
expect: {agrees: true}
