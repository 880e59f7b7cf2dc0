"""What a network's turns do to the links of a path."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from dvemu.network import Link, Turn
from dvemu.oracle.paths import Links

# The last routers of a walk, as far back as a turn could still ask about, and at least one.
Memory = tuple[str, ...]


class Rules:
    """Where two turns set the same attribute, the longer wins, and then the later.

    >>> rules = Rules([Turn(("A", "C", "E"), {"cost": 5})])
    >>> [link.cost for link in rules.along([Link("A", "C"), Link("C", "E")])]
    [1.0, 5]
    """

    def __init__(self, turns: Iterable[Turn]) -> None:
        self._changes: dict[tuple[str, ...], dict[str, Any]] = {}
        for turn in turns:
            self._changes.setdefault(turn.path, {}).update(turn.changes)
        self._beginnings = {path[:n] for path in self._changes for n in range(2, len(path))}

    def cross(self, memory: Memory, link: Link) -> tuple[Link, Memory]:
        """The link as a walk with this memory finds it, and the walk's memory afterwards."""
        way = (*memory, link.target)
        changes: dict[str, Any] = {}
        memory = way[-1:]
        for length in range(2, len(way) + 1):
            ending = way[-length:]
            changes.update(self._changes.get(ending, ()))
            if ending in self._beginnings:
                memory = ending
        return replace(link, **changes) if changes else link, memory

    def along(self, links: Iterable[Link]) -> Links:
        """The links of a path, as one who follows it finds them."""
        if not self._changes:
            return tuple(links)
        found: list[Link] = []
        memory: Memory = ()
        for link in links:
            crossed, memory = self.cross(memory or (link.source,), link)
            found.append(crossed)
        return tuple(found)
