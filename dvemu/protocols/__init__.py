"""The protocols by name. Each is one file with one subclass of `Router`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import Any

from dvemu import options
from dvemu.errors import InputError, quote, suggest
from dvemu.protocols.router import Router

__all__ = ["PROTOCOLS", "Protocol", "Router", "protocol_named"]

# A protocol's module is imported when a run first asks for it.
PROTOCOLS = {
    "bellman-ford": "bellman_ford.BellmanFord",
    "rip": "rip.Rip",
    "path-vector": "path_vector.PathVector",
    "babel": "babel.Babel",
    "dual": "dual.Dual",
    "link-state": "link_state.LinkState",
    "pareto": "pareto.Pareto",
}


@dataclass(frozen=True)
class Protocol:
    """A kind of router, and the options that somebody chose for it."""

    name: str
    router: type[Router]
    given: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @cached_property
    def options(self) -> Any:
        """The given options, and defaults for the rest."""
        return options.build(self.router.Options, self.name, self.given)

    def with_options(self, **more: object) -> "Protocol":
        settings = self.router.Options
        parsed = {k: options.parse_option(settings, self.name, k, v) for k, v in more.items()}
        return Protocol(self.name, self.router, {**self.given, **parsed})


def protocol_named(name: str) -> Protocol:
    """One of the built-in protocols. No other name makes this import anything."""
    known = options.key(name).replace("_", "-")
    if known not in PROTOCOLS:
        raise InputError(f"there is no protocol {quote(name)}", suggest(name, PROTOCOLS))
    module, _, router = PROTOCOLS[known].partition(".")
    return Protocol(known, getattr(import_module(f"{__name__}.{module}"), router))
