"""Judging routers that keep several routes, each with the path that its packets take."""

from collections.abc import Sequence

from dvemu.analysis.history import History
from dvemu.metrics import Metric, Weight
from dvemu.metrics.quickest import Quickest
from dvemu.network import Link, Network
from dvemu.oracle.paths import Path
from dvemu.protocols.pareto import Labels, Route


def labels_at(history: History, row: int) -> tuple[Route, ...]:
    """The routes that a router held with this row, best first."""
    detail = history.detail(row)
    return detail.routes if isinstance(detail, Labels) else ()


class PathCheck:
    """Whether routes to one destination are what they claim, in a network as it now is."""

    def __init__(self, network: Network, metric: Metric, destination: str) -> None:
        self._network, self._metric, self._destination = network, metric, destination
        # Routes share their tails. These are known by the links' ids, as a Link is slow to hash.
        self._weights: dict[tuple[int, ...], list[Weight]] = {(): [metric.own]}
        self._works: dict[int, bool] = {}

    def is_true(self, router: str, route: Route) -> bool:
        """Its links lead from the router to the destination, work, and give its weight."""
        return (
            route.routers == (router, *(link.target for link in route.links))
            and route.routers == (*(link.source for link in route.links), self._destination)
            and len(set(route.routers)) == len(route.routers)
            and route.weight in self._weigh(route.links)
        )

    def is_connected(self, route: Route) -> bool:
        """Whether packets get through, whatever has become of the links' attributes."""
        steps = zip(route.routers, route.routers[1:], strict=False)
        return all(self._network.between(one, other) for one, other in steps)

    def _weigh(self, links: tuple[Link, ...]) -> list[Weight]:
        """What a path can weigh: under `spectrum`, it has a label for each run of units."""
        ids, known = tuple(map(id, links)), 0
        while ids[known:] not in self._weights:
            known += 1
        weights = self._weights[ids[known:]]
        for start in reversed(range(known)):
            link = links[start]
            if (works := self._works.get(ids[start])) is None:
                works = link in self._network.between(link.source, link.target)
                self._works[ids[start]] = works
            weights = [w for old in weights if works for w in self._metric.extensions(link, old)]
            self._weights[ids[start:]] = weights
        return weights


def has_label_sets(metric: Metric) -> bool:
    """Whether the unbeaten labels of a router are a fixed set, with more than the best in it.

    Not so in modes III and IIIa. A path with a poor first link is unbeaten there, and whether a
    router learns of it depends on ties; the best path is found all the same.
    """
    by_first_link = isinstance(metric, Quickest) and metric.mode in ("III", "IIIa")
    return not (metric.isotonic or by_first_link)


def same_labels(held: Sequence[Route], exact: Sequence[Path]) -> bool:
    # Both sides extend a path from its end, so even their rounding is the same.
    return [route.weight for route in held] == [path.weight for path in exact]
