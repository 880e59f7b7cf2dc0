import math
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dvemu
from dvemu.network import Link, Network
from dvemu.render.layout import positions


def drawn(graph):
    return positions(Network.from_networkx(graph))


def test_a_line_is_horizontal_and_in_order_however_it_was_listed():
    spots = positions(Network.of([Link("B", "C"), Link("A", "B"), Link("D", "C")]))
    assert sorted(spots, key=spots.get) == ["A", "B", "C", "D"]
    assert len({y for _, y in spots.values()}) == 1


@pytest.mark.parametrize("size", [3, 4, 5, 12])
def test_a_ring_is_round(size):
    points = np.array(list(drawn(nx.cycle_graph(size)).values()))
    assert np.ptp(np.hypot(*(points - points.mean(axis=0)).T)) < 1e-5
    assert np.hypot(*(points - np.roll(points, 1, axis=0)).T) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(("rows", "columns"), [(2, 5), (3, 4), (4, 4), (7, 3), (40, 50)])
def test_a_grid_is_square(rows, columns):
    graph = nx.grid_2d_graph(rows, columns)
    spots = drawn(graph)
    steps = {tuple(abs(np.subtract(spots[str(a)], spots[str(b)]))) for a, b in graph.edges}
    assert steps == {(0, 1), (1, 0)}


@pytest.mark.parametrize("graph", [nx.star_graph(8), nx.balanced_tree(2, 3), nx.petersen_graph()])
def test_routers_of_a_small_network_keep_their_distance(graph):
    assert min(math.dist(*pair) for pair in combinations(drawn(graph).values(), 2)) > 0.4


def test_a_map_keeps_the_proportions_of_real_distances():
    network = dvemu.load_network("topohub:sndlib/germany50")
    spots = positions(network)
    scales = [math.dist(spots[k.source], spots[k.target]) / k.delay for k in network.links]
    assert max(scales) / min(scales) < 1.2


def test_a_map_is_not_torn_at_the_date_line():
    places = {"Sydney": (151.2, -33.9), "Suva": (178.4, -18.1), "Apia": (-171.8, -13.8)}
    spots = positions(Network(tuple(places), (), places))
    assert sorted(spots, key=spots.get) == list(places)


def test_a_router_without_coordinates_lies_between_its_neighbours():
    line = Network.of([Link("A", "B"), Link("B", "C")], positions={"A": (0, 0), "C": (4, 2)})
    spots = positions(line)
    assert spots["B"] == pytest.approx(np.add(spots["A"], spots["C"]) / 2)


coordinate = st.integers(-2, 2) | st.floats(allow_nan=False, allow_infinity=False)


@given(
    st.integers(0, 14),
    st.integers(0, 20),
    st.dictionaries(st.integers(0, 13).map(str), st.tuples(coordinate, coordinate)),
)
def test_every_router_has_a_spot_of_its_own_and_always_the_same(size, links, places):
    network = Network.from_networkx(nx.gnm_random_graph(size, links, seed=links))
    network = replace(network, positions=places)
    spots = positions(network)
    assert len(set(spots.values())) == size
    assert np.isfinite(list(spots.values())).all()
    assert positions(network) == spots


def test_a_large_network_keeps_its_links_short():
    network = replace(dvemu.load_network("topohub:backbone/world"), positions={})
    spots = positions(network)
    longest = max(math.dist(spots[k.source], spots[k.target]) for k in network.links)
    assert longest < np.ptp(list(spots.values()), axis=0).max() / 8
