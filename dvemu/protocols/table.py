"""A router's table, as NumPy rows with one column a destination."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from dvemu.metrics import Array, Metric

NOBODY = -1  # the next hop of no route


class Directory:
    """Names and their numbers: the address plan that all routers share. It holds no links."""

    def __init__(self, routers: Sequence[str], destinations: Iterable[str]) -> None:
        self.routers = list(routers)
        self.number = {name: number for number, name in enumerate(routers)}
        self.destinations = list(destinations)
        self.column = {name: column for column, name in enumerate(self.destinations)}

    def add_destination(self, name: str) -> int:
        """The column of a destination that may be new. A table that lacks it must `grow`."""
        if name not in self.column:
            self.column[name] = len(self.destinations)
            self.destinations.append(name)
        return self.column[name]


class Routes(NamedTuple):
    """Some entries of a table, as arrays of one length."""

    destinations: Array  # columns
    weights: Array
    next_hops: Array  # router numbers, or NOBODY
    hops: Array  # 0 where the protocol does not count them


class Table:
    """What a router forwards by. Every change goes through `write`, and so reaches the trace."""

    def __init__(self, metric: Metric, size: int) -> None:
        self._metric = metric
        self.weight = metric.filled(size)
        self.next_hop = np.full(size, NOBODY, np.int32)
        self.hops = np.zeros(size, np.int32)
        self._changes: list[Routes] = []

    def __len__(self) -> int:
        return len(self.weight)

    def update(self, destinations: Array, weights: Array, next_hops: Array, hops: Array) -> Routes:
        """Set some entries, each at most once, and return those that are now different."""
        differs = (
            (weights != self.weight[destinations])
            | (next_hops != self.next_hop[destinations])
            | (hops != self.hops[destinations])
        )
        at = differs.nonzero()[0]
        if len(at) < len(destinations):
            return self.write(destinations[at], weights[at], next_hops[at], hops[at])
        return self.write(destinations, weights, next_hops, hops)

    def write(
        self, destinations: Array, weights: Array, next_hops: Array, hops: Array | None = None
    ) -> Routes:
        """`update`, for entries that are known to be different."""
        self.weight[destinations] = weights
        self.next_hop[destinations] = next_hops
        if hops is None:
            hops = self.hops[destinations]
        else:
            self.hops[destinations] = hops
        changed = Routes(destinations, weights, next_hops, hops)
        if len(destinations):
            self._changes.append(changed)
        return changed

    def withdraw(self, destinations: Array) -> Routes:
        """Make some live entries unreachable."""
        zeros = np.zeros(len(destinations), np.int32)
        return self.write(destinations, self._metric.filled(len(zeros)), zeros + NOBODY, zeros)

    def entries(self, destinations: Array) -> Routes:
        at = destinations
        return Routes(at, self.weight[at], self.next_hop[at], self.hops[at])

    def take_changes(self) -> Routes | None:
        """The entries that changed since the last call."""
        if not self._changes:
            return None
        changes, self._changes = self._changes, []
        if len(changes) == 1:
            return changes[0]
        return self.entries(np.unique(np.concatenate([c.destinations for c in changes])))

    def grow(self, size: int) -> None:
        """Make room for destinations that were added while running."""
        more = Table(self._metric, size - len(self))
        self.weight = np.append(self.weight, more.weight)
        self.next_hop = np.append(self.next_hop, more.next_hop)
        self.hops = np.append(self.hops, more.hops)
