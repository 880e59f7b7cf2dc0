"""Distributed Bellman-Ford, as the textbooks give it.

Router x keeps the latest vector of each neighbour v. When a vector arrives or a link changes,
it recomputes

    D(x,y) = min over v of c(x,v) + D(v,y)

for each destination y that the news touches, and tells its neighbours what changed.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dvemu import units
from dvemu.errors import InputError
from dvemu.metrics import Array, Metric
from dvemu.network import Network
from dvemu.options import AUTO, option, or_auto, or_none, positive
from dvemu.protocols import vector
from dvemu.protocols.heard import Heard
from dvemu.protocols.router import Neighbour
from dvemu.protocols.table import NOBODY, Routes
from dvemu.protocols.vector import Vector, VectorRouter

LAST = np.iinfo(np.int32).max


class BellmanFord(VectorRouter):
    @dataclass(frozen=True)
    class Options(VectorRouter.Options):
        horizon: str = option("none", vector.horizon, vector.HORIZON_HELP)
        infinity: float | None = option(
            None, or_none(positive(units.amount)), "A value this large is unreachable."
        )
        max_hops: int | str | None = option(
            AUTO,
            or_auto(or_none(positive(units.whole))),
            "A route dies past this many hops; `none` counts no hops.",
        )
        period: float | None = option(
            None, or_none(positive(units.seconds)), "Also send the whole vector this often."
        )

    def on_start(self) -> None:
        self.infinity, self.max_hops = self.limits(self.options, len(self.directory.routers))
        self.heard = Heard(self.metric, len(self.forwarding), self.neighbours, self.enter_self())
        self.newcomers = set(self.neighbours)  # They are owed the whole vector.
        if self.options.period:
            self.set_timer("period", self.options.period)

    def on_message(self, neighbour: str, message: Vector) -> None:
        self.heard.store(neighbour, message)

    def on_link_up(self, neighbour: str) -> None:
        self.heard.link(self.neighbours[neighbour])
        self.newcomers.add(neighbour)

    def on_link_change(self, neighbour: str) -> None:
        self.heard.link(self.neighbours[neighbour])

    def on_link_down(self, neighbour: str) -> None:
        self.heard.forget(neighbour)

    def on_timer(self, name: str) -> None:
        self.newcomers = set(self.neighbours)
        self.set_timer("period", self.options.period)

    def on_idle(self) -> None:
        y = self.heard.take_news()
        before = self.forwarding.next_hop.copy() if self.options.horizon == "split" else None
        changed = self.recompute(y) if len(y) else None
        whole = self.forwarding.entries(self.known()) if self.newcomers else None
        for neighbour in self.neighbours.values():
            if whole and neighbour.name in self.newcomers:
                self.tell(neighbour, whole, complete=True)
            elif changed and len(changed.destinations):
                self.tell(neighbour, changed, before)
        self.newcomers.clear()

    def recompute(self, y: Array) -> Routes:
        """Apply the Bellman-Ford equation to the destinations y, and return what changed."""
        c = self.heard.costs  # one row for each neighbour v
        D, hops = self.heard.about(y)

        offers = self.metric.extend_all(c, D)  # c(x,v) + D(v,y)
        self.apply_limits(offers, hops)
        best = offers.min(axis=0)  # min over v

        return self.forwarding.update(y, best, *self.choose_next_hop(y, best, offers, hops))

    def apply_limits(self, offers: Array, hops: Array) -> None:
        offers[hops >= self.max_hops] = self.metric.unreachable
        if self.options.infinity:
            offers[offers >= self.infinity] = self.metric.unreachable

    def choose_next_hop(
        self, y: Array, best: Array, offers: Array, hops: Array
    ) -> tuple[Array, Array]:
        """And its hop count. A tie goes to fewer hops, and then to the present next hop."""
        v = self.heard.numbers
        rank = 2 * hops + (v != self.forwarding.next_hop[y])
        rank[offers != best] = LAST
        found = best != self.metric.unreachable
        next_hop = np.where(found, v.take(rank.argmin(axis=0)), NOBODY)
        counted = found if self.options.max_hops else False
        return next_hop, (rank.min(axis=0) // 2 + 1) * counted

    def tell(
        self, to: Neighbour, routes: Routes, before: Array | None = None, complete: bool = False
    ) -> None:
        """Send routes to a neighbour, minding those that lead through that very neighbour."""
        message = Vector(routes.destinations, routes.weights, routes.hops, complete)
        if self.options.horizon != "none":
            through = routes.next_hops == to.number
            message = message.poisoned(through, self.metric.unreachable)
            if self.options.horizon == "split":
                # They are left out, but for a last word that takes back an earlier offer.
                old = NOBODY if before is None else before[routes.destinations]
                message = message.only(~through | ((old != NOBODY) & (old != to.number)))
        if to.listens and (len(message) or complete):
            self.send(to.name, message)

    @property
    def quiet_time(self) -> float:
        return float(self.options.period or 0)

    @classmethod
    def check(cls, options: Any, metric: Metric, network: Network) -> None:
        if options.infinity and not metric.summed:
            problem = f"`infinity` caps a sum, and the metric {metric.name} is not one"
            raise InputError(problem, "Use --infinity none; `max_hops` ends counting here.")

    @classmethod
    def limits(cls, options: Any, routers: int) -> tuple[float, float]:
        hops = max(255, routers) if options.max_hops == AUTO else options.max_hops
        return options.infinity or math.inf, hops or math.inf
