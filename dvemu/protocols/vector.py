"""The message of the table-driven protocols, and the rule on what each neighbour is told."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dvemu import options
from dvemu.metrics import Array, Weight
from dvemu.protocols.router import Router
from dvemu.protocols.table import Directory

horizon = options.one_of("none", "split", "poison", poison_reverse="poison", split_horizon="split")
HORIZON_HELP = (
    "What a next hop hears of routes through it: all (none), nothing (split), ∞ (poison)."
)


@dataclass(slots=True, eq=False)
class Vector:
    """Part or all of a router's distance vector. Nobody changes one once it is sent."""

    destinations: Array  # columns
    weights: Array
    hops: Array | None = None
    complete: bool = False  # whether it replaces everything that the sender said before

    def __len__(self) -> int:
        return len(self.destinations)

    def only(self, keep: Array) -> "Vector":
        hops = None if self.hops is None else self.hops[keep]
        return Vector(self.destinations[keep], self.weights[keep], hops, self.complete)

    def poisoned(self, where: Array, unreachable: Weight) -> "Vector":
        weights = self.weights.copy()
        weights[where] = unreachable
        return Vector(self.destinations, weights, self.hops, self.complete)

    def within(self, horizon: str, through: Array, unreachable: Weight) -> "Vector":
        """What a neighbour hears, given which of the routes lead `through` it."""
        if horizon == "poison":
            return self.poisoned(through, unreachable)
        return self.only(~through) if horizon == "split" else self


class VectorRouter(Router):
    """A router whose messages are Vectors, and which writes its table an array at a time."""

    immutable_messages = True

    def known(self) -> Array:
        """The destinations that this router has a route to, itself among them."""
        return np.flatnonzero(self.forwarding.weight != self.metric.unreachable)

    def enter_self(self) -> int | None:
        """Write the router's own entry, if it is a destination, and return its column."""
        column = self.directory.column.get(self.name)
        if column is not None:
            self.forwarding.weight[column] = self.metric.own  # No route, so not for the trace.
        return column

    @classmethod
    def size(cls, message: Any) -> int:
        return len(message.destinations) if type(message) is Vector else 1

    @classmethod
    def offer(cls, message: Any, destination: str, directory: Directory) -> Weight | None:
        if not isinstance(message, Vector):
            return None
        found = message.weights[message.destinations == directory.column[destination]]
        return found.item() if len(found) else None
