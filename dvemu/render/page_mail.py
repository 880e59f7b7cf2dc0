"""The messages of a run, as the page needs them: who, when, and what each offered."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from dvemu.metrics import Array, Weight
from dvemu.protocols.vector import Vector, VectorRouter
from dvemu.runtime.mail import MESSAGE
from dvemu.runtime.trace import Sent, Trace, stable_order


class Mailbag:
    def __init__(self, trace: Trace, messages: Sequence[Sent]) -> None:
        self.messages = messages
        self.senders = np.array([sent.sender for sent in messages], np.int64)
        self.receivers = np.array([sent.receiver for sent in messages], np.int64)
        self._trace = trace
        self._router = trace.scenario.protocol.router
        # Vectors can be read for all destinations at once, unless a protocol reads its own way.
        reader = next(kind for kind in self._router.__mro__ if "offer" in vars(kind))
        self.in_bulk = reader is VectorRouter

    def offers(self, destination: str) -> tuple[Array, list[Weight]]:
        """The numbers of the messages that speak of a destination, and the weights they offer."""
        directory = self._trace.directory
        if self.in_bulk:
            columns, numbers, weights = self._entries
            column = directory.column[destination]
            at = slice(*columns.searchsorted([column, column + 1]))
            return numbers[at], weights[at].tolist()
        offer = self._router.offer
        found = {
            number: weight
            for number, sent in enumerate(self.messages)
            if (weight := offer(sent.message, destination, directory)) is not None
            and not (isinstance(weight, float) and math.isnan(weight))
        }
        return np.array(list(found), np.int64), list(found.values())

    @cached_property
    def _entries(self) -> tuple[Array, Array, Array]:
        """Every entry of every vector, by column: its column, its message, and its weight."""
        vectors = {
            n: s.message for n, s in enumerate(self.messages) if isinstance(s.message, Vector)
        }
        whole = np.empty(0, np.int32)
        columns = np.concatenate([whole, *(v.destinations for v in vectors.values())])
        none = self._trace.scenario.metric.filled(0)
        weights = np.concatenate([none, *(v.weights for v in vectors.values())])
        numbers = np.repeat(np.array(list(vectors), np.int32), [len(v) for v in vectors.values()])
        order = stable_order(columns)
        return columns[order], numbers[order], weights[order]

    def about(self, destinations: Sequence[str]) -> "Mailbag":
        """Only the messages that speak of these destinations, or replace all that came before."""
        directory, offer = self._trace.directory, self._router.offer
        kept = [
            sent
            for sent in self.messages
            if _is_complete(sent)
            or any(offer(sent.message, name, directory) is not None for name in destinations)
        ]
        return Mailbag(self._trace, kept)

    def columns(self) -> dict[str, list[Any]]:
        kinds = [_kind(sent.message) for sent in self.messages]
        return {
            "sender": self.senders.tolist(),
            "receiver": self.receivers.tolist(),
            "sent": [sent.time for sent in self.messages],
            "read": self._read_times(),
            "complete": [int(_is_complete(sent)) for sent in self.messages],
            "kind": kinds,
        }

    def _read_times(self) -> list[float | None]:
        """A busy router reads its mail late. The sum must not change before the table does."""
        trace, number = self._trace, self._trace.directory.number
        steps = zip(trace.step_time.tolist(), trace.step_router.tolist(), strict=True)
        read: dict[tuple[int, int, float], float] = {}
        for step, (time, router) in enumerate(steps if self.messages else ()):
            for kind, sender, sent in trace.triggers(step):
                if kind == MESSAGE:
                    read.setdefault((number[sender], router, sent), time)
        return [
            None
            if s.arrival is None
            else max(s.arrival, read.get((s.sender, s.receiver, s.time), 0))
            for s in self.messages
        ]


def _is_complete(sent: Sent) -> bool:
    return getattr(sent.message, "complete", False) is True


def _kind(message: object) -> str:
    """The name of a message's class, where that says more than “a vector”."""
    plain = isinstance(message, Vector) or type(message).__module__ == "builtins"
    return "" if plain else type(message).__name__
