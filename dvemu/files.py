"""Files that ship with the package, and output that is written whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from dvemu.errors import InputError, OutsideError


def bundled(folder: str) -> Path:
    """`scenarios` or `viz`: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parent
    return package / folder if (package / folder).is_dir() else package.parent / folder


def check_output(path: str | os.PathLike[str]) -> None:
    """Refuse a path that cannot become a file, so that no long run is wasted on it."""
    target = Path(path)
    with suppress(OSError):  # Whatever else is wrong with it shows when the file is written.
        if target.is_dir():
            raise InputError("this is a folder", "Name a file to write.", str(path))
        if not target.parent.is_dir():
            raise InputError(f"there is no folder {target.parent}", "Create it first.", str(path))


@contextmanager
def write_whole(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a draft that replaces `path` only once the block has ended without an error."""
    check_output(path)
    try:
        if Path(path).exists() and not Path(path).is_file():  # A pipe or device has no draft.
            with Path(path).open("wb") as stream:
                yield stream
            return
        target = Path(path).resolve()
        draft = target.with_name(f".dvemu-{secrets.token_hex(6)}.part")
        try:
            with draft.open("xb") as stream:
                yield stream
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        hint = "Check the disk and the folder's permissions."
        raise OutsideError(f"cannot write it: {error.strerror}", hint, str(path)) from error
