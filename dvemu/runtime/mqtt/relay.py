"""The steps that a worker's routers take, on their way into the director's trace."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from dvemu.protocols.table import NOBODY, Routes
from dvemu.runtime.mail import MESSAGE, TIMER, Letter
from dvemu.runtime.mqtt.codec import Codec
from dvemu.runtime.mqtt.items import Status, Step
from dvemu.runtime.mqtt.stream import Malformed
from dvemu.runtime.trace import Trace
from dvemu.scenario import Scenario


class Relay(Trace):
    """Stands in for the trace in a worker, and holds steps only until they are taken."""

    def __init__(self, scenario: Scenario, keep_messages: bool) -> None:
        super().__init__(scenario, keep_messages)
        self._waiting: list[tuple[Step, Routes, Mapping[int, Any]]] = []

    def record(
        self,
        time: float,
        router: int,
        letters: Iterable[Letter],
        changes: Routes,
        details: Mapping[int, Any],
    ) -> None:
        read = [
            (x.sender, x.kind, str(x.content) if x.kind == TIMER else None, float(x.sent), x.event)
            for x in letters
        ]
        step = Step(float(time), router, read, len(changes.destinations))
        self._waiting.append((step, changes, details))

    def take(self, codec: Codec) -> tuple[list[Step], bytes]:
        """The `recorded` and `changes` of a Status."""
        if not self._waiting:
            return [], b""
        steps, changes, details = zip(*self._waiting, strict=True)
        self._waiting = []
        columns, weights, next_hops, hops = map(np.concatenate, zip(*changes, strict=True))
        rows = columns.astype(np.int32), weights, next_hops.astype(np.int32), hops.astype(np.int32)
        return list(steps), codec.encode((rows, details))


def record_steps(status: Status, codec: Codec, trace: Trace) -> None:
    if not status.recorded:
        return
    try:
        rows, details = codec.decode(status.changes)
        routes = Routes(*rows)
        if not _fits(status.recorded, routes, trace):
            raise Malformed("steps that do not fit the scenario")
        start = 0
        for step, of_step in zip(status.recorded, details, strict=True):
            letters = [
                Letter(step.time, sender, 0, kind, timer, sent, event)
                for sender, kind, timer, sent, event in step.letters
            ]
            own = Routes(*(column[start : start + step.changes] for column in routes))
            trace.record(step.time, step.router, letters, own, of_step)
            start += step.changes
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise Malformed(f"steps of another shape: {error}") from error


def _fits(steps: list[Step], routes: Routes, trace: Trace) -> bool:
    routers, events = len(trace.directory.routers), len(trace.scenario.events)
    columns, next_hops = routes.destinations, routes.next_hops
    return bool(
        {column.shape for column in routes} == {(sum(step.changes for step in steps),)}
        and ((columns >= 0) & (columns < len(trace.directory.destinations))).all()
        and ((next_hops >= NOBODY) & (next_hops < routers)).all()
        and all(step.router < routers and step.letters for step in steps)
        and all(
            0 <= sender < routers if kind in (MESSAGE, TIMER) else event < events
            for step in steps
            for sender, kind, _, _, event in step.letters
        )
    )
