"""The shape of a network: its parts, and how many hops it is across."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dvemu.network import Network
from dvemu.units import plural

RIP_HOPS = 15
EFFORT = 50_000_000  # routers and links that the search for the diameter may visit in all


@dataclass(frozen=True)
class Summary:
    """Links count in both directions here, also those that go one way."""

    routers: int
    links: int
    components: int
    largest_component: int  # its routers
    hop_diameter: int  # of the largest component
    hop_diameter_exact: bool  # if not, it is the least that the diameter can be

    @property
    def warnings(self) -> list[str]:
        said = []
        if self.components > 1:
            size = plural(self.largest_component, "router")
            said.append(f"The network is in {self.components:,} parts; the largest has {size}.")
        if self.hop_diameter > RIP_HOPS:
            said.append(
                f"At {self.hop_diameter:,} hops across, it is wider than RIP's {RIP_HOPS} hops: "
                "under RIP some routers never reach each other."
            )
        return said


def summarize(network: Network, effort: int = EFFORT) -> Summary:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    if not (size := len(network.routers)):
        return Summary(0, 0, 0, 0, 0, True)
    tails = np.array([network.index[link.source] for link in network.links], np.int32)
    heads = np.array([network.index[link.target] for link in network.links], np.int32)
    arcs = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    graph = csr_array((np.ones(2 * len(tails)), arcs), shape=(size, size))
    count, part_of = connected_components(graph, directed=False)
    largest = np.flatnonzero(part_of == np.bincount(part_of).argmax())
    diameter, exact = _diameter(graph[largest][:, largest], effort)
    return Summary(size, network.link_count, int(count), len(largest), diameter, exact)


def _diameter(graph: Any, effort: int) -> tuple[int, bool]:
    """The diameter of a connected graph, and whether it was proved within the effort.

    One search from v gives its eccentricity e, and puts that of any w between
    max(d, e - d) and e + d, where d is the distance from v to w. Once no upper bound exceeds
    the greatest eccentricity that was found, that is the diameter.
    """
    from scipy.sparse.csgraph import dijkstra

    size = graph.shape[0]
    lower, upper = np.zeros(size), np.full(size, np.inf)
    diameter = 0
    for search in range(max(4, effort // (size + graph.nnz))):
        undecided = np.flatnonzero(upper > diameter)
        if not len(undecided):
            break
        # Outlying routers raise the diameter, and central ones bring the upper bounds down.
        choice = upper[undecided].argmax() if search % 2 else lower[undecided].argmin()
        hops = dijkstra(graph, indices=undecided[[choice]], unweighted=True)[0]
        farthest = int(hops.max())
        diameter = max(diameter, farthest)
        lower = np.maximum(lower, np.maximum(hops, farthest - hops))
        upper = np.minimum(upper, farthest + hops)
    return diameter, bool(upper.max() <= diameter)
