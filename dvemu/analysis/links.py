"""A network's links as arrays, to look up many next hops at once."""

import numpy as np

from dvemu.metrics import Array, Metric
from dvemu.network import Link, Network


class Links:
    """One element for each ordered pair of routers that a link joins."""

    def __init__(self, network: Network, metric: Metric) -> None:
        self._size = len(network.routers) + 1
        index = network.index
        parallel: dict[int, list[Link]] = {}
        for arc in network.arcs:
            parallel.setdefault(index[arc.source] * self._size + index[arc.target], []).append(arc)
        keys = sorted(parallel)
        self.sources, self.targets = np.divmod(np.array(keys, np.int64), self._size)
        # One more element at the end stands for all the pairs without a link.
        self._keys = np.array([*keys, self._size**2])
        lengths = [*(metric.length(parallel[key]) for key in keys), metric.length(())]
        self.lengths: Array = np.array(lengths, metric.dtype)

    def find(self, routers: Array, next_hops: Array) -> Array:
        """The places of these pairs in `lengths`; -1 where there is no link or no next hop."""
        keys = routers * self._size + next_hops
        at = self._keys.searchsorted(keys)
        return np.where(self._keys[at] == keys, at, -1)
