"""Which format a file has. Its content decides; its extension settles what is left."""

import re
from collections.abc import Mapping

from dvemu.formats.text import File
from dvemu.formats.tree import Document, plain_key

_COMMENTS = r"(?:\s++|#.*+|//.*+|/\*(?s:.*?)\*/)*+"
_SECTIONS = "links|topology|routers|edges|nodes"
_SIGNATURES = {
    "sndlib": r"\A\s*+\?SNDlib|^NODES\s*\(\s*$|\A\s*+<(?s:.{0,2000}?)<networkStructure",
    "graphml": r"\A\s*+<(?:[?!]|(?:\w+:)?graphml)",
    "dot": rf'\A{_COMMENTS}(?:strict\s+)?(?:di)?graph\b\s*+(?:"[^"]*+"|[\w.]*+)\s*+\{{',
    "gml": r"(?:^|\")[ \t]*+graph\s*+\[",
    "repetita": rf"\A{_COMMENTS}NODES[ \t]+\d+\s*\n\s*label\b",
}
_WEAK_SIGNATURES = {
    "json": r'\A\s*+(?:\{\s*+["}]|\[\s*+[\[{])',
    "yaml": rf"\A\s*+\{{|^ *+(?:{_SECTIONS}) *:(?:\s*+[-\[{{#]| *\n +\S)|^topology *: ",
    "toml": rf"^[ \t]*+(?:{_SECTIONS})[ \t]*=[ \t]*[\[\"'{{]|^\[\[(?:{_SECTIONS})\]\]",
    "cs168": rf"\A{_COMMENTS}[hs][ \t]+[^\s,;]+[ \t]*(?:#.*)?$(?s:.*?)^[ \t]*l[ \t]+\S+[ \t]+\S",
}
_EXTENSIONS = {
    ".yaml": "yaml", ".yml": "yaml", ".json": "json", ".toml": "toml", ".graphml": "graphml",
    ".xml": "graphml", ".gml": "gml", ".dot": "dot", ".gv": "dot", ".intra": "rocketfuel",
}  # fmt: skip


def file_format(file: File) -> str:
    if file.is_workbook:
        return "table"
    head = file.text[:20_000]
    named = _EXTENSIONS.get(file.suffix)
    if named == "yaml" and re.search(_WEAK_SIGNATURES["yaml"], head, re.I | re.M):
        return named  # Its description may quote any other format.
    for name, signature in (_SIGNATURES | _WEAK_SIGNATURES).items():
        if re.search(signature, head, re.I | re.M):
            return named if named in ("yaml", "json") and name in ("yaml", "json") else name
    if file.suffix == ".topo" and re.search(r"(?im)^[ \t]*l[ \t]+\S+[ \t]+\S", file.text):
        return "cs168"  # Other programs use this extension too, for plain lists.
    return named or "table"


def document_format(document: Document) -> str:
    """Which kind of JSON or YAML this is."""
    if not isinstance(document.root, Mapping):
        return "scenario"
    keys = {plain_key(str(key)): value for key, value in document.root.items()}
    if isinstance(kind := keys.get("type"), str) and "network" in kind.lower():
        return "netjson"
    if keys.keys() & {"clients", "changes", "correct_routes", "end_time"} and "links" in keys:
        return "scenario" if keys.keys() & _SCENARIO_ONLY else "cs145"
    if keys.keys() & _SCENARIO_ONLY:
        return "scenario"
    rows = document.root.values()
    if all(isinstance(row, Mapping) for row in rows) and "routers" not in keys:
        return "neighbours" if any(n in document.root for row in rows for n in row) else "scenario"
    links = keys.get("links", keys.get("edges"))
    worded = isinstance(links, list) and any(isinstance(link, str) for link in links)
    return "node-link" if "nodes" in keys and not worded else "scenario"


_SCENARIO_ONLY = {
    "events", "expect", "protocol", "metric", "timing", "topology", "destinations", "turns",
    "until", "seed",
}  # fmt: skip
