"""From a SOURCE to what it holds: a topology, or a document that may be a scenario."""

import os
import re
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from dvemu.errors import InputError, located, suggest
from dvemu.events import Event
from dvemu.formats.detect import document_format, file_format
from dvemu.formats.draft import Draft
from dvemu.formats.reading import Reading
from dvemu.formats.text import File, one_line
from dvemu.formats.tree import Document
from dvemu.network import Network

# A reader's module is imported when a file first needs it.
_DOCUMENTS = {"yaml": "read_yaml", "json": "read_json", "toml": "read_toml"}
_DOCUMENT_READERS = {
    "node-link": "node_link.read_node_link",
    "netjson": "node_link.read_netjson",
    "neighbours": "node_link.read_neighbours",
    "cs145": "courses.read_cs145",
}
_TEXT_READERS = {
    "graphml": "graphml.read_graphml",
    "gml": "gml.read_gml",
    "dot": "dot.read_dot",
    "cs168": "courses.read_cs168",
    "sndlib": "sndlib.read_sndlib",
    "repetita": "repetita.read_repetita",
}


@dataclass(frozen=True)
class Topology:
    network: Network
    format: str
    events: tuple[Event, ...] = ()


def read_source(source: str, reading: Reading, folder: Path | None = None) -> Topology | Document:
    """Read a file, `topohub:GROUP/NAME` or a generator. `folder` is that of a scenario."""
    path = Path(os.path.expanduser(source))  # noqa: PTH111 (pathlib's raises for an unknown user)
    path = folder / path if folder else path
    kind, colon, rest = source.partition(":")
    name = one_line(source if folder is None or colon else str(path))
    if os.path.exists(path) and source:  # noqa: PTH110 (pathlib's raises for an impossible name)
        if folder and not path.is_file():
            raise InputError(f"{name} is not a file", "Name a topology file.")
        with located(name):
            return read_file(File.read(path, name, reading.encoding), reading)
    if colon and kind.lower() == "topohub":
        with located("" if folder else name):
            return _finish(_function("topohub.read_topohub")(rest), "topohub", reading)
    if colon and len(kind) > 1 and kind.replace("-", "").replace("_", "").isalpha():
        with located("" if folder else name):
            generate = _function("generators.generate")
            return Topology(generate(kind, rest, reading.topology_seed), "generator")
    raise NoSuchFile(f"there is no file {name[:200]!r}", _nearby(path))


class NoSuchFile(InputError):
    pass


def read_file(file: File, reading: Reading) -> Topology | Document:
    kind = reading.format or file_format(file)
    if reading.format and _has_topology(file):  # The format is that of its topology.
        kind = "scenario"
    if kind in _TEXT_READERS:
        draft = _function(_TEXT_READERS[kind])(file)
    elif kind in (*_DOCUMENTS, *_DOCUMENT_READERS, "scenario"):
        syntax = kind if kind in _DOCUMENTS else file_format(file)
        document: Document = _function(f"documents.{_DOCUMENTS.get(syntax, 'read_yaml')}")(file)
        kind = document_format(document) if kind in _DOCUMENTS else kind
        if kind == "scenario":
            listed = isinstance(document.root, list)  # A bare list can only be the links.
            return replace(document, root={"links": document.root}) if listed else document
        draft = _function(_DOCUMENT_READERS[kind])(document)
    else:
        draft, kind = _function("tables.read_table")(file, kind, reading)
    draft.notes[:0] = file.notes
    return _finish(draft, kind, reading)


def _has_topology(file: File) -> bool:
    if file.is_workbook or file_format(file) not in _DOCUMENTS:
        return False
    return re.search(r"""(?im)(?:^|[{,])[ \t]*+["']?topology["']?\s*+[:=]""", file.text) is not None


def _finish(draft: Draft, kind: str, reading: Reading) -> Topology:
    network = draft.build(reading.directed)
    for event in draft.events:
        event.check(network)
    return Topology(network, kind, tuple(draft.events))


def _function(name: str) -> Any:
    module, _, function = name.partition(".")
    return getattr(import_module(f"dvemu.formats.{module}"), function)


def _nearby(path: Path) -> str:
    try:
        hint = suggest(path.name, [one_line(entry.name) for entry in path.parent.iterdir()])
    except (OSError, ValueError):
        return "Its folder is missing too."
    return hint if hint.startswith("Did") else "Check the path."
