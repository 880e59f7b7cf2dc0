"""Text that any console can print, and that cannot command a terminal."""

import codecs
import io
import re
import sys

_PLAIN = {
    "∞": "inf", "✓": "OK:", "✗": "FAIL:", "→": "->", "⋮": ":", "·": ".", "µ": "u", "×": "x",
    "“": '"', "”": '"', "–": "-", "…": "...", "≤": "<=", "≥": ">=",
}  # fmt: skip
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lost = error.object[error.start : error.end]
    return "".join(_PLAIN.get(c) or ascii(c)[1:-1] for c in lost), error.end


codecs.register_error("dvemu", _stand_in)


def never_fail_to_encode() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="dvemu")


def printable(text: str) -> str:
    """`text` as standard output will show it, so that columns can be measured beforehand."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    harmless = _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
    return harmless.encode(encoding, "dvemu").decode(encoding)
