"""A network as GraphML or DOT, for other programs. Both read back with the same links."""

from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from dvemu.network import Link, Network, written


def to_graphml(network: Network) -> str:
    directed, links = _edges(network)
    rows = [{"weight": link.cost} | _values(link) for link in links]
    names = dict.fromkeys(name for row in rows for name in row)
    codes = {name: f"e{number}" for number, name in enumerate(names)}
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
    ]
    for axis in "xy" if network.positions else "":
        lines.append(f'  <key id="{axis}" for="node" attr.name="{axis}" attr.type="double"/>')
    for name, code in codes.items():
        kind = "string" if name == "units" else "double"
        lines.append(
            f'  <key id="{code}" for="edge" attr.name={quoteattr(name)} attr.type="{kind}"/>'
        )
    lines.append(f'  <graph edgedefault="{"directed" if directed else "undirected"}">')
    for name in network.routers:
        position = dict(zip("xy", network.positions.get(name, ()), strict=False))
        lines.append(f"    <node id={quoteattr(name)}>{_data(position)}</node>")
    for link, row in zip(links, rows, strict=True):
        ends = f"source={quoteattr(link.source)} target={quoteattr(link.target)}"
        lines.append(f"    <edge {ends}>{_data({codes[n]: v for n, v in row.items()})}</edge>")
    return "\n".join([*lines, "  </graph>", "</graphml>", ""])


def to_dot(network: Network) -> str:
    return "\n".join(_dot_lines(network)) + "\n"


def _dot_lines(network: Network) -> Iterator[str]:
    directed = any(link.directed for link in network.links)
    priced = any(link.cost != 1 for link in network.links)
    yield "digraph {" if directed else "graph {"
    for name in network.routers:
        position = ",".join(map(str, network.positions.get(name, ())))
        yield f"  {_quoted(name)}{_listed({'pos': position} if position else {})};"
    for link in network.links:
        # Graphviz's own `weight` pulls nodes together, so the cost goes by its own name.
        values: dict[str, Any] = {"cost": link.cost, "label": link.cost} if priced else {}
        values |= _values(link) | ({"dir": "none"} if directed and not link.directed else {})
        ends = f"{_quoted(link.source)} {'->' if directed else '--'} {_quoted(link.target)}"
        yield f"  {ends}{_listed(values)};"
    yield "}"


def _edges(network: Network) -> tuple[bool, tuple[Link, ...]]:
    """Few programs read a graph of both kinds, so one one-way link makes arcs of them all."""
    directed = any(link.directed for link in network.links)
    return directed, network.arcs if directed else network.links


def _values(link: Link) -> dict[str, Any]:
    values = {**(link.extra or {}), **written(link)}
    return {name: value for name, value in values.items() if name not in ("cost", "weight")}


def _data(values: dict[str, Any]) -> str:
    return "".join(f'<data key="{key}">{escape(str(v))}</data>' for key, v in values.items())


def _quoted(value: object) -> str:
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _listed(values: dict[str, Any]) -> str:
    pairs = (
        f"{n if n.isalpha() and n.isascii() else _quoted(n)}={_quoted(v)}"
        for n, v in values.items()
    )
    return f" [{', '.join(pairs)}]" if values else ""
