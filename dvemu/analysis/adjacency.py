"""What each router believed about its own links. After a silent failure, that is not the truth."""

from bisect import bisect_right
from typing import NamedTuple

from dvemu.network import Link
from dvemu.protocols.router import Neighbour
from dvemu.runtime import mail
from dvemu.runtime.trace import Trace
from dvemu.runtime.world import Notice, World


class Belief(NamedTuple):
    time: float  # from when it holds
    links: tuple[Link, ...] | None  # None: the neighbour is gone, and all that it said with it


class Adjacency:
    """`beliefs[router][neighbour]`, in order of time. It replays what the world told routers."""

    def __init__(self, trace: Trace) -> None:
        world, routers = World(trace.scenario), trace.scenario.network.routers
        self.beliefs: dict[str, dict[str, list[Belief]]] = {name: {} for name in routers}
        self._stopped: set[str] = set()
        for name in routers:
            self._read(Notice(name, mail.START, world.neighbours(name)), 0.0)
        for span in trace.spans:
            for event in span.events:
                for notice in world.apply(event).notices:
                    self._read(notice, span.start)

    def links(self, router: str, neighbour: str, time: float) -> tuple[Link, ...]:
        beliefs = self.beliefs[router].get(neighbour, [])
        count = bisect_right(beliefs, time, key=lambda belief: belief.time)
        return (beliefs[count - 1].links or ()) if count else ()

    def _read(self, notice: Notice, time: float) -> None:
        router, kind, content = notice
        known = self.beliefs[router]

        def meet(neighbour: Neighbour) -> None:
            known.setdefault(neighbour.name, []).append(Belief(time, neighbour.links))

        if kind == mail.START:
            self._stopped.discard(router)
            for neighbour in content.values():
                meet(neighbour)
        elif kind == mail.STOP:
            self._stopped.add(router)
            for beliefs in known.values():
                beliefs.append(Belief(time, None))
        elif kind == mail.LINK_DOWN:
            known.setdefault(content, []).append(Belief(time, None))
        elif router not in self._stopped:
            up = content.name in known and known[content.name][-1].links is not None
            if up == (kind == mail.LINK_CHANGE):
                meet(content)
