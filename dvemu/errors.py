"""Errors that say whose fault it is. The command line turns each into an exit status."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class DvemuError(Exception):
    """What went wrong, where (`place`), and how to mend it (`hint`)."""

    exit_status = 2

    def __init__(self, problem: str, hint: str = "", place: str = "") -> None:
        super().__init__(problem)
        self.problem = problem
        self.hint = hint
        self.place = place

    def __str__(self) -> str:
        where = f"{self.place}: " if self.place else ""
        return f"{where}{self.problem}. {self.hint}".rstrip()


class InputError(DvemuError, ValueError):
    """A file, flag or argument is wrong."""


class OutsideError(DvemuError):
    """Something beyond the program failed: a disk, a socket, a broker."""

    exit_status = 3


@contextmanager
def located(place: str) -> Iterator[None]:
    """Give `place` to any error raised inside that does not yet know its own."""
    try:
        yield
    except DvemuError as error:
        error.place = error.place or place
        raise


def quote(value: object) -> str:
    """A user's value, short and safe to print."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def suggest(word: str, choices: Iterable[str]) -> str:
    """A hint that names the choice nearest to `word`, or else lists the choices.

    >>> suggest("Koln", ["Aachen", "Koeln"])
    "Did you mean 'Koeln'?"
    """
    folded = {choice.casefold(): choice for choice in choices}
    if close := get_close_matches(word[:100].casefold(), folded, n=1):
        return f"Did you mean {quote(folded[close[0]])}?"
    if not folded:
        return "There is none to choose from."
    listed = ", ".join(list(folded.values())[:24])
    return f"Choose from: {listed}{', ...' if len(folded) > 24 else '.'}"
