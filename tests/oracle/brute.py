"""Small random multigraphs, and answers by trying every path. Nothing here uses a metric."""

import math
from itertools import pairwise

from hypothesis import strategies as st

from dvemu.network import Link, Network

UNITS = 5
SOURCE, TARGET = "A", "B"


@st.composite
def networks(draw, costs=(0, 1, 1, 2, 3, 7), most_routers=6, most_links=11):
    """With ties, zero costs, and one-way and parallel links."""
    random = draw(st.randoms(use_true_random=True))
    routers = "ABCDEFGHIJ"[: random.choice([2, *range(4, most_routers + 1), most_routers])]
    one_way = random.choice([0, 0.3, 1])
    links = [
        Link(
            *random.sample(routers, 2),
            float(random.choice(costs)),
            delay=float(random.choice([0, 1, 1, 2, 5])),
            bandwidth=float(random.choice([1, 2, 4, 5, 8, 10])),
            loss=random.choice([0, 0.1, 0.5]),
            units=random.getrandbits(UNITS) | random.getrandbits(UNITS),
            directed=random.random() < one_way,
        )
        for _ in range(random.randint(len(routers) - 2, most_links))
    ]
    return Network.of(links, routers)


def numbered_paths(network, source, target, passed=()):
    """Every simple path, as (link number, link) pairs."""
    if source == target:
        yield ()
        return
    for number, link in enumerate(network.links):
        for arc in [link] if link.directed else [link, link.reversed()]:
            if arc.source == source and arc.target not in passed:
                for rest in numbered_paths(network, arc.target, target, (*passed, source)):
                    yield ((number, arc), *rest)


def all_paths(network, source=SOURCE, target=TARGET):
    return [[arc for _, arc in path] for path in numbered_paths(network, source, target)]


def cost(links):
    return sum(link.cost for link in links)


def delay(links):
    return sum(link.delay for link in links)


def width(links):
    return min(link.bandwidth for link in links)


def runs(links):
    """Every run of units that is free on all the links, whether or not it lies in a longer one."""
    free = {unit for unit in range(UNITS) if all(link.units >> unit & 1 for link in links)}
    return [(a, b) for a in free for b in free if a <= b and free >= set(range(a, b + 1))]


def time(links, size, mode):
    """Follow the message from router to router, as section 1 of the paper describes it."""
    flow = width(links) if mode == "I" else links[0].bandwidth
    head, tail = links[0].delay, links[0].delay + size / flow  # when its two ends arrive
    for link in links[1:]:
        out = min(flow, link.bandwidth) if mode in ("I", "II", "IIa") else link.bandwidth
        stored = {"IIa": out < flow, "IIIa": out > flow, "IV": True}.get(mode, False)
        start = tail if stored else max(head, tail - size / out)
        head, tail, flow = start + link.delay, start + size / out + link.delay, out
    return tail


def score(metric, links):
    """How good a path is, less being better, or None if the metric rules it out."""
    match metric.name:
        case "shortest":
            return (cost(links),)
        case "hops":
            return (len(links),)
        case "delay":
            return (delay(links),)
        case "widest":
            return (-width(links),)
        case "reliable":
            return (-math.prod(1 - link.loss for link in links),)
        case "shortest-widest":
            return -width(links), cost(links)
        case "widest-shortest":
            return cost(links), -width(links)
        case "quickest":
            return (time(links, metric.size, metric.mode),)
        case "spectrum":
            fits = any(b - a + 1 >= metric.width for a, b in runs(links))
            return (cost(links),) if fits else None
        case "constrained":
            return (cost(links),) if delay(links) <= metric.max_delay else None
    raise AssertionError(metric.name)


def scores(network, metric, source=SOURCE, target=TARGET):
    """Those of all paths, best first."""
    return sorted(filter(None, (score(metric, p) for p in all_paths(network, source, target))))


def assert_simple(network, path, source=SOURCE, target=TARGET):
    assert (path.routers[0], path.routers[-1]) == (source, target)
    assert len(set(path.routers)) == len(path.routers)
    assert [(link.source, link.target) for link in path.links] == list(pairwise(path.routers))
    assert all(link in network.arcs for link in path.links)


def line(bandwidths, delay=1):
    """Routers 0, 1, 2, ... in a row."""
    return Network.of(
        Link(str(i), str(i + 1), bandwidth=bandwidth, delay=delay)
        for i, bandwidth in enumerate(bandwidths)
    )


def summary(paths):
    return [("-".join(path.routers), path.value) for path in paths]
