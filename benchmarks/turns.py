"""The optimality experiment of the Mn taxonomy paper, with fewer requests.

    python benchmarks/turns.py [REQUESTS]

It takes topohub's Topology Zoo networks that are connected and have 11 to 100 routers and at
most 200 arcs. Values lie between 1 and 2, drawn for each link (M0), each link and the one before
it (M1), or each path (M∞). A*Prune gives the optimum. REQUESTS is the number for each network
and metric; the default takes about three minutes. It exits with 1 if an exact search misses.
"""

import math
import random
import sys
from collections import defaultdict
from dataclasses import replace
from importlib.resources import files
from statistics import mean
from time import process_time

import networkx as nx

from dvemu import Network, load_network, oracle
from dvemu.network import Link, Turn

EXACT = {("M0", "dijkstra"), ("M0", "edge-dijkstra"), ("M0", "gta")}
EXACT |= {("M1", "edge-dijkstra"), ("M1", "gta")}


def zoo():
    for file in sorted((files("topohub") / "data/topozoo").iterdir(), key=str):
        network = load_network(f"topohub:topozoo/{file.name.removesuffix('.json')}")
        graph = nx.Graph(network.to_networkx())
        if 10 < len(graph) <= 100 and 2 * graph.size() <= 200 and nx.is_connected(graph):
            yield graph


def metrics(graph, draw):
    """For each class, a network and what to measure in it."""
    arcs = graph.to_directed().edges
    network = Network.of(Link(*arc, draw.uniform(1, 2), directed=True) for arc in arcs)
    turns = (Turn((a, b, c), {"cost": draw.uniform(1, 2)}) for a, b in arcs for c in graph[b])
    values = defaultdict(lambda: draw.uniform(1, 2))

    def by_path(links):
        return values[links[0].source, *(link.target for link in links)]

    return {
        "M0": (network, "shortest"),
        "M1": (replace(network, turns=tuple(turns)), "shortest"),
        "M∞": (network, by_path),
    }


def searches(network, metric):
    """Each takes two routers."""
    plain = oracle.TurnGraph(network)
    found = {
        "a-prune": lambda *ends: oracle.a_prune(
            network, *ends, metric=metric, at_least={metric: 1}
        ),
        "dijkstra": lambda *ends: oracle.edge_dijkstra(network, *ends, metric=metric, memory=0),
        "edge-dijkstra": lambda *ends: oracle.edge_dijkstra(network, *ends, metric=metric),
    }
    if not callable(metric):  # No graph of fixed values holds an M∞ metric.
        found["gta"] = lambda *ends: plain.search(oracle.dijkstra, *ends)
    return found


def main(requests):
    draw, shares, networks, start = random.Random(1), defaultdict(list), 0, process_time()
    for graph in zoo():
        networks += 1
        pairs = [draw.sample(list(graph), 2) for _ in range(requests)]
        for kind, (network, metric) in metrics(graph, draw).items():
            weights = {
                name: [search(*ends)[0].weight for ends in pairs]
                for name, search in searches(network, metric).items()
            }
            optima = weights.pop("a-prune")
            for name, found in weights.items():
                shares[kind, name].append(mean(map(math.isclose, found, optima)))

    print(f"{networks} networks, {requests} requests each, {process_time() - start:.0f} s")
    print("metric | search | optimal | in the worst network | networks without a miss")
    for (kind, name), found in shares.items():
        print(f"{kind} | {name:13} | {mean(found):6.1%} | {min(found):6.1%} | {found.count(1)}")
    return 0 if all(min(shares[key]) == 1 for key in EXACT) else 1


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 40))
