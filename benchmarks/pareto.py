"""How long `pareto` takes on 100 routers and 400 links, beside the oracle's central search.

Run it as `python benchmarks/pareto.py [ROUTERS]`. Each run has a cold start and then a crashed
router, and follows all pairs. Times are CPU seconds.
"""

import gc
import sys
from random import Random
from time import process_time

import trio

import dvemu
from dvemu.analysis.judge import judge
from dvemu.oracle.optimum import Optimum
from dvemu.runtime.virtual import run_virtual

METRICS = {
    "shortest-widest": {},
    "quickest I": {"size": "1MB", "mode": "I"},
    "quickest IIIa": {"size": "1MB", "mode": "IIIa"},
    "quickest IV": {"size": "1MB", "mode": "IV"},
    "constrained": {"max_delay": "20ms"},
    "spectrum": {"width": 2},
}
UNITS = 8  # of which a random three quarters are free on each link


def random_links(routers, random):
    """A ring, so that it is connected, with random chords up to four links a router."""
    pairs = {(n, n + 1): None for n in range(routers - 1)} | {(0, routers - 1): None}
    while len(pairs) < 4 * routers:
        pairs[tuple(sorted(random.sample(range(routers), 2)))] = None
    return [
        {
            "from": one,
            "to": other,
            "cost": random.randint(1, 20),
            "delay": random.randint(1, 10) / 1000,
            "bandwidth": random.choice([1e8, 4e8, 1e9, 2.5e9, 1e10]),
            "units": ",".join(map(str, random.sample(range(UNITS), UNITS * 3 // 4))),
        }
        for one, other in pairs
    ]


def timed(function, *arguments):
    began = process_time()
    return function(*arguments), process_time() - began


def search_all_pairs(scenario):
    optimum = Optimum(scenario.network, scenario.metric, scenario.followed)
    for destination in scenario.followed:
        optimum.weights(destination)


def main(routers=100):
    gc.set_threshold(200_000)  # as the command line does
    links = random_links(routers, Random(1))
    events = [{"crash": 2}]
    print("metric           labels a pair  messages  routers  verdict  one search  ratio  agrees")
    for name, options in METRICS.items():
        metric = {"name": name.split()[0], **options}
        scenario = dvemu.load_scenario(
            {"links": links, "metric": metric, "protocol": "pareto", "events": events}
        )
        trace, running = timed(trio.run, run_virtual, scenario)
        result, judging = timed(judge, trace)
        _, searching = timed(search_all_pairs, scenario)
        sizes = [len(entry.labels) for table in result.tables.values() for entry in table.values()]
        print(
            f"{name:16} {sum(sizes) / len(sizes):13.1f} {result.messages:9,} {running:8.1f}"
            f" {judging:8.1f} {searching:11.1f} {running / searching:6.1f}  {result.agrees}",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
