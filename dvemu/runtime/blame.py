"""An exception in a router's code, retold with its line and what the router was doing."""

import reprlib
import traceback
from pathlib import Path

from dvemu.errors import DvemuError, InputError
from dvemu.protocols.table import Directory
from dvemu.runtime import mail
from dvemu.runtime.mail import Letter
from dvemu.units import show_number

_PACKAGE = Path(__file__).parents[1]


class RouterError(InputError):
    """A router's own code raised an exception, which is this error's `__cause__`."""


def blame(
    error: BaseException, router: str, now: float, letter: Letter | None, directory: Directory
) -> RouterError:
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [f for f in frames if not Path(f.filename).is_relative_to(_PACKAGE)]
    # The first frame outside dvemu is in the router's file; later ones may be in libraries.
    frame = [f for f in theirs if f.filename == theirs[0].filename][-1] if theirs else frames[-1]
    known = isinstance(error, DvemuError)
    what = getattr(error, "problem", "") if known else f"{type(error).__name__}: {error}"
    hint = f"{getattr(error, 'hint', '') if known else ''}\n    {frame.line}\n"
    hint += f"This was router {router}, at time {show_number(now)}, {_doing(letter, directory)}."
    return RouterError(what, hint, f"{frame.filename}, line {frame.lineno}")


def _doing(letter: Letter | None, directory: Directory) -> str:
    if letter is None or letter.kind in (mail.START, mail.STOP):
        return "starting"
    if letter.kind == mail.MESSAGE:
        sender = directory.routers[letter.sender]
        return f"handling this message from {sender}: {reprlib.repr(letter.content)}"
    if letter.kind == mail.TIMER:
        return f"handling the timer {letter.content!r}"
    if letter.kind == mail.LINK_DOWN:
        return f"handling the loss of its link to {letter.content}"
    return f"handling news of its link to {letter.content.name}"
