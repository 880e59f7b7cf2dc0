"""Link state, the idea in OSPF and IS-IS: flood everybody's links, and search the map yourself.

No router builds on another's routes, so nothing can count to infinity. Packets can still loop
while two routers have different maps. The price is that every router holds the whole network.
"""

import math
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from typing import NamedTuple
from zlib import crc32

from dvemu.metrics import Weight
from dvemu.network import Link
from dvemu.protocols.reliable import ReliableRouter

Found = tuple[Weight, str, int]  # a route's weight, next hop and hop count


class Advert(NamedTuple):
    """One router's links. Of two versions, the higher is taken for the newer."""

    origin: str
    # A sequence number, and a checksum to tell apart two that a restart gave the same number.
    version: tuple[int, int]
    links: tuple[Link, ...]


class LinkState(ReliableRouter):
    title = "link-state"

    def on_start(self) -> None:
        super().on_start()
        self.map: dict[str, Advert] = {}
        self.fresh: dict[str, list[str]] = {}  # the adverts to flood, and who has them already
        self.routes: dict[str, Found] = {}
        self.advertise()

    def wants_news(self, neighbour: str) -> bool:
        return True  # Even along a one-way link, a restarted router must get its old advert back.

    def greeting(self) -> Iterable[Advert]:
        return self.map.values()

    def on_link_up(self, neighbour: str) -> None:
        super().on_link_up(neighbour)
        self.advertise()

    def on_link_down(self, neighbour: str) -> None:
        super().on_link_down(neighbour)
        self.advertise()

    def on_link_change(self, neighbour: str) -> None:
        self.advertise()

    def advertise(self) -> None:
        seqno = self.map[self.name].version[0] + 1 if self.name in self.map else 0
        links = tuple(link for neighbour in self.neighbours.values() for link in neighbour.links)
        self.map[self.name] = Advert(self.name, (seqno, crc32(repr(links).encode())), links)
        self.fresh[self.name] = []

    def on_entry(self, neighbour: str, entry: Advert) -> None:
        known = self.map.get(entry.origin)
        if known is None or entry.version > known.version:
            self.map[entry.origin] = entry
            self.fresh[entry.origin] = [neighbour]
            if entry.origin == self.name:  # It dates from before a restart: outbid it.
                self.advertise()
        elif entry.origin in self.fresh and entry.version == known.version:
            self.fresh[entry.origin].append(neighbour)

    def recompute(self) -> None:
        if not self.fresh:
            return
        for origin, informed in self.fresh.items():
            for neighbour in self.listeners:
                if neighbour not in informed:
                    self.tell(neighbour, self.map[origin])
        self.fresh = {}

        old, self.routes = self.routes, dict(self.search())
        for destination, route in self.routes.items():
            if old.pop(destination, None) != route:
                self.set_route(destination, route[0], route[1], hops=route[2])
        for destination in old:
            self.drop_route(destination)

    def search(self) -> Iterator[tuple[str, Found]]:
        """Dijkstra's algorithm. A tie goes to fewer hops, so that all routers' choices fit."""
        metric = self.metric
        queue = [(metric.own, 0, self.name, "")]
        fewest: dict[str, int] = {}  # A router is expanded again only with fewer hops than this.
        while queue:
            weight, hops, router, first = heappop(queue)
            if hops >= fewest.get(router, math.inf):
                continue
            if router not in fewest and first:
                yield router, (weight, first, hops)
            # Among sums the worse route stays worse. A narrow link can level two widths.
            fewest[router] = 0 if metric.summed else hops
            for link in self.map[router].links if router in self.map else ():
                if hops + 1 < fewest.get(link.target, math.inf):
                    longer = metric.extend(link, weight)
                    if longer != metric.unreachable:
                        heappush(queue, (longer, hops + 1, link.target, first or link.target))

    @staticmethod
    def builds_on(detail: object, other: object) -> bool:
        return False  # Every route comes from the map.
