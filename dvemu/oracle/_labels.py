"""Searches that keep several routes at a router, because the best one may not extend best."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

from dvemu import units
from dvemu.metrics import Metric, Weight
from dvemu.metrics.base import add, loosened
from dvemu.metrics.spectrum import run_mask
from dvemu.network import Link, Network
from dvemu.oracle.paths import Links


class Trail(NamedTuple):
    """A route as a search holds it: the link that it added last, and the route before that."""

    weight: Weight
    link: Link | None = None
    rest: "Trail | None" = None

    def links(self, backwards: bool = False) -> Links:
        links, trail = [], self
        while trail.link and trail.rest:
            links.append(trail.link)
            trail = trail.rest
        return tuple(links if backwards else reversed(links))


def unbeaten_routes(
    network: Network,
    start: str,
    metric: Metric,
    *,
    backwards: bool = True,
    goal: str | None = None,
    bound: float = math.inf,
) -> dict[str, list[Trail]]:
    """Each router's routes to `start` that no other beats, best first.

    This is Dijkstra's algorithm with `metric.beats` in place of "is settled". It needs a
    monotonic metric whose weights are Labels, and stops at the first route of `goal`. Only a
    reversible metric can be searched forwards, from `start`.
    """
    arcs = network.incoming if backwards else network.outgoing
    kept: dict[str, list[Trail]] = {}
    too_far, order, beats = loosened(bound), count(), metric.beats

    def beaten(router: str, label: Weight) -> bool:
        # The newest is the likeliest to beat it.
        return any(beats(trail.weight, label) for trail in reversed(kept.get(router, ())))

    queue: list[Any] = [((), (), next(order), start, Trail(metric.own))]
    while queue:
        *_, router, trail = heappop(queue)
        if beaten(router, trail.weight):
            continue
        kept.setdefault(router, []).append(trail)
        if router == goal:
            break
        for link in arcs[router]:
            neighbour = link.source if backwards else link.target
            for label in metric.extensions(link, trail.weight):
                if label.rank[0] < too_far and not beaten(neighbour, label):
                    longer = Trail(label, link, trail)
                    heappush(queue, (label.rank, label.state, next(order), neighbour, longer))
    return kept


class _Runs:
    """The runs of units that a router has been reached with, less those inside another.

    No run holds another, so their first units and their last units both rise.
    """

    def __init__(self) -> None:
        self.firsts: list[int] = []
        self.lasts: list[int] = []

    def hold(self, first: int, last: int) -> bool:
        starting_no_later = bisect_right(self.firsts, first)
        return starting_no_later > 0 and self.lasts[starting_no_later - 1] >= last

    def add(self, first: int, last: int) -> None:
        inside = slice(bisect_left(self.firsts, first), bisect_right(self.lasts, last))
        self.firsts[inside], self.lasts[inside] = [first], [last]


def efficient_runs(
    network: Network,
    start: str,
    width: int,
    *,
    free: Callable[[Link], int] = lambda link: link.units or 0,
    backwards: bool = False,
    goal: str | None = None,
    bound: float = math.inf,
) -> dict[str, list[Trail]]:
    """Generic Dijkstra: each router's efficient labels, as weights (cost, first, last).

    It is `unbeaten_routes` made quick for spectrum. Labels leave the queue by cost, then lower
    first unit, then higher last unit, so a label is beaten exactly when an earlier one of its
    router holds its units, and a binary search tells. It stops at the first label of `goal`.
    """
    arcs = network.incoming if backwards else network.outgoing
    kept: dict[str, list[Trail]] = {}
    reached = {router: _Runs() for router in network.routers}
    too_far, order = loosened(bound), count()
    queue: list[Any] = [(0.0, 0, -units.MAX_UNIT, next(order), start, None, None)]
    while queue:
        cost, first, minus_last, _, router, link, rest = heappop(queue)
        last = -minus_last
        if reached[router].hold(first, last):
            continue
        reached[router].add(first, last)
        trail = Trail((cost, first, last), link, rest)
        kept.setdefault(router, []).append(trail)
        if router == goal:
            break
        mask = run_mask(first, last)
        for link in arcs[router]:
            neighbour = link.source if backwards else link.target
            holds = reached[neighbour].hold
            if holds(first, last) or (total := add(cost, link.cost)) >= too_far:
                continue
            for low, high in units.unit_ranges(mask & free(link)):
                if high - low + 1 >= width and not holds(low, high):
                    heappush(queue, (total, low, -high, next(order), neighbour, link, trail))
    return kept
