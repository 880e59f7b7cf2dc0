import math
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dvemu
from dvemu.emulate import emulate
from dvemu.protocols.rip import Request, Rip
from tests.helpers import distances, final_graph, scenarios, values


def run(links, *events, **options):
    scenario = dvemu.load_scenario(
        {"links": links, "events": list(events)}, protocol="rip", **options
    )
    return emulate(scenario, keep_messages=True)


def changes(result, router, destination, after=0):
    history = result.history(destination)
    return [
        (history.time[row], history.weight[row], history.names[history.next_hop[row]])
        for row in range(history.size)
        if history.names[history.router[row]] == router and history.time[row] >= after
    ]


def offers(result, sender, receiver, destination):
    """(when it arrived, what it said) for each message that names the destination."""
    directory = result.trace.directory
    ends = directory.number[sender], directory.number[receiver]
    every = (
        (sent.arrival, Rip.offer(sent.message, destination, directory))
        for sent in result.trace.messages
        if (sent.sender, sent.receiver) == ends and sent.arrival is not None
    )
    return [(time, offer) for time, offer in every if offer is not None]


@pytest.mark.parametrize("seed", range(4))
def test_an_equal_offer_does_not_refresh_the_route(seed):
    square = ["D A", "A C", "C B", "B D 2"]
    equalise = {"at": 50, "change": ["B", "D"], "cost": 1}
    result = run(square, equalise, {"at": 100, "crash": "A", "silent": True}, seed=seed)
    last_word = offers(result, "A", "C", "D")[-1][0]
    (died, dead, _), (found, value, via) = changes(result, "C", "D", after=50)
    assert (died, dead) == (pytest.approx(last_word + 180), math.inf)
    assert (value, via) == (2, "B")
    assert found <= died + 35.01
    assert result.agrees


def test_timeout_and_garbage_collection():
    result = run(["D A", "A B"], {"at": 100, "crash": "D", "silent": True}, until=900)
    [(died, _, _)] = changes(result, "A", "D", after=100)
    assert died == pytest.approx(offers(result, "D", "A", "D")[-1][0] + 180)
    assert any(time > died + 30 for time, _ in offers(result, "B", "A", "D"))  # It hears 16 again.
    assert died + 120 - 35 <= offers(result, "A", "B", "D")[-1][0] <= died + 120.01


def test_a_cut_invalidates_every_route_and_silences_the_link():
    result = run(["A B", "B C", "C D"], {"at": 100, "fail": ["A", "B"]}, until=300)
    assert [changes(result, "A", d, after=100)[0][:2] for d in "BCD"] == [(100, math.inf)] * 3
    assert not [
        m for m in result.trace.messages if m.time >= 100 and {m.sender, m.receiver} == {0, 1}
    ]
    assert result.tables["A"] == {}


def test_a_worse_metric_from_the_next_hop_is_adopted():
    result = run(["A B", "B C"], {"change": ["B", "C"], "cost": 5})
    assert [value for _, value, _ in changes(result, "A", "C")] == [2, 6]


def test_equal_next_hops_do_not_flap_and_the_chosen_one_is_poisoned():
    result = run(["A B", "B D", "A C", "C D"], until=600)
    [(_, _, chosen)] = changes(result, "A", "D")
    other = {"B": "C", "C": "B"}[chosen]
    assert {offer for _, offer in offers(result, "A", chosen, "D")} == {math.inf}
    assert {offer for _, offer in offers(result, "A", other, "D")} == {2}
    assert result.agrees


def test_a_restart_in_mid_period_expires_no_live_route():
    result = run(["A B", "B C"], {"at": 105, "restart": "C"}, until=900)
    assert not changes(result, "A", "C", after=100) + changes(result, "B", "C", after=100)
    assert result.phases[-1].converged_at < 105.01  # Its request is answered at once.
    assert result.agrees


def test_a_new_cost_does_not_put_off_a_timeout():
    events = (
        {"at": 100, "fail": ["A", "B"], "silent": True},
        {"at": 200, "change": ["A", "B"], "cost": 2},
    )
    result = run(["A B"], *events)
    died = changes(result, "A", "B")[-1][0]
    assert died == pytest.approx(offers(result, "B", "A", "B")[-1][0] + 180)


def test_fifteen_hops_are_reachable_and_sixteen_are_not():
    result = run([f"R{i} R{i + 1}" for i in range(19)])
    assert max(entry.value for entry in result.tables["R0"].values()) == 15
    assert result.phases[0].causes == {"beyond-infinity": 2 * (4 + 3 + 2 + 1)}


def test_the_rfc_example():
    result = run(["A B", "A C", "B C", "B D", "C D 10"], {"fail": ["B", "D"]})
    assert [result.tables[router]["D"].value + 1 for router in "CAB"] == [11, 12, 12]


def test_updates_keep_their_distance():
    result = run([f"R{i} R{i + 1}" for i in range(9)], until=400, horizon="none")
    sent = [m for m in result.trace.messages if (m.sender, m.receiver) == (0, 1)]
    assert isinstance(sent[0].message, Request)
    triggered = [b - a for a, b in pairwise(m.time for m in sent[2:] if m.time < 24)]
    periodic = [b - a for a, b in pairwise(m.time for m in sent if m.time > 80)]
    assert min(triggered) >= 1
    assert 25 <= min(periodic) < max(periodic) <= 35


def test_split_horizon_omits_the_route():
    assert not offers(run(["A B", "B C"], horizon="split"), "A", "B", "C")


def test_without_triggered_updates_a_line_can_count():
    def counted(**options):
        runs = (run(["A B", "B C"], {"fail": ["A", "B"]}, seed=s, **options) for s in range(8))
        return any(result.observed["count_to_infinity"] for result in runs)

    assert counted(horizon="none", triggered="none")
    assert not counted(horizon="none", triggered="none", hold_down=180)


def test_hold_down_delays_even_a_good_route():
    result = run(["A B", "B C", "A C"], {"at": 100, "fail": ["A", "C"]}, hold_down=90)
    assert 190 <= changes(result, "A", "C", after=100)[-1][0] <= 226
    assert result.agrees


@pytest.mark.parametrize("links", [["A B 0"], ["A B 1.5"]])
def test_other_costs_are_refused(links):
    with pytest.raises(dvemu.InputError, match="--metric hops"):
        run(links)


@given(
    scenarios(costs=st.integers(1, 4)),
    st.sampled_from(["none", "split", "poison"]),
    st.sampled_from([None, 60]),
    st.booleans(),
)
def test_a_settled_run_is_right_and_final(scenario, horizon, hold_down, silent):
    for event in scenario["events"]:
        if "fail" in event or "crash" in event:
            event["silent"] = silent
    options = {"protocol": "rip", "horizon": horizon, "hold_down": hold_down}
    result = dvemu.run(scenario, **options)
    assert values(result) == distances(final_graph(scenario), below=16)
    longer = dvemu.run(scenario, until=result.phases[-1].end + 400, **options)
    assert longer.phases[-1].converged_at == result.phases[-1].converged_at
