"""Least cost where a route needs the same adjacent units of spectrum on every link.

A label ranks by cost. Its state lists the runs of units that are free all along the route and
wide enough, each as `first, -last`, and then `END`. So labels sort by cost, then lower first
unit, then higher last unit, and a label never sorts before one that beats it.
"""

from dataclasses import dataclass

from dvemu import units
from dvemu.metrics.base import CompoundMetric, Label, Value, add
from dvemu.network import Link
from dvemu.options import option, positive

Run = tuple[int, int]  # the first and the last unit
END = units.MAX_UNIT + 1  # Without it, losing its last run would make a label sort earlier.


def run_mask(first: int, last: int) -> int:
    """
    >>> bin(run_mask(1, 3))
    '0b1110'
    """
    return (2 << last) - (1 << first)


def spectrum_label(cost: float, *runs: Run) -> Label:
    ends: tuple[int, ...] = (END,)
    for first, last in reversed(runs):
        ends = (first, -last, *ends)
    return Label((cost,), ends)


def runs_of(label: Label) -> list[Run]:
    ends = label.state
    return [(int(ends[i]), -int(ends[i + 1])) for i in range(0, len(ends) - 1, 2)]


@dataclass(frozen=True)
class Spectrum(CompoundMetric):
    """The least sum of `cost` with `width` adjacent `units` free on every link."""

    name, needs = "spectrum", ("cost", "units")
    own = spectrum_label(0.0, (0, units.MAX_UNIT))

    width: int = option(1, positive(units.whole), "How many adjacent units a route needs.")

    @property
    def isotonic(self) -> bool:
        return False  # The next link may lack the very units that the cheaper route has.

    @property
    def against_turns(self) -> str:
        return "turns let a route cross a link twice, and it cannot take the same units twice"

    def extend_label(self, link: Link, label: Label) -> Label:
        runs = self._runs_left(link, label)
        return spectrum_label(add(link.cost, label.rank[0]), *runs) if runs else self.unreachable

    def extensions(self, link: Link, weight: Label) -> list[Label]:
        """One label for each run of units."""
        cost = add(link.cost, weight.rank[0])
        return [spectrum_label(cost, run) for run in self._runs_left(link, weight)]

    def _runs_left(self, link: Link, label: Label) -> list[Run]:
        free = (link.units or 0) & _mask(label)
        return [(a, b) for a, b in units.unit_ranges(free) if b - a + 1 >= self.width]

    def beats(self, one: Label, other: Label) -> bool:
        ours, theirs = one.state, other.state
        if len(ours) == len(theirs) == 3:  # one run each, as `extensions` leaves them
            return ours[0] <= theirs[0] and ours[1] <= theirs[1] and one.rank <= other.rank
        return one.rank <= other.rank and not _mask(other) & ~_mask(one)

    def label_value(self, label: Label) -> Value:
        return units.tidy(label.rank[0])

    def details(self, weight: Label) -> dict[str, int]:
        if weight in (self.own, self.unreachable):
            return {}
        first, last = runs_of(weight)[0]
        return {"first_unit": first, "last_unit": last}


def _mask(label: Label) -> int:
    return sum(run_mask(*run) for run in runs_of(label))
