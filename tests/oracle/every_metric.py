import pytest
from hypothesis import settings

from dvemu.metrics import make_metric
from dvemu.metrics.quickest import MODES

SIMPLE = [make_metric(name) for name in ("shortest", "hops", "delay", "widest", "reliable")]
COMPOUND = [
    make_metric("shortest-widest"),
    make_metric("widest-shortest"),
    make_metric("spectrum"),
    make_metric("spectrum", width=2),
    make_metric("constrained", max_delay=4),
    make_metric("quickest", size=0, mode="IIa"),
    *(make_metric("quickest", size=40, mode=mode) for mode in MODES),
]


def each(metrics):
    """Run a property test once for each metric, on a share of the usual number of examples."""
    by_metric = pytest.mark.parametrize("metric", metrics, ids=lambda m: repr(m).replace(" ", ""))
    return lambda test: by_metric(settings(max_examples=settings().max_examples // 3)(test))
