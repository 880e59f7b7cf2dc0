from itertools import combinations

import dvemu
from tests.protocols.family import run_with_messages, said


def test_it_explores_outdated_paths_and_records_each():
    result = dvemu.run("path-vector")
    history = result.history("D")
    at_a = [history.detail(row) for row in range(history.size) if history.router[row] == 0]
    assert [detail and str(detail) for detail in at_a] == ["A-C-D", "A-B-C-D", None]
    assert [loop.routers for loop in result.phases[1].loops] == [("A", "B")]


def test_no_announced_path_repeats_a_router():
    links = [f"{a} {b}" for a, b in combinations("ABCDE", 2)] + ["A X"]
    result = run_with_messages(links, "X", [{"fail": ["A", "X"]}], protocol="path-vector")
    paths = [route.path for _, _, route in said(result)]
    assert all(len(set(path)) == len(path) for path in paths)
    assert max(map(len, paths)) > 4


def test_pausing_shortens_the_exploration():
    links = [
        {"from": a, "to": b, "cost": 1 + a * b % 7, "delay": (1 + (a + 3 * b) % 10) / 1000}
        for a, b in combinations(range(8), 2)
    ]
    scenario = {"links": links, "events": [{"crash": 0}], "destinations": [0]}
    paced, bare = (dvemu.run(scenario, protocol="path-vector", pause=p) for p in ("auto", "none"))
    assert paced.agrees
    assert bare.agrees
    assert bare.phases[1].messages > 2 * paced.phases[1].messages
