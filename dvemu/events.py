"""What can happen to a network while it runs."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from dvemu.errors import InputError, located
from dvemu.network import SHOW, Network, written_attributes

LINK_EVENTS = ("fail", "restore", "change")
ROUTER_EVENTS = ("crash", "restart")


@dataclass(frozen=True)
class Event:
    """One of `LINK_EVENTS` on the links between two routers, or of `ROUTER_EVENTS` on one."""

    kind: str
    routers: tuple[str, ...]
    _: KW_ONLY
    at: float | None = None  # None: once the network has settled
    silent: bool = False  # whether the neighbours are left to find out by themselves
    changes: Mapping[str, Any] = field(default_factory=dict, hash=False)
    place: str = field(default="", compare=False, repr=False)

    def check(self, network: Network) -> None:
        with located(self.place):
            for name in self.routers:
                network.router(name)
            if self.kind in LINK_EVENTS:
                _check_linked(network, *self.routers)

    def to_dict(self) -> dict[str, Any]:
        """The event as a scenario file writes it, without its time."""
        subject = list(self.routers) if self.kind in LINK_EVENTS else self.routers[0]
        silent = {"silent": True} if self.silent else {}
        return {self.kind: subject, **written_attributes(self.changes), **silent}

    def __str__(self) -> str:
        subject = "-".join(self.routers)
        changes = " and ".join(f"{n} {SHOW[n](value)}" for n, value in self.changes.items())
        sentence = {
            "fail": f"link {subject} fails",
            "restore": f"link {subject} comes back",
            "change": f"link {subject} changes to {changes}",
            "crash": f"router {subject} crashes",
            "restart": f"router {subject} restarts",
        }[self.kind]
        return sentence + (" silently" if self.silent else "")


def _check_linked(network: Network, one: str, other: str) -> None:
    near = [arc.target for arc in network.outgoing[one]]
    near += [arc.source for arc in network.incoming[one]]
    if other not in near:
        names = ", ".join(list(dict.fromkeys(near))[:12]) or "nobody"
        raise InputError(
            f"there is no link between {one} and {other}", f"{one} is linked to {names}."
        )
