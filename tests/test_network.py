import networkx as nx
import pytest
from hypothesis import given

import dvemu
from dvemu import Link, Network
from tests.helpers import links


@given(links())
def test_a_network_survives_networkx(drawn):
    def arcs(network):
        return sorted((a.source, a.target, a.cost, a.delay, a.bandwidth) for a in network.arcs)

    network = dvemu.load_network({"links": drawn})
    assert arcs(Network.from_networkx(network.to_networkx())) == arcs(network)


def test_networkx_names_for_attributes():
    graph = nx.Graph([(1, 2, {"weight": 4, "capacity": "1Gbps", "dist": 200})])
    [link] = Network.from_networkx(graph).links
    assert (link.source, link.cost, link.bandwidth, link.delay) == ("1", 4, 1e9, 0.001)
    with pytest.raises(dvemu.InputError, match="1-2"):
        Network.from_networkx(nx.Graph([(1, 2, {"weight": float("nan")})]))


def test_opposite_one_way_links_count_once():
    one_way = [Link(*ends, directed=True) for ends in ("AB", "BA", "AB", "BC")]
    assert Network.of([*one_way, Link("A", "B")]).link_count == 4
