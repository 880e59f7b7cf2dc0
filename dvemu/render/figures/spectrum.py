"""A spectrum's efficient labels: which runs of units a router can have, and at what cost."""

from functools import partial

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from dvemu import oracle
from dvemu.render.figures import style
from dvemu.render.figures.ends import path_name, richest
from dvemu.render.figures.scales import ticks
from dvemu.render.figures.subject import Subject
from dvemu.units import plural, show_number

MOST_LABELS = 24
MOST_CELLS = 64  # In a wider spectrum, the single units are too thin to show.


@style.styled()
def spectrum(subject: Subject) -> Figure:
    network = subject.result.trace.spans[subject.number].network
    width = getattr(subject.scenario.metric, "width", 1)
    every = richest(subject, "spectrum", partial(oracle.generic_dijkstra, network, width=width))
    paths = every[:MOST_LABELS]
    ends = f"from {style.label(paths[0].source)} to {style.label(paths[0].target)}"
    about = f"{plural(len(every), 'efficient label')} {ends}"
    if len(paths) < len(every):
        about = f"The {len(paths)} cheapest of {about}"
    height = 1.1 + len(paths) * (0.36 if len(paths) < 12 else 0.22)
    figure = subject.figure(about, (7.2, height), of_run=False)
    axes = figure.subplots()

    rows = range(len(paths))
    firsts = [path.first_unit or 0 for path in paths]
    lengths = [(path.last_unit or 0) - (path.first_unit or 0) + 1 for path in paths]
    colours = [style.BLUE if path.cost == paths[0].cost else style.SKY for path in paths]
    axes.barh(rows, lengths, 0.68, [first - 0.5 for first in firsts], color=colours)
    count = max((link.units or 0).bit_length() for link in network.links)
    if count <= MOST_CELLS:
        for unit in range(1, count):
            axes.axvline(unit - 0.5, color="white", linewidth=1.2)
    for row in rows:
        axes.axhspan(row - 0.34, row + 0.34, color="#F0F0F0", linewidth=0, zorder=0)

    axes.set(xlabel="Unit of spectrum", xlim=(-0.5, count - 0.5))
    axes.set(ylabel="Cost", ylim=(len(paths) - 0.5, -0.5))
    axes.xaxis.set_major_locator(ticks(True, 16))
    axes.set_yticks(rows, [show_number(path.cost) for path in paths])
    beside = axes.secondary_yaxis("right")
    beside.set_yticks(rows, [path_name(path) for path in paths])
    for side in (axes, beside):
        side.tick_params(axis="y", length=0, pad=6)
        side.spines[["left", "right"]].set_visible(False)
    axes.grid(False)
    keys: list[tuple[Artist, str]] = [(Patch(color=style.BLUE), "cheapest")]
    if style.SKY in colours:
        keys.append((Patch(color=style.SKY), "dearer, with other or more units"))
    style.legend(axes, keys, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderpad=0)
    return figure
