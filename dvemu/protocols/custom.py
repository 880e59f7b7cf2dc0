"""Load a router from a Python file that the user named. This runs the file; it is no sandbox."""

import sys
import traceback
from pathlib import Path
from types import ModuleType

from dvemu.errors import InputError
from dvemu.protocols import Protocol, Router


def load_protocol(path: str | Path) -> Protocol:
    """The protocol of the one subclass of Router that the file defines, helpers' bases apart."""
    file = Path(path)
    try:
        code = file.read_bytes()
    except OSError as error:
        hint = "Check the path, or write a starting point with `dvemu new-router`."
        raise InputError(f"cannot read it: {error.strerror}", hint, str(file)) from error
    module = ModuleType(f"dvemu_router_{file.stem}")
    module.__file__ = str(file)
    sys.modules[module.__name__] = module  # Dataclasses look their module up.
    try:
        exec(compile(code, str(file), "exec", dont_inherit=True), module.__dict__)
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(file)]
        line = frames[-1].lineno if frames else getattr(error, "lineno", 1)
        problem = f"{type(error).__name__}: {getattr(error, 'msg', error)}"
        raise InputError(
            problem, "Mend that line and try again.", f"{file}, line {line}"
        ) from error

    defined = {
        value
        for value in vars(module).values()
        if isinstance(value, type)
        and issubclass(value, Router)
        and value.__module__ == module.__name__
    }
    routers = [router for router in defined if not defined & set(router.__subclasses__())]
    if len(routers) != 1:
        problem = f"it defines {len(routers)} subclasses of dvemu.Router"
        raise InputError(problem, "Define one, as `dvemu new-router` shows.", str(file))
    return Protocol(file.name, routers[0])
