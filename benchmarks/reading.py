"""Is reading linear? CPU time for each format at two sizes, ten times apart.

python benchmarks/reading.py [ROUTERS]    # the larger size; 100,000 by default
"""

import gc
import json
import sys
import tempfile
import time
from pathlib import Path

from dvemu.formats.writers import to_dot, to_graphml
from dvemu.scenario import Scenario, load_network, scenario_to_yaml


def to_csv(network):
    return "from,to,cost\n" + "".join(f"{x.source},{x.target},{x.cost:g}\n" for x in network.links)


def to_gml(network):
    index = network.index
    nodes = (f'node [ id {i} label "{name}" ]' for name, i in index.items())
    edges = (
        f"edge [ source {index[x.source]} target {index[x.target]} weight {x.cost:g} ]"
        for x in network.links
    )
    return "\n".join(["graph [", *nodes, *edges, "]"])


def to_node_link(network):
    links = [{"source": x.source, "target": x.target, "weight": x.cost} for x in network.links]
    return json.dumps({"nodes": [{"id": name} for name in network.routers], "links": links})


WRITERS = {
    "scenario (YAML)": lambda network: scenario_to_yaml(Scenario(network)),
    "link list (CSV)": to_csv,
    "GraphML": to_graphml,
    "GML": to_gml,
    "DOT": to_dot,
    "node-link JSON": to_node_link,
}


def seconds_to_read(path, network, repeats):
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        links = len(load_network(path).links)
        times.append(time.process_time() - start)
        assert links == len(network.links)
    return min(times)


def main(routers=100_000):
    gc.set_threshold(200_000)  # as the command line does
    small, large = (load_network(f"scale-free:{n}", cost="1..9") for n in (routers // 10, routers))
    print(
        f"| Format | {routers // 10:,} routers | {routers:,} routers | Ratio |\n|---|---|---|---|"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network"
        for name, write in WRITERS.items():
            times = []
            for network, repeats in ((small, 3), (large, 1)):
                path.write_text(write(network))
                times.append(seconds_to_read(path, network, repeats))
            print(f"| {name} | {times[0]:.2f} s | {times[1]:.1f} s | {times[1] / times[0]:.1f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
