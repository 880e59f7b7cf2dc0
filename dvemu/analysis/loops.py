"""Forwarding loops, with the times at which they form and break."""

import numpy as np

from dvemu.analysis.findings import Incident
from dvemu.analysis.history import Episode, History
from dvemu.protocols.table import NOBODY


def find_loops(episode: Episode) -> list[Incident]:
    """Replay the changes of next hop, and after each moment follow the routers that turned."""
    history, start = episode.history, episode.span.start
    if history.trace.scenario.protocol.router.follows_paths or _runs_downhill(episode):
        return []
    rows = episode.rows
    rows = rows[history.next_hop[rows] != history.next_hop[history.previous[rows]]]
    replay = _Replay(history, episode.forwards_to(episode.before).tolist())
    ends = np.unique(episode.destinies(episode.before)).tolist()
    turned, now = [end for end in ends if end not in (NOBODY, history.target)], start
    changes = history.time[rows], history.router[rows], episode.forwards_to(rows)
    for time, router, next_hop in zip(*(column.tolist() for column in changes), strict=True):
        if time != now:
            replay.look_for_loops(turned, now)
            turned, now = [], time
        replay.turn(router, next_hop, now)
        turned.append(router)
    replay.look_for_loops(turned, now)
    return replay.finish()


def _runs_downhill(episode: Episode) -> bool:
    """A quick proof that a cold start had no loop, which spares most of the replaying.

    If no route ever gets worse, and each next hop is strictly better off than the router that
    chooses it, then routes improve all along the way and cannot come full circle.
    """
    history, rows = episode.history, episode.rows
    if episode.first or history.worse(rows, history.previous[rows]).any():
        return False
    next_hops = history.next_hop[rows]
    downhill = history.worse(rows, history.latest(next_hops, rows))
    return bool((downhill | (next_hops == history.target)).all())


class _Replay:
    def __init__(self, history: History, next_hop: list[int]) -> None:
        self._history = history
        self._next_hop = next_hop
        self._visit = [0] * len(next_hop)  # the number of the last walk through each router
        self._walks = 0
        self._open: dict[int, tuple[list[int], float]] = {}  # by each router on the loop
        self._closed: list[Incident] = []

    def turn(self, router: int, next_hop: int, now: float) -> None:
        self._next_hop[router] = next_hop
        if router in self._open:
            self._close(router, now)

    def look_for_loops(self, routers: list[int], now: float) -> None:
        next_hop, visit, earlier = self._next_hop, self._visit, self._walks
        for router in routers:
            self._walks = walk = self._walks + 1
            while router != NOBODY and visit[router] <= earlier:
                visit[router] = walk
                router = next_hop[router]
            if router != NOBODY and visit[router] == walk and router not in self._open:
                loop = [router]
                while next_hop[loop[-1]] != router:
                    loop.append(next_hop[loop[-1]])
                self._open.update(dict.fromkeys(loop, (loop, now)))

    def _close(self, router: int, end: float | None) -> None:
        loop, start = self._open[router]
        for member in loop:
            del self._open[member]
        first = loop.index(min(loop))
        names = tuple(self._history.names[member] for member in loop[first:] + loop[:first])
        self._closed.append(Incident(self._history.destination, names, start, end))

    def finish(self) -> list[Incident]:
        while self._open:
            self._close(next(iter(self._open)), None)
        return self._closed
