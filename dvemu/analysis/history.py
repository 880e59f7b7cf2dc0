"""All that happened to the routes towards one destination. Every analysis starts from this."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dvemu.analysis.links import Links
from dvemu.metrics import Array
from dvemu.protocols.table import NOBODY
from dvemu.runtime import mail
from dvemu.runtime.trace import Span, Trace, Trigger, stable_order

NO_ROW = -1
LOOK_BACK = 200  # how many changes behind its next hop a router's belief may be, and be traced


class History:
    """Rows are route changes, ordered by time and router.

    The arrays have one more element at the end, so that `NO_ROW` reads as "no route, ever".
    """

    def __init__(self, trace: Trace, destination: str, links: Sequence[Links]) -> None:
        self.trace = trace
        self.metric = trace.scenario.metric
        self.names = trace.directory.routers
        self.destination = destination
        self.column = trace.directory.column[destination]
        self.target = trace.directory.number[destination]
        rows = trace.rows(self.column)
        self.size = len(rows.step)
        self.step = rows.step
        self.time = np.append(trace.step_time[rows.step], np.inf)
        self.router = np.append(trace.step_router[rows.step], np.int64(NOBODY))
        self.weight = np.append(rows.weight, self.metric.filled(1))
        self.next_hop = np.append(rows.next_hop, NOBODY)
        self.hops = np.append(rows.hops, 0)

        self._by_router = np.append(stable_order(self.router[:-1]), NO_ROW)
        self._keys = self.router[self._by_router[:-1]] * (self.size + 1) + self._by_router[:-1]
        self._links = links

    @cached_property
    def _edges(self) -> list[int]:
        return [*self.time.searchsorted([span.start for span in self.trace.spans]), self.size]

    def episode(self, phase: int) -> "Episode":
        rows = np.arange(self._edges[phase], self._edges[phase + 1])
        return Episode(self, self.trace.spans[phase], self._links[phase], self._edges[phase], rows)

    def latest(self, routers: Array, before: Any) -> Array:
        """Each router's last row among those numbered below `before`."""
        rows: Array = self._by_router[
            self._keys.searchsorted(routers * (self.size + 1) + before) - 1
        ]
        rows[self.router[rows] != routers] = NO_ROW
        return rows

    def state(self, before: int) -> Array:
        """The row in force at every router, once the rows below `before` have happened."""
        return self.latest(np.arange(len(self.names)), before)

    def state_at(self, time: float) -> Array:
        return self.state(min(self.size, int(self.time.searchsorted(time, "right"))))

    @cached_property
    def previous(self) -> Array:
        """For each row, the row that it replaced."""
        later, earlier = self._by_router[1:], self._by_router[:-1]
        previous = np.full(self.size + 1, NO_ROW)
        previous[later] = np.where(self.router[later] == self.router[earlier], earlier, NO_ROW)
        return previous

    @cached_property
    def following(self) -> Array:
        """For each row, the row that replaced it."""
        following = np.full(self.size + 1, NO_ROW)
        following[self.previous] = np.arange(self.size + 1)
        following[NO_ROW] = NO_ROW
        return following

    def worse(self, rows: Any, than: Any) -> Array:
        """Where a row's route is worse than another's: in weight, or else in hops."""
        ours, theirs = self.weight[rows], self.weight[than]
        worse: Array = (ours > theirs) | ((ours == theirs) & (self.hops[rows] > self.hops[than]))
        return worse

    @cached_property
    def basis(self) -> Array:
        """For each row, the next hop's row that it extends: what the router believed.

        It is the next hop's latest earlier route that gives this weight and hop count. There is
        none where the next hop is the destination, or the router did not build on its word.
        """
        basis = np.full(self.size + 1, NO_ROW)
        for phase, links in enumerate(self._links):
            rows = self.episode(phase).rows
            lengths = links.lengths[links.find(self.router[rows], self.next_hop[rows])]
            tried = self.latest(self.next_hop[rows], self.time.searchsorted(self.time[rows]))
            for _ in range(LOOK_BACK):
                rows, lengths, tried = (a[tried != NO_ROW] for a in (rows, lengths, tried))
                if not len(rows):
                    break
                offers = self.metric.extend_all(lengths, self.weight[tried])
                fits = self.metric.same(offers, self.weight[rows])
                fits &= (self.hops[rows] == 0) | (self.hops[rows] == self.hops[tried] + 1)
                if builds_on := self.trace.scenario.protocol.router.builds_on:
                    pairs = zip(rows[fits].tolist(), tried[fits].tolist(), strict=True)
                    fits[fits] = [builds_on(self.detail(a), self.detail(b)) for a, b in pairs]
                basis[rows[fits]] = tried[fits]
                tried = np.where(fits, NO_ROW, self.previous[tried])
        return basis

    def detail(self, row: int) -> Any:
        """What the protocol recorded with a route, such as its path."""
        return None if row == NO_ROW else self.trace.details.get((self.step[row], self.column))

    def cause(self, row: int) -> Trigger:
        """Which of the letters that the router had just read accounts for a change."""
        before = self.previous[row]
        old, new = (self.names[n] if n != NOBODY else None for n in self.next_hop[[before, row]])
        blamed = (old, new) if self.worse(row, before) else (new, old)

        def rank(trigger: Trigger) -> int:
            if trigger.kind in (mail.START, mail.STOP):
                return 0
            if trigger.kind == mail.TIMER:
                return 5
            if trigger.kind == mail.MESSAGE:
                return 2 + blamed.index(trigger.subject) if trigger.subject in blamed else 6
            return 1 if old in trigger.subject.routers or new in trigger.subject.routers else 4

        latest_first: list[Trigger] = self.trace.triggers(int(self.step[row]))[::-1]
        return min(latest_first, key=rank)


@dataclass(frozen=True)
class Episode:
    """One destination during one phase."""

    history: History
    span: Span
    links: Links  # those that really worked
    first: int
    rows: Array

    @cached_property
    def before(self) -> Array:
        """The row in force at each router when the phase began."""
        return self.history.state(self.first)

    @cached_property
    def after(self) -> Array:
        return self.history.state(self.first + len(self.rows))

    def forwards_to(self, rows: Array) -> Array:
        """Where these rows really take a packet: to the next hop, if a working link leads there."""
        next_hops = self.history.next_hop[rows]
        works = self.links.find(self.history.router[rows], next_hops) >= 0
        return np.where(works, next_hops, NOBODY)

    def destinies(self, state: Array) -> Array:
        """Where each router's packets end up: the destination, NOBODY, or on a loop."""
        onward = np.append(self.forwards_to(state), NOBODY)
        onward[self.history.target] = self.history.target
        for _ in range(len(onward).bit_length()):  # Each pass doubles the hops travelled.
            onward = onward[onward]
        return onward[:-1]
