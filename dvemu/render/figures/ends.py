"""Which two routers a figure about paths should show, and how it names a path."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from dvemu.errors import InputError
from dvemu.oracle.paths import Path
from dvemu.render.figures import style
from dvemu.render.figures.subject import Subject

MOST_TRIED = 12  # pairs of routers

T = TypeVar("T")


def richest(subject: Subject, metric: str, find: Callable[[str, str], list[T]]) -> list[T]:
    """What `find` gives for a pair that the routers got wrong, or else for the pair with most."""
    scenario = subject.scenario
    if scenario.metric.name != metric:
        problem = f"this figure is about the metric {metric}, not {scenario.metric.name}"
        raise InputError(problem, f"Add --metric {metric}.", "--figure")
    origins: Sequence[str] = [subject.origin] if subject.origin else scenario.network.routers
    pairs = [(m.router, m.destination) for m in subject.phase.mismatches if m.optimum is not None]
    pairs = [pair for pair in pairs if pair[0] in origins]
    # Files tend to list a source first and a target last.
    every = ((one, other) for other in scenario.followed[::-1] for one in origins if one != other)
    tried = [pair for pair, _ in zip(pairs or every, range(MOST_TRIED), strict=False)]
    if found := max((find(*pair) for pair in tried), key=len, default=None):
        return found
    problem = "there is no path to draw"
    raise InputError(problem, "Name two routers that have one, with --from and --destination.")


def path_name(path: Path, longest: int = 30) -> str:
    names = [style.label(name, 12) for name in path.routers]
    whole = " → ".join(names)
    if len(whole) <= longest or len(names) <= 3:
        return whole
    return f"via {names[1]}, {len(path.links)} hops"
