"""A path, as every algorithm of the oracle returns it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from dvemu import units
from dvemu.metrics import Metric, Value, Weight
from dvemu.network import Link, Network

Links = tuple[Link, ...]  # in the order of travel, each from its `source` to its `target`


@dataclass(slots=True, repr=False)
class Path:
    """Some links in a row from `source`, and how good they are under a metric.

    >>> from dvemu.metrics import make_metric
    >>> path = Path.along("A", [Link("A", "B"), Link("B", "C", 4)], make_metric("shortest"))
    >>> path
    <Path A-B-C: 5>
    >>> path.to_dict()
    {'routers': ['A', 'B', 'C'], 'value': 5, 'cost': 5, 'delay': None, 'bandwidth': None}
    """

    source: str
    links: Links
    metric: Metric
    weight: Weight

    @classmethod
    def along(cls, source: str, links: Sequence[Link], metric: Metric) -> "Path":
        return cls(source, tuple(links), metric, metric.weigh(links))

    def __repr__(self) -> str:
        run = "" if self.first_unit is None else f", units {self.first_unit}-{self.last_unit}"
        return f"<Path {'-'.join(self.routers)}: {self.metric.show(self.weight)}{run}>"

    @property
    def target(self) -> str:
        return self.links[-1].target if self.links else self.source

    @property
    def routers(self) -> tuple[str, ...]:
        return (self.source, *(link.target for link in self.links))

    @property
    def value(self) -> Value:
        return self.metric.value(self.weight)

    @property
    def cost(self) -> float:
        return units.tidy(sum(link.cost for link in self.links))

    @property
    def delay(self) -> float | None:
        """The sum of the delays, if every link has one."""
        delays = [link.delay for link in self.links if link.delay is not None]
        return units.tidy(sum(delays)) if len(delays) == len(self.links) else None

    @property
    def bandwidth(self) -> float | None:
        """The least of the bandwidths, if there are links and every one has one."""
        widths = [link.bandwidth for link in self.links if link.bandwidth is not None]
        return units.tidy(min(widths)) if 0 < len(widths) == len(self.links) else None

    @property
    def first_unit(self) -> int | None:
        return self.metric.details(self.weight).get("first_unit")

    @property
    def last_unit(self) -> int | None:
        return self.metric.details(self.weight).get("last_unit")

    def to_dict(self) -> dict[str, Any]:
        return {
            "routers": list(self.routers),
            "value": self.value,
            "cost": self.cost,
            "delay": self.delay,
            "bandwidth": self.bandwidth,
            **self.metric.details(self.weight),
        }


def best_first(paths: Iterable[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: path.weight)


def without_loops(walk: Sequence[Link]) -> Links:
    """A walk, less whatever lies between two visits to one router."""
    last_exit = {link.source: link for link in walk}
    links = []
    router = walk[0].source if walk else ""
    while walk and router != walk[-1].target:
        links.append(last_exit[router])
        router = links[-1].target
    return tuple(links)


def link_numbers(network: Network) -> dict[int, int]:
    """Which of `network.links` each arc crosses, by the arc's `id`: parallel links may be equal."""
    both_ways = (number for number, link in enumerate(network.links) if not link.directed)
    numbers = (*range(len(network.links)), *both_ways)
    return dict(zip(map(id, network.arcs), numbers, strict=True))
