"""The oracle's speed, as ratios of CPU time within one run.

    python benchmarks/oracle.py [ROUTERS ...]

It takes about a minute, and exits with 1 if a target is missed or two searches disagree.
"""

import gc
import random
import sys
from dataclasses import replace
from functools import reduce
from operator import and_
from time import process_time

import networkx as nx

from dvemu import Network, load_network, oracle
from dvemu.units import unit_ranges

UNITS = 320
SAMPLE = 500  # runs of units


def timed(function, *arguments):
    gc.disable()  # as timeit does
    start = process_time()
    result = function(*arguments)
    seconds = process_time() - start
    gc.enable()
    return seconds, result


def gabriel(routers):
    """A Gabriel graph from topohub, with its distances as costs and every unit free."""
    network = load_network(f"topohub:gabriel/{routers}/0")
    links = (replace(k, cost=k.extra["distance"], units=2**UNITS - 1) for k in network.links)
    return replace(network, links=tuple(links))


def against_networkx(network):
    """Both find the cost and the path from each of some routers to every other."""
    graph, sources = network.to_networkx(), network.routers[:30]

    def ours():
        return [oracle.dijkstra(network, source)[-1].weight for source in sources]

    def theirs():
        return [max(nx.single_source_dijkstra(graph, source)[0].values()) for source in sources]

    runs = [(timed(ours), timed(theirs)) for _ in range(5)]
    (our_time, our_answer), (their_time, their_answer) = map(min, zip(*runs, strict=True))
    assert our_answer == their_answer
    return their_time / len(sources), our_time / len(sources)


def loaded(network, load, place, draw):
    """The network once demands for 1 to 10 units have taken this share of all units.

    Each goes by the shortest path to one of its 30 nearest routers, so that the load is even.
    `place` chooses among the units at which it could begin.
    """
    near = [path for router in network.routers for path in oracle.dijkstra(network, router)[:30]]
    free = {ends(link): link.units for link in network.links}
    taken = 0
    while taken < load * UNITS * len(free):
        hops, width = list(map(ends, draw.choice(near).links)), draw.randint(1, 10)
        runs = unit_ranges(reduce(and_, (free[hop] for hop in hops)))
        if starts := [unit for first, last in runs for unit in range(first, last - width + 2)]:
            run = (2**width - 1) << place(starts)
            free.update({hop: free[hop] & ~run for hop in hops})
            taken += width * len(hops)
    return replace(network, links=tuple(replace(k, units=free[ends(k)]) for k in network.links))


def ends(link):
    return frozenset((link.source, link.target))


def every_filtered_graph(network, source, draw):
    """An estimate, from a sample, for the search as published: it filters for every run.

    `oracle.filtered_graphs` builds no graphs, and skips runs that hold one which led nowhere.
    """
    runs = [(2 << last) - (1 << first) for last in range(UNITS) for first in range(last + 1)]

    def search(sample):
        for run in sample:
            links = tuple(link for link in network.links if link.units & run == run)
            oracle.dijkstra(Network(network.routers, links), source)

    return timed(search, draw.sample(runs, SAMPLE))[0] * len(runs) / SAMPLE


def against_filtered_graphs(network, source):
    """Both find every efficient label of every router, with its path."""

    def labels(paths):
        return sorted((p.target, p.first_unit, p.last_unit, round(p.value, 6)) for p in paths)

    our_time, ours = timed(oracle.generic_dijkstra, network, source)
    their_time, theirs = timed(oracle.filtered_graphs, network, source)
    assert labels(ours) == labels(theirs)
    return their_time, our_time, len(ours)


def ratio(theirs, ours, target):
    return f"{theirs / ours:6.1f} times{'' if theirs / ours >= target else ' (MISSED)'}"


def main(sizes):
    networks, met = {size: gabriel(size) for size in sizes}, True
    print("Dijkstra against networkx; the target is 1")
    for size, network in networks.items():
        theirs, ours = against_networkx(network)
        print(f"{size:5} routers {ours * 1000:6.2f} ms {ratio(theirs, ours, 1)}", flush=True)
        met &= theirs >= ours

    print("Generic Dijkstra against oracle.filtered_graphs | as published; the target is 10")
    for size, network in networks.items():
        draw = random.Random(size)
        cases = [("first fit", 0.6), ("scattered", 0.3)]
        if size <= 100:  # Beyond that, filtered graphs takes minutes over so much free spectrum.
            cases.append(("first fit", 0.3))
        for name, load in cases:
            place = min if name == "first fit" else draw.choice
            partly_taken, source = loaded(network, load, place, draw), network.routers[0]
            theirs, ours, count = against_filtered_graphs(partly_taken, source)
            published = every_filtered_graph(partly_taken, source, draw)
            print(
                f"{size:5} routers, {load:.0%} taken, {name} {count:8,} labels {ours:6.2f} s "
                f"{ratio(theirs, ours, 10)} | {ratio(published, ours, 10)}",
                flush=True,
            )
            met &= min(theirs, published) >= 10 * ours
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main([int(size) for size in sys.argv[1:]] or [75, 500]))
