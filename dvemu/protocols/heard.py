"""The latest vector of each neighbour, as a matrix with one row a neighbour."""

from collections.abc import Mapping

import numpy as np

from dvemu.metrics import Array, Metric
from dvemu.protocols.router import Neighbour
from dvemu.protocols.vector import Vector


class Heard:
    """It also notes which destinations have news, so that only those are recomputed."""

    def __init__(
        self, metric: Metric, size: int, neighbours: Mapping[str, Neighbour], own: int | None
    ) -> None:
        self._metric = metric
        self._own = own
        self._row = {name: row for row, name in enumerate(neighbours)}
        self.numbers = np.array([n.number for n in neighbours.values()], np.int32).reshape(-1, 1)
        costs: Array = np.array([n.cost for n in neighbours.values()], metric.dtype)
        self.costs = costs.reshape(-1, 1)
        self._weights = metric.filled((len(neighbours), size))
        self._hops = np.zeros((len(neighbours), size), np.int32)
        self._news = np.zeros(size, bool)

    def store(self, neighbour: str, vector: Vector) -> None:
        if vector.complete:
            self.forget(neighbour)
        row = self._row[neighbour]
        self._weights[row][vector.destinations] = vector.weights
        self._hops[row][vector.destinations] = vector.hops
        self._news[vector.destinations] = True

    def forget(self, neighbour: str) -> None:
        self._review(neighbour)
        self._weights[self._row[neighbour]] = self._metric.unreachable

    def link(self, neighbour: Neighbour) -> None:
        """Take note of a link that is new, or has a new cost."""
        if neighbour.name not in self._row:
            more = Heard(self._metric, len(self._news), {neighbour.name: neighbour}, self._own)
            self._row[neighbour.name] = len(self._row)
            self.numbers = np.vstack([self.numbers, more.numbers])
            self.costs = np.vstack([self.costs, more.costs])
            self._weights = np.vstack([self._weights, more._weights])
            self._hops = np.vstack([self._hops, more._hops])
        self.costs[self._row[neighbour.name], 0] = neighbour.cost
        self._review(neighbour.name)

    def take_news(self) -> Array:
        """The destinations that something has happened to since the last call."""
        if self._own is not None:
            self._news[self._own] = False
        destinations = self._news.nonzero()[0]
        self._news[destinations] = False
        return destinations

    def about(self, destinations: Array) -> tuple[Array, Array]:
        """Each neighbour's weights and hop counts."""
        return self._weights.take(destinations, axis=1), self._hops.take(destinations, axis=1)

    def _review(self, neighbour: str) -> None:
        self._news |= self._weights[self._row[neighbour]] != self._metric.unreachable
