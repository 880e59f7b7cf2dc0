title: RIP finds a silent failure by timeout
description: >-
  Router A dies without a word, and C goes on sending it packets for D. The other way, through B,
  is dearer, so C takes it only after A's route has not been repeated for 180 seconds.
links: [D A, A C, C B, B D 2]
protocol: rip
destinations: [D]
events:
  - {at: 100, crash: A, silent: true}
expect: {agrees: true, count_to_infinity: false}
