"""Random turns, and answers by trying every walk. Nothing here uses the oracle."""

from dataclasses import replace

from hypothesis import strategies as st

from dvemu.network import Turn
from tests.oracle import brute


@st.composite
def networks(draw, longest=4, most_routers=5, most_links=7):
    """Turns begin where paths from A go, and overlap often."""
    network = draw(brute.networks(most_routers=most_routers, most_links=most_links))
    random, turns = draw(st.randoms(use_true_random=True)), []
    for _ in range(random.randint(1, 8)):
        path = [random.choice(["A", *network.routers])]
        for _ in range(random.randint(2, longest - 1)):
            exits = [arc.target for arc in network.outgoing[path[-1]]]
            if exits:
                path.append(random.choice([r for r in exits if r not in path] or exits))
        values = {"cost": [0, 9, 30], "delay": [0, 9], "bandwidth": [0.5, 20], "loss": [0, 0.9]}
        changes = {n: random.choice(v) for n, v in values.items() if random.random() < 0.8}
        if len(path) > 2 and changes:
            turns.append(Turn(tuple(path), changes))
    return replace(network, turns=tuple(turns))


def last_link(network, routers, link):
    """The link by which a walk along these routers ended, with its turns applied."""
    for turn in sorted(network.turns, key=lambda turn: len(turn.path)):
        if routers[-len(turn.path) :] == turn.path:
            link = replace(link, **turn.changes)
    return link


def numbered_walks(network, source=brute.SOURCE, target=brute.TARGET):
    """As (link number, link) pairs. None is twice in one place with as much behind it as a turn
    sees, since cutting out what lies between would change no link after it."""
    turns = [turn.path for turn in network.turns]
    arcs = [
        (number, arc)
        for number, link in enumerate(network.links)
        for arc in ([link] if link.directed else [link, link.reversed()])
    ]

    def walks(routers, seen):
        begun = {(t, n) for t in turns for n in range(2, len(t)) if routers[-n:] == t[:n]}
        if routers[-1] == target:
            yield ()
        elif (state := (routers[-1], begun)) not in seen:
            for number, arc in arcs:
                if arc.source == routers[-1]:
                    longer = (*routers, arc.target)
                    step = number, last_link(network, longer, arc)
                    yield from ((step, *rest) for rest in walks(longer, [*seen, state]))

    return list(walks((source,), []))


def all_walks(network, source=brute.SOURCE, target=brute.TARGET):
    return [[arc for _, arc in walk] for walk in numbered_walks(network, source, target)]


def assert_true(network, path, source=brute.SOURCE, target=brute.TARGET):
    """The path is a walk, and each link has the values that the turns give it."""
    assert (path.routers[0], path.routers[-1]) == (source, target)
    for place, link in enumerate(path.links):
        so_far = path.routers[: place + 2]
        assert link in [last_link(network, so_far, arc) for arc in network.between(*so_far[-2:])]
