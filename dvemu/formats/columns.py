"""What people call the ends and attributes of a link, and the units that they put in a heading."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from dvemu import units
from dvemu.errors import InputError, quote
from dvemu.formats.text import one_line
from dvemu.formats.tree import plain_key
from dvemu.network import ATTRIBUTES

# Where a link has two words for one thing, the earlier in its row wins.
_WORDS = {
    "source": "source from src u tail start origin head_end node1 router1 vertex1 n1 r1 "
    "node_a router_a site_a a_end endpoint1 endpoint_a",
    "target": "target to dst dest destination v head end sink neighbour neighbor tail_end node2 "
    "router2 vertex2 n2 r2 node_b router_b site_b b_end z_end endpoint2 endpoint_b",
    "cost": "cost weight metric routing_cost igp_metric igp_cost ospf_cost w",
    "bandwidth": "bandwidth link_speed_raw capacity bw speed rate data_rate",
    "delay": "delay latency propagation_delay",
    "loss": "loss loss_rate packet_loss",
    "distance": "distance dist length km",
    "directed": "directed one_way",
}
_MEANINGS = {
    word.replace("_", ""): (meaning, rank)
    for meaning, words in ({name: name for name in ATTRIBUTES} | _WORDS).items()
    for rank, word in enumerate(words.split())
}
_KILOMETRES = {"": 1, "km": 1, "m": 1e-3, "mi": 1.609344, "miles": 1.609344}


def kilometres(text: object) -> float:
    """
    >>> kilometres("500 m")
    0.5
    """
    written = str(text).strip().lower()
    digits = written.rstrip("abcdefghijklmnopqrstuvwxyz")
    if not digits or written[len(digits) :] not in _KILOMETRES:
        raise InputError(f"{quote(text)} is not a distance", "Write it like 120 or 120km.")
    return units.amount(digits) * _KILOMETRES[written[len(digits) :]]


PARSERS: dict[str, Callable[[object], Any]] = {
    **ATTRIBUTES,
    "distance": kilometres,
    "directed": units.boolean,
}


@dataclass(frozen=True)
class Column:
    name: str  # as written
    meaning: str = ""  # one of `PARSERS`, or source or target; empty if it is something else
    rank: int = 0
    unit: str = ""  # of its bare numbers

    def parse(self, value: object) -> Any:
        text = ",".join(value) if isinstance(value, list) else str(value).strip()
        return _parse(self.meaning, text + self.unit if text[-1:].isdigit() else text)


@lru_cache(maxsize=4096)  # Most files use a few values over and over.
def _parse(meaning: str, text: str) -> Any:
    return PARSERS[meaning](text)


@lru_cache(maxsize=1024)
def column(heading: str) -> Column:
    """
    >>> column("Latency (ms)").parse("5"), column("Source Node").meaning
    (0.005, 'source')
    """
    name = one_line(heading.strip()[:200])
    if found := _meaning(name):
        return Column(name, *found)
    parts = re.fullmatch(
        r"(.+?)[\s_]*[(\[](?:in )?(.+)[)\]]|(.+?)(?:[\s_]in)?[\s_,]+([^\s_]+)", name
    )
    parts = parts or re.fullmatch(r"(.*[a-z])([A-Z][a-z]+)()()", name)
    if parts and (found := _meaning(parts[1] or parts[3])):
        unit = (parts[2] or parts[4]).strip()
        # In a heading such as BANDWIDTH_MBPS the capital B is no byte.
        known = _unit(found[0], unit.lower() if unit.upper() == unit and "PS" in unit else unit)
        if known is not None:
            return Column(name, *found, known)
        if parts[2] and found[0] in ("cost", "source", "target"):
            return Column(name, *found)
    return Column(name)


def _meaning(name: str) -> tuple[str, int] | None:
    word = plain_key(name).replace("_", "").strip("#%:")
    shorter = re.sub(r"^(link|edge|node|router)|(node|router|vertex|id|name|city)$", "", word)
    return _MEANINGS.get(word) or _MEANINGS.get(shorter)


def _unit(meaning: str, unit: str) -> str | None:
    unit = {"seconds": "s", "msec": "ms", "milliseconds": "ms", "microseconds": "us"}.get(
        unit.lower(), "%" if unit.lower() in ("percent", "pct") else unit
    )
    if meaning not in PARSERS or unit[:1].isdigit():
        return None
    try:
        PARSERS[meaning](f"1{unit}")
    except InputError:
        return None
    return unit
