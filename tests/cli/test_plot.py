import json
from itertools import cycle
from xml.etree import ElementTree

import matplotlib
import pytest
from PIL import Image

from dvemu.metrics import METRICS
from dvemu.protocols import PROTOCOLS
from tests.helpers import invoke

METRIC_FLAGS = {"quickest": ["--size", "1500B"], "constrained": ["--max-delay", "1s"]}


def plot(source, path, *arguments):
    outcome = invoke("plot", source, "-o", path, "--dpi", 40, *arguments)
    assert (outcome.status, outcome.err) == (0, "")
    return path


def ring(folder, names="ABC"):
    links = [
        {"from": a, "to": b, "cost": n, "delay": n / 1000, "bandwidth": n * 1e6, "units": f"0-{n}"}
        for n, (a, b) in enumerate(zip(names, [*names[1:], names[0]], strict=True), 1)
    ]
    path = folder / "ring.json"
    path.write_text(json.dumps({"links": links, "events": [{"fail": [*names[:2]]}]}))
    return path


@pytest.mark.parametrize(("name", "magic"), [("PNG", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?")])
def test_each_format_gives_the_same_bytes_every_time(tmp_path, name, magic):
    before = dict(matplotlib.rcParams)
    one, other = (plot("ring:3", tmp_path / f"{n}.{name}").read_bytes() for n in "ab")
    assert one.startswith(magic)
    assert one == other
    assert dict(matplotlib.rcParams) == before


def test_a_gif_has_a_frame_for_each_round_with_a_change(tmp_path):
    with Image.open(plot("line:3", tmp_path / "a.gif", "--timing", "rounds")) as gif:
        assert (gif.format, gif.n_frames, gif.info["loop"]) == ("GIF", 3, 0)


@pytest.mark.parametrize(
    ("kind", "metric"),
    [
        ("staircase", "shortest"),
        ("tree", "shortest"),
        ("convergence", "shortest"),
        ("compare", "shortest"),
        ("envelope", "quickest"),
        ("spectrum", "spectrum"),
    ],
)
def test_names_stay_text(tmp_path, kind, metric):
    source = ring(tmp_path, ["$\\frac{$", "_$b$", "</svg>"])
    flags = ["--figure", kind, "--metric", metric, *METRIC_FLAGS.get(metric, ())]
    svg = plot(source, tmp_path / "a.svg", "--title", "$\\frac{$ \x07 東京 [bold]", *flags)
    assert ElementTree.parse(svg).getroot().tag.endswith("svg")
    assert "<!-- $\\frac{$ \ufffd 東京 [bold] -->" in svg.read_text("utf-8")


@pytest.mark.parametrize(
    ("flag", "name", "kind"),
    [
        *zip(cycle(["--metric"]), METRICS, cycle(["staircase", "tree"])),
        *zip(cycle(["--protocol"]), PROTOCOLS, cycle(["convergence", "staircase", "tree"])),
    ],
)
def test_every_metric_and_protocol_can_be_drawn(tmp_path, flag, name, kind):
    flags = [flag, name, "--figure", kind, *METRIC_FLAGS.get(name, ())]
    with Image.open(plot(ring(tmp_path), tmp_path / "a.png", *flags)) as picture:
        assert len(picture.getcolors(10**6)) > 50


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o a.jpg", ".png, .svg, .pdf, .gif"),
        ("-o no/a.png", "no folder"),
        ("-o a.gif --figure compare", "a GIF shows"),
        ("-o a.png --figure envelope", "--metric quickest"),
        ("-o a.png --at soon", "--at"),
        ("-o a.png --from Z", "no router 'Z'"),
        ("-o a.png --figure tree --protocol rip --protocol babel", "shows one run"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    outcome = invoke("plot", "ring:3", *arguments.split())
    assert outcome.status == 2
    assert message in outcome.err
    assert not list(tmp_path.iterdir())
