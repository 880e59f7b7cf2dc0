from typing import Any

import click

from dvemu.cli import flags
from dvemu.cli.watch import watch
from dvemu.protocols import PROTOCOLS
from dvemu.render import terminal
from dvemu.render.comparison import print_comparison
from dvemu.scenario.overrides import takers
from dvemu.studies.compare import compare


@click.command("compare", cls=flags.Command)
@click.argument("source")
@click.option(
    "--protocol", "protocols", multiple=True, metavar="NAME",
    help=f"One of {', '.join(PROTOCOLS)}; or a file with a router of your own. May be repeated.",
)  # fmt: skip
@flags.as_json
@flags.events_and_timing
@flags.protocol_options
@flags.metric
@flags.reading
@click.pass_context
def command(
    context: click.Context, /, source: str, protocols: tuple[str, ...], as_json: bool, **given: Any
) -> None:
    """Run one scenario under several protocols, by default all that fit.

    The scenario's own protocol keeps its options, and the others have their defaults. A flag such
    as --horizon goes to every protocol that has that option. The exit status is 1 if the oracle
    rejects the tables of any, unless the scenario expects `agrees: false`.

    \b
    Examples:
      dvemu compare count-to-infinity
      dvemu compare loop-of-three --protocol bellman-ford --protocol babel
      dvemu compare topohub:topozoo/Abilene --fail Denver "Kansas City" --json
    """
    of_protocols = [name for name in given if any(kind == "protocol" for kind, _ in takers(name))]
    settings = {name: text for name in of_protocols if (text := given.pop(name)) is not None}
    chosen = [flags.protocol_or_file(text) for text in protocols]
    comparison = compare(flags.load(source, given), chosen, settings, run=watch)
    if as_json:
        terminal.print_json(comparison.to_dict())
    else:
        print_comparison(comparison)
    context.exit(0 if comparison.passed else 1)
