"""RIP version 2, after RFC 2453, sections 3.8 to 3.10.

Unlike the textbook's Bellman-Ford, a RIP router stores only its best route. It believes its
next hop whatever that says, and anybody else only when they offer something better. Because it
forgets the alternatives, everybody repeats everything twice a minute, and a route that is not
repeated times out. A lost route stays on the books for a while as unreachable, so that the
neighbours hear of its end.

Values here are sums of link costs. On the wire they are one higher, for the attached network.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dvemu import units
from dvemu.errors import InputError
from dvemu.metrics import Array, Metric
from dvemu.network import Network
from dvemu.options import option, or_none, positive
from dvemu.protocols import vector
from dvemu.protocols.router import Neighbour
from dvemu.protocols.vector import Vector, VectorRouter

NEVER = math.inf
PERIOD_JITTER = 1 / 6  # 5 seconds in 30, either way
_time = positive(units.seconds)


@dataclass(frozen=True)
class Request:
    """Asks a neighbour for its whole table."""


class Rip(VectorRouter):
    soft_state = True

    @dataclass(frozen=True)
    class Options(VectorRouter.Options):
        horizon: str = option("poison", vector.horizon, vector.HORIZON_HELP)
        infinity: int = option(16, positive(units.whole), "A value this large is unreachable.")
        period: float = option(30.0, _time, "Also send the whole vector this often.")
        timeout: float = option(180.0, _time, "A route that is not repeated dies after this long.")
        garbage: float = option(120.0, _time, "A dead route is announced as such for this long.")
        triggered: float | None = option(
            5.0,
            or_none(units.seconds),
            "The longest pause after a triggered update; `none` sends none.",
        )
        hold_down: float | None = option(
            None, or_none(_time), "Ignore all offers for a lost route for this long."
        )

    def on_start(self) -> None:
        size = len(self.forwarding)
        self.refreshed = np.full(size, NEVER)  # when each live route was last heard
        self.lost = np.full(size, -NEVER)  # when each dead route died
        self.changed = np.zeros(size, bool)  # the RFC's route change flags
        self.has_news = self.pausing = self.timeout_set = False
        self.enter_self()
        self.costs = {name: neighbour.cost for name, neighbour in self.neighbours.items()}
        for name, neighbour in self.neighbours.items():
            if neighbour.links:
                self.send(name, Request())
        self.set_update_timer()

    # Input (section 3.9)

    def on_message(self, neighbour: str, message: Vector | Request) -> None:
        if isinstance(message, Request):
            self.respond([self.neighbours[neighbour]], self.on_the_books())
        else:
            self.learn(self.neighbours[neighbour], message.destinations, message.weights)

    def learn(self, source: Neighbour, y: Array, weights: Array) -> None:
        if len(self.directory.destinations) > len(self.changed):
            self.grow()
        offers, present = weights + source.cost, self.forwarding.weight[y]
        from_next_hop = self.forwarding.next_hop[y] == source.number
        self.refreshed[y[from_next_hop]] = self.now
        news = np.where(from_next_hop, offers != present, offers < present)
        if self.options.hold_down:
            news &= self.lost[y] + self.options.hold_down <= self.now
        if not len(at := news.nonzero()[0]):
            return
        y, offers = y[at], offers[at]
        if offers.max() >= self.options.infinity:
            alive = offers < self.options.infinity
            self.invalidate(y[from_next_hop[at] & ~alive])
            y, offers = y[alive], offers[alive]
        self.adopt(y, offers, source.number)

    def adopt(self, y: Array, weights: Array, next_hop: int) -> None:
        if len(y):
            self.forwarding.write(y, weights, np.full(len(y), next_hop))
            self.refreshed[y], self.lost[y] = self.now, -NEVER
            self.changed[y] = self.has_news = True
            if not self.timeout_set:
                self.set_timeout_timer()

    def invalidate(self, y: Array) -> None:
        """Start the deletion of live routes. A dead route never gets here again."""
        if len(y):
            self.forwarding.withdraw(y)
            self.refreshed[y], self.lost[y] = NEVER, self.now
            self.changed[y] = self.has_news = True

    def through(self, neighbour: str) -> Array:
        return np.flatnonzero(self.forwarding.next_hop == self.directory.number[neighbour])

    # Links

    def on_link_up(self, neighbour: str) -> None:
        self.costs[neighbour] = self.neighbours[neighbour].cost
        if self.neighbours[neighbour].links:
            self.send(neighbour, Request())

    def on_link_down(self, neighbour: str) -> None:
        self.invalidate(self.through(neighbour))

    def on_link_change(self, neighbour: str) -> None:
        # It stored no vector, but the routes that it does have tell what the neighbour said.
        source, table = self.neighbours[neighbour], self.forwarding
        y = self.through(neighbour)
        heard = self.refreshed[y]
        self.learn(source, y, table.weight[y] - self.costs[neighbour])
        self.refreshed[y] = np.where(table.weight[y] < math.inf, heard, NEVER)  # Nobody spoke.
        self.on_link_up(neighbour)

    # Timers (section 3.8)

    def on_timer(self, name: str) -> None:
        if name == "update":
            self.announce(self.on_the_books())
            self.set_update_timer()
        elif name == "timeout":
            # The margin forgives the rounding between a deadline and the timer set for it.
            expired = self.refreshed + self.options.timeout <= self.now + 1e-9
            self.invalidate(np.flatnonzero(expired))
            self.set_timeout_timer()
        else:
            self.pausing = False

    def set_update_timer(self) -> None:
        jitter = self.random.uniform(-PERIOD_JITTER, PERIOD_JITTER)
        self.set_timer("update", self.options.period * (1 + jitter))

    def set_timeout_timer(self) -> None:
        """One timer serves all routes: it is set for the one that was refreshed longest ago."""
        oldest = float(self.refreshed.min(initial=NEVER))
        self.timeout_set = oldest < NEVER
        if self.timeout_set:
            self.set_timer("timeout", max(0.0, oldest + self.options.timeout - self.now))

    def on_the_books(self) -> Array:
        """The live routes, and the dead ones that garbage collection has not yet removed."""
        mourned = self.lost > self.now - self.options.garbage
        listed: Array = ((self.forwarding.weight < math.inf) | mourned).nonzero()[0]
        return listed

    # Output (section 3.10)

    def on_idle(self) -> None:
        pause = self.options.triggered
        if self.has_news and not self.pausing and pause is not None:
            self.announce(self.changed.nonzero()[0])
            self.pausing = True
            self.set_timer("triggered", self.random.uniform(pause / 5, pause))

    def announce(self, y: Array) -> None:
        self.respond(list(self.neighbours.values()), y)
        self.changed[:] = self.has_news = False

    def respond(self, neighbours: list[Neighbour], y: Array) -> None:
        whole = Vector(y, self.forwarding.weight[y])
        next_hops, horizon = self.forwarding.next_hop[y], self.options.horizon
        for neighbour in neighbours:
            message = whole.within(horizon, next_hops == neighbour.number, math.inf)
            if neighbour.listens and len(message.destinations):
                self.send(neighbour.name, message)

    def grow(self) -> None:
        """A real neighbour has announced prefixes that nobody knew of."""
        more = (0, len(self.directory.destinations) - len(self.changed))
        self.forwarding.grow(len(self.directory.destinations))
        self.refreshed = np.pad(self.refreshed, more, constant_values=NEVER)
        self.lost = np.pad(self.lost, more, constant_values=-NEVER)
        self.changed = np.pad(self.changed, more)

    # For the host and the analysis

    @property
    def quiet_time(self) -> float:
        longest = self.options.period * (1 + PERIOD_JITTER)
        return float(max(longest, self.options.triggered or 0))

    def may_change(self, since: float) -> bool:
        hold = self.options.hold_down
        held = (
            hold is not None and self.lost.max(initial=-NEVER) + hold + self.quiet_time > self.now
        )
        return bool(held or (self.refreshed < since).any())

    @classmethod
    def check(cls, options: Any, metric: Metric, network: Network) -> None:
        if metric.name not in ("shortest", "hops"):
            hint = f"Use rip with --metric hops, or {metric.name} with --protocol bellman-ford."
            raise InputError(f"rip adds up whole numbers, which {metric.name} does not", hint)
        for link in network.links if metric.name == "shortest" else ():
            if link.cost < 1 or link.cost % 1:
                problem = f"rip needs whole costs from 1, and link {link} costs {link.cost:g}"
                raise InputError(problem, "Count links instead, with --metric hops.", link.place)

    @classmethod
    def limits(cls, options: Any, routers: int) -> tuple[float, float]:
        return options.infinity, math.inf
