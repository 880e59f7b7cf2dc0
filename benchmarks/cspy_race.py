"""Our exact searches beside cspy's, on OR-Library instances with one resource.

    pip install cspy
    python benchmarks/cspy_race.py rcsp1.txt rcsp3.txt ...

The files are Beasley and Christofides's. Each side starts from its own kind of graph, freshly
built, and the least CPU time of several runs counts. cspy is timed in whole, and also without
the time that it takes to load the graph into its C++ core, each in the quickest of its three
directions. It exits with 1 if the answers differ or our default, CBF, is the slower in whole.
"""

import gc
import sys
from collections import defaultdict
from pathlib import Path
from time import process_time

import networkx as nx
import numpy as np
from cspy import BiDirectional

from dvemu import Network, oracle
from dvemu.network import Link

RUNS = 7


def read(file):
    """The number of routers, the limit, and each arc as (tail, head, cost, resource)."""
    size, _, resources, _, limit, *rest = map(int, Path(file).read_text().split())
    arcs = np.reshape(rest[size:], (-1, 4)).tolist() if resources == 1 else []
    return size, limit, arcs


def ours(size, limit, arcs, algorithm):
    network = Network.of(Link(str(a), str(b), c, delay=d, directed=True) for a, b, c, d in arcs)
    start = process_time()
    [path] = oracle.constrained_paths(network, 1, size, max_delay=limit, algorithm=algorithm)
    return path.cost, {algorithm: process_time() - start}


def theirs(size, limit, arcs, direction):
    names, graph = {1: "Source", size: "Sink"}, nx.DiGraph(n_res=1)
    for a, b, cost, used in arcs:
        if b != 1 and a != size:
            graph.add_edge(names.get(a, a), names.get(b, b), weight=cost, res_cost=np.array([used]))
    start = process_time()
    search = BiDirectional(graph, [float(limit)], [0.0], direction=direction)
    loaded = process_time()
    search.run()
    end = process_time()
    return search.total_cost, {"cspy": end - start, "its search alone": end - loaded}


def main(files):
    met = True
    for file in files:
        size, _, arcs = instance = read(file)
        if not arcs:
            continue
        sides = [(ours, "cbf"), (ours, "a-prune")]
        sides += [(theirs, direction) for direction in ("both", "forward", "backward")]
        times, costs = defaultdict(list), defaultdict(set)
        gc.disable()  # as timeit does
        for side, variant in sides * RUNS:
            cost, seconds = side(*instance, variant)
            costs[cost].add(variant)
            for name, taken in seconds.items():
                times[name].append(taken)
            gc.collect()
        least = {name: min(taken) for name, taken in times.items()}
        print(
            f"{Path(file).name}: {size} routers, cost {dict(costs) if len(costs) > 1 else cost:};",
            ", ".join(f"{name} {taken * 1000:.2f} ms" for name, taken in least.items()) + ";",
            f"cbf is {least['cspy'] / least['cbf']:.1f} times as fast,",
            f"{least['its search alone'] / least['cbf']:.1f} against the search alone",
        )
        met &= len(costs) == 1 and least["cbf"] < least["cspy"]
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) if sys.argv[1:] else __doc__)
