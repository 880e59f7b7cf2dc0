"""The oracle's verdict on the tables at the end of a phase, with a cause for each mismatch.

An entry is right when its value is the optimum, its next hop is as good as the best, and packets
that follow the next hops do arrive.
"""

import numpy as np

from dvemu.analysis.findings import Mismatch
from dvemu.analysis.history import Episode
from dvemu.metrics import Array
from dvemu.oracle.optimum import Optimum
from dvemu.protocols.table import NOBODY

BY_DESIGN = ("not-isotonic", "turns")  # causes that a flawless router cannot avoid


class Verdict:
    """On every router's entry for one destination. `wrong` lists the routers that fail."""

    def __init__(self, episode: Episode, optimum: Array) -> None:
        history = self._history = episode.history
        metric, state = history.metric, episode.after
        self._episode = episode
        self._optimum = optimum
        self._weight = history.weight[state]
        self._weight[history.target] = optimum[history.target]
        self._next_hop = history.next_hop[state]
        self._destiny = episode.destinies(state)

        links = episode.links
        lengths = links.lengths[links.find(history.router[state], self._next_hop)]
        through = metric.extend_all(lengths, self._weight[self._next_hop])
        sound = metric.same(through, self._weight) & (self._destiny == history.target)
        right = metric.same(self._weight, optimum) & (sound | (self._next_hop == NOBODY))
        self.wrong = np.flatnonzero(~right)
        self._sound = sound

    def causes(self) -> list[str]:
        """One for each router in `wrong`."""
        if not len(self.wrong):
            return []
        history, scenario = self._history, self._history.trace.scenario
        protocol = scenario.protocol
        infinity, max_hops = protocol.router.limits(protocol.options, len(history.names))
        routed = self._next_hop != NOBODY
        hops = history.hops[self._episode.after]
        too_far = self._optimum >= infinity if history.metric.summed else False
        at_rest = self._at_rest(infinity, hops >= max_hops)
        tests = {
            "beyond-infinity": (~routed & too_far) | (at_rest and hops.max() >= max_hops),
            "not-converged": not self._episode.span.settled,
            "loop": (self._destiny != NOBODY) & (self._destiny != history.target),
            "turns": at_rest and bool(scenario.network.turns),
            "not-isotonic": at_rest and not history.metric.isotonic,
            "black-hole": self._destiny == NOBODY,
        }
        conditions = [np.broadcast_to(test, routed.shape)[self.wrong] for test in tests.values()]
        causes: list[str] = np.select(conditions, list(tests), "stale").tolist()
        return causes

    def _at_rest(self, infinity: float, spent: Array) -> bool:
        """Whether each router holds the best that its neighbours can offer within the limits.

        Then no message is missing, and the fault lies with the limits or the metric.
        """
        links, metric = self._episode.links, self._history.metric
        offers = metric.extend_all(links.lengths[:-1], self._weight[links.targets])
        held = self._weight[links.sources]
        missed = (offers < held) & ~metric.same(offers, held) & ~spent[links.targets]
        if metric.summed:
            missed &= offers < infinity
        return bool(not missed.any() and self._sound[self._next_hop != NOBODY].all())

    def mismatch(self, router: int, cause: str, oracle: Optimum) -> Mismatch:
        history, next_hop = self._history, self._next_hop[router]
        name, value = history.names[router], history.metric.value
        path = best = None
        if cause in BY_DESIGN:
            path = self._path(router) if next_hop != NOBODY else None
            best = optimal.routers if (optimal := oracle.path(name, history.destination)) else None
        return Mismatch(
            name, history.destination, value(self._weight[router]), value(self._optimum[router]),
            cause, None if next_hop == NOBODY else history.names[next_hop], path, best,
        )  # fmt: skip

    def _path(self, router: int) -> tuple[str, ...]:
        path = [router]
        while path[-1] != self._history.target:
            path.append(self._next_hop[path[-1]])
        return tuple(self._history.names[number] for number in path)
