"""The reading options that apply to any network: its costs, and values for links that lack one."""

import random
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dvemu import options, units
from dvemu.errors import InputError, quote, suggest
from dvemu.formats.columns import column
from dvemu.formats.reading import Reading, Span
from dvemu.network import Link, Network
from dvemu.units import plural

_INVERSE = ("inverse_bandwidth", "1/bandwidth", "inverse_capacity", "inv_bandwidth")


def adjust(network: Network, reading: Reading) -> Network:
    if reading.default_bandwidth:
        network = _fill(network, "bandwidth", reading.default_bandwidth, reading.topology_seed)
    if reading.default_delay:
        network = _fill(network, "delay", reading.default_delay, reading.topology_seed)
    if isinstance(reading.cost, Span):
        network = _fill(network, "cost", reading.cost, reading.topology_seed)
    elif reading.cost is not None and network.links:
        network = _take_costs(network, reading.cost, reading.default_cost)
    return network


def _fill(network: Network, name: str, span: Span, seed: int) -> Network:
    stream = random.Random(f"{seed} {name}")
    whole = name == "cost" and span.low % 1 == span.high % 1 == 0

    def draw() -> float:
        if whole:
            return span.low + int(stream.random() * (span.high - span.low + 1))
        rounded = float(f"{stream.uniform(span.low, span.high):.3g}")
        return min(max(rounded, span.low), span.high)

    values = [draw() if name == "cost" or getattr(x, name) is None else None for x in network.links]
    if not (count := sum(value is not None for value in values)):
        return network
    show = {"bandwidth": units.show_bandwidth, "delay": units.show_seconds}.get(name, units.tidy)
    given = f"of {show(span.low)}"
    if span.low < span.high:
        given = f"drawn from {show(span.low)} to {show(span.high)} (--topology-seed {seed})"
    return _with(network, name, values, f"Gave {plural(count, 'link')} a {name} {given}.")


def _take_costs(network: Network, name: str, default: float | None) -> Network:
    cost_of, meaning = _cost_rule(network, name)
    costs = [cost_of(link) for link in network.links]
    note = f"Costs are {meaning}."
    if lacking := costs.count(None):
        link = network.links[costs.index(None)]
        if default is None:
            problem = f"link {link} has nothing to take the cost {quote(name)} from"
            others = f"; {lacking:,} of {len(costs):,} links are like it" if lacking > 1 else ""
            raise InputError(problem + others, "Give them one with --default-cost.", link.place)
        note = f"Costs are {meaning}; {units.tidy(default)} on {plural(lacking, 'link')} without."
    return _with(network, "cost", [default if cost is None else cost for cost in costs], note)


def _cost_rule(network: Network, name: str) -> tuple[Callable[[Link], float | None], str]:
    extras = {options.key(key): key for link in network.links for key in link.extra or ()}
    meaning = "bandwidth" if options.key(name) in _INVERSE else column(name).meaning
    if key := extras.get(options.key(name)) or extras.get(meaning):
        described = "distances, in kilometres" if key == "distance" else f"those of `{key}`"
        return lambda link: (link.extra or {}).get(key), described
    if meaning == "bandwidth":
        if not (top := max(link.bandwidth or 0 for link in network.links)):
            raise InputError("no link has a bandwidth for --cost", "Set --default-bandwidth.")
        described = f"{units.show_bandwidth(top)} over the link's bandwidth"
        return lambda x: x.bandwidth and min(top / x.bandwidth, units.MAX_NUMBER), described
    if meaning == "delay":
        described = "delays, in milliseconds"
        return lambda link: link.delay and float(f"{link.delay * 1000:.12g}"), described
    if meaning == "cost":
        return lambda link: link.cost, "the file's own"
    if options.key(name) in ("hops", "unit"):
        return lambda link: 1.0, "1 on every link"
    choices = [*extras.values(), "cost", "delay", "inverse-bandwidth", "hops"]
    raise InputError(f"no link has a number {quote(name)} for --cost", suggest(name, choices))


def _with(network: Network, name: str, values: list[Any], note: str) -> Network:
    links = tuple(
        link if value is None else replace(link, **{name: value})
        for link, value in zip(network.links, values, strict=True)
    )
    outdated = (f"No {name} on", f"No link has a {name}")
    notes = (*(n for n in network.notes if not n.startswith(outdated)), note)
    return replace(network, links=links, notes=notes)
