import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from dvemu.scenario import load_network
from dvemu.scenario.summary import summarize


@given(st.integers(1, 40), st.integers(0, 60), st.integers(0, 1000))
def test_parts_and_diameter_agree_with_networkx(routers, links, seed):
    graph = nx.gnm_random_graph(routers, links, seed)
    largest = graph.subgraph(max(nx.connected_components(graph), key=len))
    summary = summarize(load_network(graph))
    assert summary.components == nx.number_connected_components(graph)
    assert (summary.hop_diameter, summary.hop_diameter_exact) == (nx.diameter(largest), True)


def test_a_diameter_that_takes_too_long_to_prove_is_marked():
    summary = summarize(load_network("ring:100"), effort=1000)
    assert (summary.hop_diameter, summary.hop_diameter_exact) == (50, False)
