"""`dvemu path` under a limit on delay, and under turns."""

import pytest

from dvemu.oracle.constrained import METHODS
from tests.helpers import invoke

DETOUR = """
links: [A B, B C, B D]
turns: [{path: [A, B, C], cost: 9}]
"""


def path(line):
    return invoke("path", *line.split())


def routes(line):
    return [("".join(p["routers"]), p["value"]) for p in path(f"{line} --json").json["paths"]]


def text(line):
    return " ".join(path(line).out.split())


def test_the_default_is_exact_and_keeps_a_limit_that_is_met():
    assert routes("delay-limit s t") == [("sadt", 10)]
    assert routes("delay-limit s t --max-delay 11.9ms") == [("scbt", 11)]
    assert routes("delay-limit s t -k 9") == [("sadt", 10), ("scbt", 11), ("scdt", 18)]
    assert routes("delay-limit s t --bound 9") == []
    assert "Algorithm cbf" in text("delay-limit s t")


def test_a_heuristic_is_marked_as_one():
    assert routes("delay-limit s t --algorithm LARAC") == [("scbt", 11)]
    assert "(not exact)" in text("delay-limit s t --algorithm larac")


def test_all_side_by_side():
    found = path("delay-limit s t --algorithm all --json").json
    excess = {row["algorithm"]: row["excess"] for row in found["algorithms"]}
    assert list(excess) == list(METHODS)
    assert len(excess) == 22
    assert (excess["cbf"], excess["larac"], excess["ldp"], found["paths"][0]["cost"]) == (
        0,
        1,
        8,
        10,
    )
    assert "ldp no 18 8 (80.0%) 3 ms s → c → d → t" in text("delay-limit s t --algorithm all")


def test_all_when_nothing_is_in_time():
    done = path("delay-limit s t --algorithm all --max-delay 1ms")
    assert done.status == 1
    assert "no route from s to t with a delay of at most 1 ms" in done.out


def test_a_spent_budget_is_not_taken_for_a_missing_route():
    line = "delay-limit s t --algorithm a-prune --budget 1"
    assert path(line).status == 1
    assert "ran out of its budget of 1 link tried" in text(line)
    assert "There is no route" not in text(line)
    found = path("delay-limit s t --algorithm all --budget 1 --json").json
    assert found["out_of_budget"]
    assert {row["excess"] for row in found["algorithms"]} == {None}


def test_turns_get_an_exact_algorithm_unless_dijkstra_is_named():
    for name in ("", "--algorithm gta", "--algorithm a-prune", "--algorithm bellman-ford"):
        assert routes(f"turns A E {name}") == [("ABCE", 3)]
        assert "Warning" not in text(f"turns A E {name}")
    assert routes("turns A E --algorithm dijkstra") == [("ACDFE", 4)]
    for flag in ("--algorithm dijkstra", "--steps"):
        assert "It misses A → B → C → E (3)" in text(f"turns A E {flag}")
    assert "dijkstra no 4 1 (33.3%)" in text("turns A E --algorithm all")


def test_the_other_flags_heed_turns():
    assert routes("turns A E --disjoint") == [("ABCE", 3), ("ACDFE", 4)]
    assert routes("turns A E --candidate A,C,E") == [("ACE", 6)]
    assert routes("turns A E --fail A B --fail C D") == [("ACBCE", 4)]
    assert routes("turns A E --bound 2") == []


def test_a_router_is_passed_twice_unless_that_is_forbidden(tmp_path):
    (file := tmp_path / "detour.yaml").write_text(DETOUR)
    assert routes(f"{file} A C") == [("ABDBC", 4)]
    assert routes(f"{file} A C --loop-free") == [("ABC", 10)]


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("delay-limit s --algorithm all", "Name FROM and TO"),
        ("delay-limit s t --algorithm all -k 2", "leave out -k"),
        ("dijkstra s t --algorithm all", "nothing to compare"),
        ("dijkstra s t --algorithm larac", "cannot search under the metric shortest"),
        ("delay-limit s t --budget 0", "--budget"),
        ("turns A E --steps --algorithm bellman-ford", "only dijkstra shows its steps"),
    ],
)
def test_refusals(line, problem):
    done = path(line)
    assert done.status == 2
    assert problem in " ".join(done.err.split())
