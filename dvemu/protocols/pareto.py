"""Keep every route that no other beats, after Sobrinho and Ferreira, "Routing on Multiple
Optimality Criteria" (SIGCOMM 2020).

One route for each destination is enough only if the best route is also the best to extend. Where
it is not, a router keeps and announces each route that could be the best for somebody further
away. A packet follows the path of the route that its first router chose.

Routes carry their paths, so bad news ends. To make it end soon, a router gives each of its
links a tag, and when a link fails or changes it declares the tag obsolete. Whoever hears of that
refuses all routes with the tag, and does not try them one after another.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any, NamedTuple

from dvemu.metrics import Weight
from dvemu.network import Link
from dvemu.protocols.reliable import ReliableRouter


class Route(NamedTuple):
    weight: Weight
    routers: tuple[str, ...]  # from its holder to the destination
    links: tuple[Link, ...]
    tags: tuple[int, ...]  # one for each link
    number: int  # by which its holder withdraws it
    extends: int  # the number of the next hop's route


class Labels(NamedTuple):
    """A router's routes to one destination, best first, as the trace keeps them."""

    routes: tuple[Route, ...]

    def __str__(self) -> str:
        more = f", best of {len(self.routes)}" if len(self.routes) > 1 else ""
        return "-".join(self.routes[0].routers) + more


class Change(NamedTuple):
    destination: str
    weight: Weight  # of the sender's best route
    added: tuple[Route, ...]
    withdrawn: tuple[int, ...] = ()


class Obsolete(NamedTuple):
    tag: int


class Pareto(ReliableRouter):
    title = "pareto"
    needs_isotonic = False
    follows_paths = True

    def on_start(self) -> None:
        super().on_start()
        self.kept: dict[str, list[Route]] = {}
        # By destination, neighbour and number.
        self.heard: defaultdict[str, dict[str, dict[int, Route]]] = defaultdict(dict)
        self.news: defaultdict[str, list[Route]] = defaultdict(list)  # offers not yet considered
        self.numbers = count(1)
        self.tags = {neighbour: self.new_tag() for neighbour in self.neighbours}
        self.obsolete: set[int] = set()
        self.just_obsolete: list[int] = []
        if self.name in self.directory.column:
            self.kept[self.name] = [Route(self.metric.own, (self.name,), (), (), 0, 0)]

    def greeting(self) -> Iterable[Change]:
        return (Change(to, kept[0].weight, tuple(kept)) for to, kept in self.kept.items() if kept)

    # News

    def on_entry(self, neighbour: str, entry: Change | Obsolete) -> None:
        if isinstance(entry, Obsolete):
            self.retire(entry.tag)
        elif entry.destination != self.name:
            offers = self.heard[entry.destination].setdefault(neighbour, {})
            for number in entry.withdrawn:
                offers.pop(number, None)
            for route in entry.added:
                offers[route.number] = route
            self.news[entry.destination] += entry.added

    def on_link_up(self, neighbour: str) -> None:
        super().on_link_up(neighbour)
        self.tags[neighbour] = self.new_tag()

    def on_link_down(self, neighbour: str) -> None:
        super().on_link_down(neighbour)
        self.retire(self.tags.pop(neighbour))
        for heard in self.heard.values():
            heard.pop(neighbour, None)

    def on_link_change(self, neighbour: str) -> None:
        self.retire(self.tags[neighbour])
        self.tags[neighbour] = self.new_tag()
        for destination, heard in self.heard.items():
            self.news[destination] += heard.get(neighbour, {}).values()

    def new_tag(self) -> int:
        return self.random.getrandbits(53)  # A counter would repeat itself after a restart.

    def retire(self, tag: int) -> None:
        if tag not in self.obsolete:
            self.obsolete.add(tag)
            self.just_obsolete.append(tag)

    # Choosing

    def recompute(self) -> None:
        for tag in self.just_obsolete:
            hit = [to for to, kept in self.kept.items() if any(tag in r.tags for r in kept)]
            for destination in hit:
                self.news.setdefault(destination, [])
            if hit:
                self.tell_all(Obsolete(tag))
        for destination, offers in self.news.items():
            self.decide(destination, offers)
        self.just_obsolete.clear()
        self.news.clear()

    def decide(self, destination: str, offers: list[Route]) -> None:
        heard, old = self.heard[destination], self.kept.get(destination, [])
        kept: list[Route] = []
        lost: list[Route] = []
        for route in old:
            stands = route.extends in heard.get(route.routers[1], ())
            (kept if stands and self.obsolete.isdisjoint(route.tags) else lost).append(route)
        self.consider(kept, (o for o in offers if heard.get(o.routers[0], {}).get(o.number) is o))
        # A lost route may have been hiding others, unless something as good has taken its place.
        if not all(self.is_beaten(route.weight, len(route.links), kept) for route in lost):
            self.consider(kept, (offer for offers in heard.values() for offer in offers.values()))
        if kept != old:
            kept.sort(key=lambda route: (route.weight, len(route.links)))
            self.adopt(destination, kept, old)

    def consider(self, kept: list[Route], offers: Iterable[Route]) -> None:
        """Add to `kept` what no route in it beats, and take out what is beaten then."""
        beats = self.metric.beats
        for offer, link, weight in self.extensions(offers):
            if not self.is_beaten(weight, len(offer.routers), kept):
                kept[:] = [route for route in kept if not beats(weight, route.weight)]
                path = (self.name, *offer.routers), (link, *offer.links)
                tags = (self.tags[link.target], *offer.tags)
                kept.append(Route(weight, *path, tags, next(self.numbers), offer.number))

    def extensions(self, offers: Iterable[Route]) -> Iterator[tuple[Route, Link, Weight]]:
        for offer in offers:
            if self.name not in offer.routers and self.obsolete.isdisjoint(offer.tags):
                for link in self.neighbours[offer.routers[0]].links:
                    for weight in self.metric.extensions(link, offer.weight):
                        yield offer, link, weight

    def is_beaten(self, weight: Weight, hops: int, kept: list[Route]) -> bool:
        """A tie goes to fewer hops, and then to the route that is there already."""
        beats = self.metric.beats
        for route in kept:
            if beats(route.weight, weight) and (len(route.links) <= hops or route.weight != weight):
                return True
        return False

    def adopt(self, destination: str, kept: list[Route], old: list[Route]) -> None:
        self.kept[destination] = kept
        weight = kept[0].weight if kept else self.metric.unreachable
        if kept:
            next_hop, hops = kept[0].routers[1], len(kept[0].links)
            self.set_route(destination, weight, next_hop, hops=hops, detail=Labels(tuple(kept)))
        else:
            self.drop_route(destination)
        before, after = ({route.number for route in routes} for routes in (old, kept))
        added = tuple(route for route in kept if route.number not in before)
        withdrawn = tuple(route.number for route in old if route.number not in after)
        self.tell_all(Change(destination, weight, added, withdrawn))

    @classmethod
    def size(cls, message: Any) -> int:
        """Each route that is added or withdrawn counts, and each obsolete tag."""
        return sum(len(e.added) + len(e.withdrawn) if isinstance(e, Change) else 1 for e in message)
