"""The record of a run, and the one source for its verdict, pictures and explanations.

A *step* is one router waking once and changing its table. The trace keeps each step's time,
router and triggers (the letters that it read), and one row for each entry that it changed. Rows
are packed into chunks, sorted by destination and stored in the narrowest types that hold them:
six to fourteen bytes a change.
"""

from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from dvemu.events import Event
from dvemu.metrics import Array
from dvemu.network import Network
from dvemu.protocols.table import Directory, Routes
from dvemu.runtime.mail import MESSAGE, TIMER, Letter
from dvemu.scenario import Scenario

CHUNK_ROWS = 1 << 20
CHUNK_STEPS = 1 << 15


@dataclass(frozen=True)
class Span:
    """The run from one moment with events to the next."""

    start: float
    end: float
    events: tuple[Event, ...]
    network: Network  # what really worked
    crashed: frozenset[str]
    settled: bool  # whether, by its end, no table could change any more
    messages: int
    entries: int


class Trigger(NamedTuple):
    """A letter that a step read."""

    kind: int  # one of the kinds in `mail`
    subject: Any  # a message's sender, a timer's name, or an event; None at the cold start
    sent: float


class Sent(NamedTuple):
    time: float
    sender: int
    receiver: int
    arrival: float | None  # None: lost
    message: Any


class Rows(NamedTuple):
    step: Array
    weight: Array
    next_hop: Array
    hops: Array


class _Chunk(NamedTuple):
    first_step: int
    offsets: Array  # the rows of column c are offsets[c]:offsets[c + 1]
    rows: Rows
    palette: Array | None  # if there is one, `rows.weight` holds places in it


class Trace:
    """Steps may be recorded in any order. Read it only after the last one."""

    def __init__(self, scenario: Scenario, keep_messages: bool = False) -> None:
        self.scenario = scenario
        self.directory = Directory(scenario.network.routers, scenario.followed)
        self.spans: list[Span] = []
        self.notes: list[str] = []
        self.gave_up = False  # whether the run was stopped by its budget
        self.changes = 0
        self.last_change = 0.0
        # Kept only on request, since a periodic protocol sends for as long as it runs.
        self.messages: list[Sent] | None = [] if keep_messages else None
        self.details: dict[tuple[int, int], Any] = {}  # by step and column

        self._time, self._router, self._first_trigger = array("d"), array("i"), array("q")
        self._kind, self._subject, self._sent = array("b"), array("i"), array("d")
        self._timer_names: dict[str, int] = {}
        self._chunks: list[_Chunk] = []
        self._loose: list[Routes] = []
        self._packed = 0

    def record(
        self,
        time: float,
        router: int,
        letters: Iterable[Letter],
        changes: Routes,
        details: Mapping[int, Any],
    ) -> None:
        for column, detail in details.items():
            self.details[len(self._time), column] = detail
        self._time.append(time)
        self._router.append(router)
        self._first_trigger.append(len(self._kind))
        for _, subject, _, kind, content, sent, event, _, _ in letters:
            if kind == TIMER:
                subject = self._timer_names.setdefault(content, len(self._timer_names))
            elif kind != MESSAGE:
                subject = event
            self._kind.append(kind)
            self._subject.append(subject)
            self._sent.append(sent)
        if time > self.last_change:
            self.last_change = time
        self._loose.append(changes)
        self.changes += len(changes.destinations)
        if self.changes - self._packed >= CHUNK_ROWS or len(self._loose) >= CHUNK_STEPS:
            self._pack()

    def _pack(self) -> None:
        if not self._loose:
            return
        loose, self._loose, self._packed = self._loose, [], self.changes
        columns, *values = (np.concatenate(parts) for parts in zip(*loose, strict=True))
        sizes = [len(routes.destinations) for routes in loose]
        steps = np.repeat(np.arange(len(loose), dtype=np.uint16), sizes)
        order = stable_order(columns)
        offsets = np.concatenate([[0], np.cumsum(np.bincount(columns))])
        palette, values[0] = _few_values(values[0])
        rows = Rows(steps[order], *(_narrow(column)[order] for column in values))
        self._chunks.append(_Chunk(len(self._time) - len(loose), offsets, rows, palette))

    @cached_property
    def step_time(self) -> Array:
        return np.frombuffer(self._time)

    @cached_property
    def step_router(self) -> Array:
        return np.frombuffer(self._router, np.intc)

    @cached_property
    def step_rank(self) -> Array:
        """Each step's place when ordered by time and then router, whatever trio's order was."""
        rank = np.empty(len(self._time), np.int64)
        rank[np.lexsort((self.step_router, self.step_time))] = np.arange(len(rank))
        return rank

    def triggers(self, step: int) -> list[Trigger]:
        last = step + 1 == len(self._first_trigger)
        end = len(self._kind) if last else self._first_trigger[step + 1]
        return [self._trigger(at) for at in range(self._first_trigger[step], end)]

    def _trigger(self, at: int) -> Trigger:
        kind, number = self._kind[at], self._subject[at]
        subject: object
        if kind == MESSAGE:
            subject = self.directory.routers[number]
        elif kind == TIMER:
            subject = list(self._timer_names)[number]
        else:
            subject = self.scenario.events[number] if number >= 0 else None
        return Trigger(kind, subject, self._sent[at])

    def rows(self, column: int) -> Rows:
        """Every change to the routes towards one destination, ordered by time and router."""
        self._pack()
        whole = np.empty(0, np.int64)
        parts = [(whole, self.scenario.metric.filled(0), whole, whole)]
        for first_step, offsets, (step, weight, next_hop, hops), palette in self._chunks:
            if column + 1 < len(offsets):
                at = slice(offsets[column], offsets[column + 1])
                weights = weight[at] if palette is None else palette.take(weight[at])
                parts.append((step[at] + np.int64(first_step), weights, next_hop[at], hops[at]))
        rows = Rows(*map(np.concatenate, zip(*parts, strict=True)))
        order = self.step_rank[rows.step].argsort()
        return Rows(*(values[order] for values in rows))


def stable_order(numbers: Array) -> Array:
    """A stable argsort of numbers from 0. Narrowing them first lets NumPy use a radix sort."""
    return numbers.astype(np.min_scalar_type(numbers.max(initial=0))).argsort(kind="stable")


def _narrow(values: Array) -> Array:
    """Whole numbers from -1, in the smallest type that holds them."""
    if values.dtype.kind != "i":
        return values
    return values.astype(np.min_scalar_type(-int(values.max()) - 2))


def _few_values(weights: Array) -> tuple[Array | None, Array]:
    """The distinct weights and each row's place among them, if they are few, as they often are."""
    if weights.dtype.kind != "f":
        return None, weights
    ordered = np.sort(weights)
    palette = ordered[np.append(True, ordered[1:] != ordered[:-1])]
    return (palette, palette.searchsorted(weights)) if len(palette) < 2**15 else (None, weights)
