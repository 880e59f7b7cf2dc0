import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dvemu import InputError, load_network, oracle
from dvemu.oracle.paths import link_numbers
from tests.oracle import brute
from tests.oracle.brute import summary


@pytest.mark.parametrize("exact", [True, False])
def test_the_rebuilt_example_has_two_and_no_third(exact):
    paths = oracle.disjoint_paths(load_network("k-shortest"), 1, 6, k=3, exact=exact)
    assert summary(paths) == [("1-4-3-6", 3), ("1-2-4-5-6", 5)]


def test_deleting_the_shortest_path_hides_a_pair():
    trap = load_network("disjoint-trap")
    assert summary(oracle.disjoint_paths(trap, "s", "t", exact=False)) == [("s-a-b-t", 3)]
    assert summary(oracle.disjoint_paths(trap, "s", "t")) == [("s-b-t", 4), ("s-a-t", 5)]


def best_choice(paths, k):
    """The most paths without a shared link, up to k, and their least total cost, negated."""
    options = [(0, 0)]
    for i, path in enumerate(paths if k else []):
        count, total = best_choice([p for p in paths[i + 1 :] if not p.keys() & path.keys()], k - 1)
        options.append((count + 1, total - brute.cost(path.values())))
    return max(options)


@given(brute.networks(), st.sampled_from([1, 2, None]))
def test_exact_is_the_best_choice_and_greedy_no_better(network, k):
    numbers, found = link_numbers(network), {}
    for exact in (True, False):
        paths = oracle.disjoint_paths(network, "A", "B", k=k, exact=exact)
        crossed = [numbers[id(link)] for path in paths for link in path.links]
        assert len(set(crossed)) == len(crossed)
        for path in paths:
            brute.assert_simple(network, path)
        found[exact] = len(paths), -sum(path.value for path in paths)
    every = list(map(dict, brute.numbered_paths(network, "A", "B")))
    assert found[False] <= found[True] == best_choice(every, k or 99)


def test_exact_is_the_least_cost_flow_of_networkx_where_greedy_is_not():
    greedy_lost = 0
    for seed in range(40):
        graph, draw = nx.gnm_random_graph(14, 34, seed, directed=seed % 2), random.Random(seed)
        for edge in graph.edges.values():
            edge.update(weight=draw.choice([0, 1, 2, 9, 20]), capacity=1)
        both_ways = graph.to_directed()
        flow = nx.max_flow_min_cost(both_ways, 0, 1)
        paths = oracle.disjoint_paths(graph, 0, 1)
        assert len(paths) == nx.edge_connectivity(graph, 0, 1)
        assert sum(path.value for path in paths) == nx.cost_of_flow(both_ways, flow)
        greedy_lost += summary(paths) != summary(oracle.disjoint_paths(graph, 0, 1, exact=False))
    assert greedy_lost >= 3


def test_widest_paths_are_disjoint_only_greedily():
    network = load_network("widest-steps")
    paths = oracle.disjoint_paths(network, 1, 5, metric="widest", exact=False)
    assert [path.value for path in paths] == [20, 10]
    with pytest.raises(InputError, match="exact=False"):
        oracle.disjoint_paths(network, 1, 5, metric="widest")
