"""What the routers' tables should hold: the judge's side of every run."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from dvemu.metrics import Array, Metric
from dvemu.metrics.simple import SimpleMetric, Widest
from dvemu.network import Network
from dvemu.oracle._bottlenecks import Bottlenecks
from dvemu.oracle._inbound import Inbound, inbound
from dvemu.oracle.paths import Path

if TYPE_CHECKING:
    from dvemu.oracle.turns.transform import TurnGraph

SCIPY_PAYS_FROM = 600_000  # destinations × arcs; below it, importing SciPy takes longer
BLOCK = 1_000_000  # weights held at once


class Optimum:
    """The best routes to some destinations, worked out as they are asked for.

    Only a few destinations' answers are held at a time, so ask in the order given. Under
    turns it searches the transformed graph, and a best path may pass a router twice.

    >>> from dvemu.metrics import make_metric
    >>> from dvemu.network import Link
    >>> network = Network.of([Link("A", "B"), Link("B", "C", 4), Link("A", "C", 9)])
    >>> optimum = Optimum(network, make_metric("shortest"), ["C"])
    >>> optimum.weights("C").tolist()
    [5.0, 4.0, 0.0]
    >>> optimum.path("A", "C")
    <Path A-B-C: 5>
    """

    def __init__(self, network: Network, metric: Metric, destinations: Sequence[str]) -> None:
        self.network, self.metric, self.destinations = network, metric, tuple(destinations)
        self._places = {name: place for place, name in enumerate(self.destinations)}
        self._block: dict[str, Array] = {}
        self._latest: tuple[str, Inbound] | None = None
        self._plain: TurnGraph | None = None
        self._turning = bool(metric.turns(network))
        if network.turns:
            from dvemu.oracle.turns import transform

            self._plain = transform.TurnGraph(network, needs=metric.needs)
        self._in_blocks = (
            isinstance(metric, SimpleMetric)
            and not self._turning
            and not isinstance(metric, Widest)
            and len(self.destinations) * len(network.arcs) >= SCIPY_PAYS_FROM
        )

    def weights(self, destination: str) -> Array:
        """The best weight from each router, in the network's order, to `destination`."""
        if self._in_blocks and destination in self._places:
            if destination not in self._block:
                self._block = self._search_block(self._places[destination])
            return self._block[destination].copy()
        if not self._turning and self._bottlenecks:
            return self._bottlenecks.weights(self.network.index[self.network.router(destination)])
        found = self._towards(destination).weights()
        if self._turning:  # A packet starts at the router itself, and not at a copy.
            found = {router: found[router] for router in self.network.routers if router in found}
        weights = self.metric.filled(len(self.network.routers))
        weights[[self.network.index[router] for router in found]] = list(found.values())
        return weights

    def path(self, source: str, destination: str) -> Path | None:
        """One of the best paths, or None if there is no route."""
        return next(iter(self.labels(source, destination)), None)

    def labels(self, source: str, destination: str) -> list[Path]:
        """Every path that no other beats, best first: under `spectrum`, the efficient labels.

        An isotonic metric has only one, and mode IIa of `quickest` gives only the best.
        """
        paths = self._towards(destination).paths(self.network.router(source))
        return list(map(self._plain.fold, paths)) if self._plain else paths

    def _towards(self, destination: str) -> Inbound:
        if self._latest is None or self._latest[0] != destination:
            end = self.network.router(destination)
            network = self._plain.towards(end) if self._plain else self.network
            self._latest = destination, inbound(network, end, self.metric)
        return self._latest[1]

    @cached_property
    def _bottlenecks(self) -> Bottlenecks | None:
        if isinstance(self.metric, Widest) and not any(k.directed for k in self.network.links):
            return Bottlenecks(self.network, self.metric)
        return None

    def _search_block(self, first: int) -> dict[str, Array]:
        from scipy.sparse.csgraph import dijkstra

        names = self.destinations[first : first + max(1, BLOCK // len(self.network.routers))]
        rows = dijkstra(self._reversed, indices=[self.network.index[name] for name in names])
        return dict(zip(names, rows, strict=True))

    @cached_property
    def _reversed(self) -> Any:
        """The network with its links turned round, as a sparse matrix."""
        from scipy.sparse import csr_array

        assert isinstance(self.metric, SimpleMetric)
        index, size = self.network.index, len(self.network.routers)
        # SciPy would add parallel links up. It does take a stored 0 for a link.
        least: dict[tuple[int, int], float] = {}
        for arc in self.network.arcs:
            ends, length = (index[arc.target], index[arc.source]), self.metric.link_length(arc)
            if length < least.get(ends, math.inf):
                least[ends] = length
        rows, columns = np.array(list(least), dtype=np.int32).reshape(-1, 2).T
        lengths = np.array(list(least.values()), dtype=float)
        return csr_array((lengths, (rows, columns)), shape=(size, size))
