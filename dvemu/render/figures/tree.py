"""The forwarding tree: the network, with every router's next hop towards one destination."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from dvemu.metrics import Array, Weight
from dvemu.network import Network
from dvemu.protocols.table import NOBODY
from dvemu.render import words
from dvemu.render.figures import style
from dvemu.render.figures.placing import Room, text_size
from dvemu.render.figures.scales import fitting, quantities, ticks
from dvemu.render.figures.snapshot import Snapshot
from dvemu.render.figures.subject import Subject
from dvemu.render.layout import positions

WIDTH = 7.2  # inches
MOST_LABELLED = 60  # routers; in a larger network only a few have a label
MOST_PRICED = 20  # links that show their lengths
FONTS = (9.0, 8.0, 7.0, 6.2)
SHADES = LinearSegmentedColormap.from_list("", ["#03203C", style.BLUE, style.SKY, "#CFEAFA"])
FAILED: dict[str, Any] = {"color": style.INK, "linestyle": (0, (1, 2)), "linewidth": 1.1}


class Look(NamedTuple):
    marker: str
    fill: str
    edge: str
    size: float = 1.0


LOOKS = {
    "destination": Look("s", style.INK, style.INK),
    "packets arrive": Look("o", style.BLUE, style.BLUE),
    "in a loop": Look("D", style.ORANGE, "#9A6A00", 0.9),
    "packets are lost": Look("h", "#F0D3E3", style.PINK, 1.1),
    "no route": Look("o", "white", style.GREY),
    "crashed": Look("X", style.PALE, style.GREY, 1.15),
}
ARROWS = {"packets arrive": style.BLUE, "in a loop": style.ORANGE, "packets are lost": style.PINK}


@style.styled()
def tree(subject: Subject) -> Figure:
    time = subject.result.phases[-1].end if subject.at is None else subject.at
    drawing = Drawing(subject, [Snapshot(subject, time)])
    when = "the end" if subject.at is None else words.moment(subject.scenario, time)
    about = f"Next hops to {style.label(subject.destination)} at {when}"
    figure = subject.figure(about, (WIDTH, drawing.height(7.4) + 0.35))
    axes = figure.subplots()
    drawing.add_legend(axes)
    style.freeze(figure)
    drawing.fit(axes)
    drawing.draw(drawing.snapshots[0])
    return figure


class Drawing:
    """One network for several snapshots, whose labels keep their places from one to the next.

    Its axes count in points, so that arrows can stop at the edge of a router.
    """

    def __init__(self, subject: Subject, snapshots: Sequence[Snapshot]) -> None:
        self.snapshots = snapshots
        self._subject = subject
        self._network = network = subject.scenario.network
        self._spots = np.array(list(positions(network).values()))
        self._pairs = sorted(_linked(network))
        self._few = len(network.routers) <= MOST_LABELLED
        self._shaded = not self._few and any("packets arrive" in s.kind for s in snapshots)

    def _up(self, snapshot: Snapshot) -> Array:
        working = _linked(snapshot.network)
        return np.array([pair in working for pair in self._pairs], bool)

    def height(self, most: float) -> float:
        """The inches that suit the network's shape."""
        width, height = np.ptp(self._spots, axis=0)
        natural = (WIDTH - 1.2) * height / max(width, 1e-9)
        return float(min(most, 1.0 + min(natural, 1.1 * math.sqrt(len(self._spots)))))

    def add_legend(self, axes: Axes) -> None:
        axes.set_axis_off()
        present = {kind for snapshot in self.snapshots for kind in snapshot.kind.tolist()}
        keys: list[tuple[Artist, str]] = [
            (Line2D([], [], ls="", marker=k.marker, mfc=k.fill, mec=k.edge, ms=7.5 * k.size), kind)
            for kind, k in LOOKS.items()
            if kind in present
        ]
        if not all(self._up(snapshot).all() for snapshot in self.snapshots):
            keys.append((Line2D([], [], marker="x", **FAILED), "link down"))
        columns = len(keys) if len(keys) <= 5 else 4
        style.legend(axes, keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns,
                     handletextpad=0.3, columnspacing=0.9, borderaxespad=0)  # fmt: skip

    def fit(self, axes: Axes) -> None:
        """Scale the network to the axes, whose place must be final, and place the labels."""
        self._axes = axes
        size = np.array(axes.bbox.size) / axes.figure.dpi * 72
        axes.set(xlim=(0, size[0]), ylim=(0, size[1]), autoscale_on=False)
        if self._shaded:
            self._add_colour_bar()
            size[0] -= 55
        margin = (40, 38) if self._few else (16, 14)
        extent = np.ptp(self._spots, axis=0)
        scale = ((size - np.multiply(2, margin)).clip(1) / extent.clip(1e-9)).min()
        self._spots = spots = (
            self._spots - self._spots.min(axis=0) - extent / 2
        ) * scale + size / 2
        self._segments = spots[np.array(self._pairs, int).reshape(-1, 2)]

        gaps = np.hypot(*(self._segments[:, 0] - self._segments[:, 1]).T)
        gap = float(np.quantile(gaps, 0.25)) if len(gaps) else 60.0
        names = self._network.routers
        self._names_inside = self._few and gap > 42 and max(map(len, names)) <= 2
        self._radius = min(12.0, gap / 4.5) if self._names_inside else np.clip(gap / 7, 0.9, 5.5)
        self._place_labels(size)

    def _place_labels(self, size: Array) -> None:
        spots, wanted = self._spots, self._to_label()
        down = ~np.all([self._up(snapshot) for snapshot in self.snapshots], axis=0)
        marks = np.vstack([spots, self._segments[down].mean(axis=1)])
        # It is far worse to cover an arrow than an idle link.
        arrows = {hop for s in self.snapshots for hop in enumerate(s.next_hop) if hop[1] != NOBODY}
        lines = np.vstack([self._segments, *[spots[np.array([*arrows], int).reshape(-1, 2)]] * 2])
        for font in FONTS:  # The largest type in which every label has room.
            self._font, self._room = font, Room(size, marks, max(self._radius, 4.5), lines)
            self._places: dict[int, tuple[Array, Array]] = {}  # each label's centre and size
            for router, insist in wanted.items():
                box = np.max([text_size(text, font) for text in self._texts(router)], axis=0)
                if (place := self._room.beside(spots[router], box, insist)) is not None:
                    self._places[router] = place, box
            if len(self._places) == len(wanted):
                break
        self._prices = self._place_prices()

    def _add_colour_bar(self) -> None:
        """Where values have no room, the routers' shade of blue tells them."""
        metric = self._subject.scenario.metric
        self._quantity = quantity = quantities(metric)[0]
        values = np.concatenate(
            [quantity.of(metric, s.weight[s.kind == "packets arrive"]) for s in self.snapshots]
        )
        self._unit, name = fitting(quantity.name, quantity.units, values.max())
        shades = SHADES.reversed() if quantity.more_is_better else SHADES
        norm = Normalize(values.min() / self._unit, values.max() / self._unit)
        self._shading = ScalarMappable(norm, shades)
        bar = self._axes.figure.colorbar(
            self._shading, self._axes.inset_axes((0.905, 0.25, 0.018, 0.5)), label=name,
            ticks=ticks(not (values / self._unit % 1).any()),
        )  # fmt: skip
        bar.outline.set_visible(False)

    def _to_label(self) -> dict[int, bool]:
        """The routers to label, the weightiest first, and whether to do so even without room."""
        subject, index = self._subject, self._network.index
        last = max(snapshot.number for snapshot in self.snapshots)
        events = subject.result.phases[last].events[:3]
        wanted = [subject.destination, *filter(None, [subject.origin])]
        labels = {index[name]: True for name in wanted}
        rest = [index[name] for event in events for name in event.routers]
        if self._few:  # Those in a crowd have least choice, and so choose first.
            distances = np.hypot(*(self._spots[:, None] - self._spots).T)
            rest += np.argsort(-np.exp(-distances / 40).sum(axis=0), kind="stable").tolist()
        return labels | {router: False for router in rest if router not in labels}

    def _texts(self, router: int) -> set[str]:
        return {self._text(router, snapshot) for snapshot in self.snapshots}

    def _text(self, router: int, snapshot: Snapshot) -> str:
        lines = [] if self._names_inside else [style.label(self._network.routers[router], 16)]
        if snapshot.kind[router] not in ("destination", "crashed"):
            lines.append(self._show(snapshot.weight[router]))
            if snapshot.wrong[router] and len(self.snapshots) == 1:
                lines.append(f"(best {self._show(snapshot.optimum[router])})")
        return "\n".join(lines)

    def _show(self, weight: Weight) -> str:
        metric = self._subject.scenario.metric
        value = metric.value(weight)
        if isinstance(value, float) and metric.name != "reliable":
            return metric.show_value(float(f"{value:.3g}"))
        return metric.show(weight)

    def _price(self, pair: tuple[int, int], snapshot: Snapshot) -> str:
        """The value of the best link between two routers, each way if that differs."""
        metric, ends = self._subject.scenario.metric, [self._network.routers[n] for n in pair]
        ways = (snapshot.network.between(*ends), snapshot.network.between(*ends[::-1]))
        best = [min(metric.weigh([link]) for link in links) for links in ways if links]
        return " / ".join(dict.fromkeys(map(self._show, best)))

    def _place_prices(self) -> dict[tuple[int, int], Array]:
        if len(self._pairs) > (MOST_PRICED if self._names_inside else MOST_PRICED // 2):
            return {}
        prices = {pair: {self._price(pair, s) for s in self.snapshots} for pair in self._pairs}
        if set().union(*prices.values()) <= {"1", ""}:
            return {}
        places = {}
        for (pair, texts), (one, other) in zip(prices.items(), self._segments, strict=True):
            box = np.max([text_size(text, self._font - 1.5) for text in texts], axis=0)
            normal = (other - one)[::-1] * (1, -1) / math.dist(one, other)
            aside = normal * (np.abs(normal) @ box / 2 + 4)
            along = [one + (other - one) * share for share in (0.5, 0.38, 0.62)]
            centres = np.array([spot + side for spot in along for side in (aside, -aside)])
            if (place := self._room.among(centres, box)) is not None:
                places[pair] = place
        return places

    def draw(self, snapshot: Snapshot) -> None:
        """In place of whatever snapshot was drawn before."""
        axes, radius = self._axes, self._radius
        for artist in (*axes.collections, *axes.lines, *axes.texts):
            artist.remove()
        up = self._up(snapshot)
        thin = min(1.1, radius / 4)
        axes.add_collection(LineCollection([*self._segments[up]], color=style.PALE, lw=thin))
        axes.add_collection(LineCollection([*self._segments[~up]], gid="down", **FAILED))
        middles = self._segments[~up].mean(axis=1).T
        axes.plot(*middles, "x", color=style.INK, ms=8, mew=1.8, zorder=5)

        for kind, look in LOOKS.items():
            routers = np.flatnonzero(snapshot.kind == kind)
            size = 2 * look.size * (max(radius, 4.5) if kind == "destination" else radius)
            axes.plot(
                *self._spots[routers].T, look.marker, mfc=look.fill, mec=look.edge, ms=size,
                mew=thin, zorder=5 if kind == "destination" else 4, gid=kind,
            )  # fmt: skip
            if kind == "packets arrive" and self._shaded:
                values = self._quantity.of(self._subject.scenario.metric, snapshot.weight[routers])
                fills = self._shading.to_rgba(values / self._unit)
                axes.scatter(*self._spots[routers].T, (size + thin) ** 2, fills, lw=0, zorder=4.1)
            if kind in ARROWS:
                shapes = self._arrows(routers, snapshot.next_hop, 1.3 if kind == "in a loop" else 1)
                axes.add_collection(PolyCollection(shapes, color=ARROWS[kind], lw=0, zorder=3))
        self._write(snapshot)

    def _arrows(self, routers: Array, next_hop: Array, boldness: float) -> list[Array]:
        routers = routers[next_hop[routers] != NOBODY]
        tails, tips = (self._spots[ends] @ (1, 1j) for ends in (routers, next_hop[routers]))
        length = np.abs(tips - tails)
        shaft = np.clip(self._radius / 5, 0.3, 1.0) * boldness  # half of its width
        start = np.minimum(self._radius * 0.8, length / 4)
        end = length - np.minimum(self._radius * 1.2 + shaft, length / 4 + self._radius / 2)
        head = np.minimum(8 * shaft, (end - start).clip(0) * 0.7)
        side = [start + 1j * shaft, end - head + 1j * shaft, end - head + 0.45j * head]
        outline = np.array([*side, end, *np.conj(side[::-1])])
        # Two routers that point at each other each keep to their right.
        outline -= 3.2j * shaft * (next_hop[next_hop[routers]] == routers)
        corners = (tails + outline * (tips - tails) / length).T
        return list(np.stack([corners.real, corners.imag], axis=2))

    def _write(self, snapshot: Snapshot) -> None:
        centred: dict[str, Any] = {"ha": "center", "zorder": 6}
        outline = withStroke(linewidth=2.6, foreground="white")
        halo = centred | {"va": "center", "path_effects": [outline]}
        if not self._few:  # Its few labels lie amid a thicket of links.
            halo["bbox"] = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.9}
        for router, (centre, box) in self._places.items():
            (x, y), spot = centre, self._spots[router]
            self._axes.text(x, y, self._text(router, snapshot), size=self._font, **halo)
            nearest = spot.clip(centre - box / 2, centre + box / 2)
            if math.dist(nearest, spot) > max(self._radius, 4.5) + 5:
                self._axes.plot(*np.transpose([spot, nearest]), color=style.INK, linewidth=0.5)
        for pair, (x, y) in self._prices.items():
            price = self._price(pair, snapshot)
            self._axes.text(x, y, price, size=self._font - 1.5, color=style.GREY, **halo)
        for router, (x, y) in enumerate(self._spots if self._names_inside else ()):
            dark = snapshot.kind[router] in ("destination", "packets arrive")
            self._axes.text(
                x, y, style.label(self._network.routers[router]), size=self._radius * 0.85,
                weight="bold", color="white" if dark else style.INK, va="center_baseline",
                **centred,
            )  # fmt: skip


def _linked(network: Network) -> set[tuple[int, int]]:
    ends = ((network.index[link.source], network.index[link.target]) for link in network.links)
    return {(min(pair), max(pair)) for pair in ends}
