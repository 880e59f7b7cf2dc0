"""Nested documents, in which every scalar stays text and every value knows its line."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from dvemu import options
from dvemu.errors import InputError, quote, suggest
from dvemu.formats.limits import MAX_VALUES, at_most, check_depth


class Text(str):
    __slots__ = ("line",)
    line: int


class Items(list[Any]):
    __slots__ = ("line",)
    line: int


class Pairs(dict[Any, Any]):
    __slots__ = ("line",)
    line: int


def text_at(value: str, line: int) -> Text:
    text = Text(value)
    text.line = line
    return text


@lru_cache(maxsize=1024)
def plain_key(name: str) -> str:
    """
    >>> plain_key("correctRoutes"), plain_key("Max Hops")
    ('correct_routes', 'max_hops')
    """
    return options.key(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", "_", name))


@dataclass(frozen=True)
class Document:
    """A tree, of the types above or of plain Python values, and checks of its shape."""

    name: str
    root: Any
    notes: tuple[str, ...] = ()

    def place(self, value: object, otherwise: object = None) -> str:
        line = getattr(value, "line", 0) or getattr(otherwise, "line", 0)
        return f"{self.name}, line {line}" if line else self.name

    def mapping(
        self, value: object, example: str, known: Iterable[str] = (), **synonyms: str
    ) -> dict[str, Any]:
        """A mapping under plain keys. If some are `known`, no others are allowed."""
        found: dict[str, Any] = {}
        for written, item in self.pairs(value, example).items():
            name = plain_key(str(written))
            name = synonyms.get(name, name)
            if known and name not in known:
                hint = suggest(name, known)
                raise InputError(f"there is no key {quote(written)}", hint, self.place(written))
            if name in found:
                raise twice(name, self.place(written))
            found[name] = item
        return found

    def pairs(self, value: object, example: str) -> Mapping[Any, Any]:
        """A mapping whose keys are names, and so stay as they are."""
        if not isinstance(value, Mapping):
            raise self._misshapen(value, "keys and values", example)
        return value

    def items(self, value: object, example: str) -> list[Any]:
        if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable | None):
            raise self._misshapen(value, "a list", example)
        return [] if value is None else list(value)

    def scalar(self, value: Any, example: str = "") -> Any:
        if isinstance(value, list | tuple | dict):
            raise self._misshapen(value, "one value", example)
        return value

    def _misshapen(self, value: object, wanted: str, example: str) -> InputError:
        if isinstance(value, Mapping | list | tuple):
            found = "keys and values" if isinstance(value, Mapping) else "a list"
        else:
            found = "nothing" if value is None else quote(value)
        hint = f"Write it like {example}." if example else "Put it in quotes if it is text."
        return InputError(f"expected {wanted}, but found {found}", hint, self.place(value))


def twice(name: str, place: str) -> InputError:
    return InputError(f"the key {quote(name)} is given twice", "Keep one of them.", place)


class Builder:
    """Grows a tree from a parser's events, with no recursion, and holds it to the limits."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.count = 0
        self.open: list[tuple[Items, bool]] = []
        self.values = Items()  # of the innermost open list or mapping
        self.values.line = 0

    def add(self, value: object) -> None:
        self.values.append(value)
        self.count += 1
        if self.count > MAX_VALUES:
            at_most(MAX_VALUES, self.count, "values", self.name)

    def begin(self, line: int, mapping: bool) -> None:
        self.open.append((self.values, mapping))
        check_depth(len(self.open), f"{self.name}, line {line}")
        self.values = Items()
        self.values.line = line

    def end(self) -> object:
        inner = self.values
        self.values, mapping = self.open.pop()
        self.add(done := self._paired(inner) if mapping else inner)
        return done

    def _paired(self, flat: Items) -> Pairs:
        pairs = Pairs()
        pairs.line = flat.line
        for key, value in zip(flat[::2], flat[1::2], strict=True):
            if not isinstance(key, Text):
                place = f"{self.name}, line {getattr(key, 'line', flat.line)}"
                raise InputError("a key is missing or is not text", "Write `key: value`.", place)
            if key in pairs:
                raise twice(key, f"{self.name}, line {key.line}")
            pairs[key] = value
        return pairs
