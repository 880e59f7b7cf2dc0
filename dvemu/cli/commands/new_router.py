import shlex
from pathlib import Path

import click

from dvemu.cli import flags
from dvemu.errors import InputError
from dvemu.files import write_whole
from dvemu.protocols.custom import template
from dvemu.render import terminal


@click.command("new-router", cls=flags.Command)
@click.argument("file", default="my_router.py")
@click.option("--example", is_flag=True, help="Write a complete router, not a starting point.")
def command(file: str, example: bool) -> None:
    """Write a starting point for a router of your own.

    FILE is my_router.py unless you name another. A file that exists is never replaced.

    \b
    Examples:
      dvemu new-router
      dvemu new-router complete.py --example
    """
    if not file.endswith(".py"):
        raise InputError("a router's file must end in .py", f"Try {file}.py.", file)
    if Path(file).exists():
        raise InputError("this file exists already", "Name another, or delete it first.", file)
    with write_whole(file) as stream:
        stream.write(template("example" if example else "starting_point").encode())
    terminal.say(f"Wrote {file}. Run it, and grade it, with:")
    terminal.command(shlex.join(["dvemu", "run", "ring:5", "--protocol", file]))
    terminal.command(shlex.join(["dvemu", "grade", file]))
