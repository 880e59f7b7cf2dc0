"""Put every destination's history before the oracle, and sum up each phase."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from dvemu.analysis.black_holes import find_black_holes
from dvemu.analysis.counting import find_counting
from dvemu.analysis.findings import LIST_LIMIT, Incident, Mismatch, Phase
from dvemu.analysis.history import Episode, History
from dvemu.analysis.links import Links
from dvemu.analysis.loops import find_loops
from dvemu.analysis.result import Result
from dvemu.analysis.verdict import Verdict
from dvemu.oracle.optimum import Optimum
from dvemu.runtime.trace import Span, Trace


def judge(trace: Trace, progress: Callable[[int], None] | None = None) -> Result:
    """One destination at a time, so that no table of all pairs is ever in memory."""
    scenario = trace.scenario
    links = [Links(span.network, scenario.metric) for span in trace.spans]
    tallies = [
        _Tally(span, Optimum(span.network, scenario.metric, scenario.followed))
        for span in trace.spans
    ]
    for done, destination in enumerate(scenario.followed, 1):
        history = History(trace, destination, links)
        for phase, tally in enumerate(tallies):
            tally.add(history.episode(phase))
        if progress:
            progress(done)
    return Result(trace, tuple(tally.phase() for tally in tallies), links)


class _Incidents:
    """The first incidents of one kind, their number, and the time that they cover."""

    def __init__(self, span: Span) -> None:
        self._end = span.end
        self._kept: list[Incident] = []
        self._covered = np.empty((0, 2))  # disjoint intervals, in order
        self.count = 0

    def add(self, incidents: list[Incident]) -> None:
        if not incidents:
            return
        self.count += len(incidents)
        self._kept += incidents[: LIST_LIMIT - len(self._kept)]
        times = [(i.start, self._end if i.end is None else i.end) for i in incidents]
        every = np.concatenate([self._covered, times])
        starts, ends = every[every[:, 0].argsort()].T
        ends = np.maximum.accumulate(ends)
        gaps = starts[1:] > ends[:-1]
        self._covered = np.column_stack([starts[np.r_[True, gaps]], ends[np.r_[gaps, True]]])

    def kept(self) -> tuple[Incident, ...]:
        return tuple(sorted(self._kept, key=lambda incident: incident.start))

    def time(self) -> float:
        return float(np.diff(self._covered).sum())


class _Tally:
    def __init__(self, span: Span, oracle: Optimum) -> None:
        self._span = span
        self._oracle = oracle
        self._last_change = span.start
        self._counting, self._loops, self._holes = (_Incidents(span) for _ in range(3))
        self._mismatches: list[Mismatch] = []
        self._causes: Counter[str] = Counter()

    def add(self, episode: Episode) -> None:
        history = episode.history
        optimum = self._oracle.weights(history.destination)
        if len(episode.rows):
            self._last_change = max(self._last_change, float(history.time[episode.rows[-1]]))
        self._counting.add(find_counting(episode))
        self._loops.add(find_loops(episode))
        self._holes.add(find_black_holes(episode, optimum))

        verdict = Verdict(episode, optimum, self._oracle)
        causes = verdict.causes()
        self._causes.update(causes)
        room = LIST_LIMIT - len(self._mismatches)
        for router, cause in zip(verdict.wrong[:room].tolist(), causes, strict=False):
            self._mismatches.append(verdict.mismatch(router, cause, self._oracle))

    def phase(self) -> Phase:
        span = self._span
        return Phase(
            start=span.start,
            end=span.end,
            events=span.events,
            converged_at=self._last_change if span.settled else None,
            messages=span.messages,
            entries=span.entries,
            count_to_infinity=self._counting.kept(),
            loops=self._loops.kept(),
            black_holes=self._holes.kept(),
            mismatches=tuple(self._mismatches),
            time_in_loops=self._loops.time(),
            time_in_black_holes=self._holes.time(),
            counts={
                "count_to_infinity": self._counting.count,
                "loops": self._loops.count,
                "black_holes": self._holes.count,
                "mismatches": self._causes.total(),
            },
            causes=dict(sorted(self._causes.items())),
        )
