"""What many tests share: the command line, random scenarios, and networkx as the judge."""

import contextlib
import io
import json
from dataclasses import dataclass

import networkx as nx
from hypothesis import strategies as st

from dvemu.cli import execute


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads(self.out, parse_constant=refuse)


def invoke(*arguments):
    """Run `dvemu` with these arguments in this process. An uncaught exception fails the test."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = execute([str(argument) for argument in arguments])
    return Outcome(status, out.getvalue(), err.getvalue())


COSTS = st.integers(1, 9)


@st.composite
def links(draw, most=7, costs=COSTS, one_way=True):
    """The `links:` of a scenario, some parallel or one-way, each with every attribute."""
    names = "ABCDEFGHIJKL"[: draw(st.integers(2, most))]
    pairs = st.permutations(names).map(lambda order: order[:2])
    tree = [(draw(st.sampled_from(names[:i])), names[i]) for i in range(1, len(names))]
    return [
        {
            "from": one,
            "to": other,
            "cost": draw(costs),
            "delay": draw(st.sampled_from([0.001, 0.002, 0.005, 0.02])),
            "bandwidth": draw(st.sampled_from([1, 2, 5, 10])),
            "directed": one_way and draw(st.integers(0, 5)) == 5,
        }
        for one, other in tree + draw(st.lists(pairs, max_size=len(names) + 1))
    ]


@st.composite
def events(draw, links, timing="async", costs=COSTS, most=5):
    """Events on these links: each after the network has settled, or all on each other's heels."""
    overlapping, time, drawn = draw(st.booleans()), 0, []
    for _ in range(draw(st.integers(0, most))):
        link = draw(st.sampled_from(links))
        kind = draw(st.sampled_from(["fail", "fail", "restore", "change", "crash", "restart"]))
        event = {kind: link["from"] if kind in ("crash", "restart") else [link["from"], link["to"]]}
        if kind == "change":
            event |= {"cost": draw(costs), "bandwidth": draw(st.sampled_from([1, 2, 5, 10]))}
        if overlapping:
            time += draw(st.integers(0, 6))
            event["at"] = time if timing == "rounds" else time * 0.003
        drawn.append(event)
    return drawn


@st.composite
def scenarios(draw, most=7, costs=COSTS, one_way=True):
    """A dictionary for `dvemu.run`, with no protocol or metric."""
    drawn, timing = draw(links(most, costs, one_way)), draw(st.sampled_from(["async", "rounds"]))
    return {
        "links": drawn,
        "events": draw(events(drawn, timing, costs)),
        "timing": timing,
        "seed": draw(st.integers(1, 1000)),
    }


def final_graph(scenario):
    """The network after a scenario's events, worked out with none of dvemu's code."""
    every = [dict(link) for link in scenario["links"]]
    failed, crashed = set(), set()
    for event in scenario.get("events", ()):
        if "fail" in event:
            failed.add(frozenset(event["fail"]))
        failed.discard(frozenset(event.get("restore", ())))
        crashed = (crashed | {event.get("crash")}) - {event.get("restart")}
        for link in every:
            if {link["from"], link["to"]} == set(event.get("change", ())):
                link.update(event)
    graph = nx.MultiDiGraph()
    for link in every:
        ends = link["from"], link["to"]
        graph.add_nodes_from(ends)
        if frozenset(ends) not in failed and not crashed & set(ends):
            graph.add_edge(*ends, **link)
            if not link.get("directed"):
                graph.add_edge(*ends[::-1], **link)
    return graph


def values(result):
    return {r: {d: e.value for d, e in table.items()} for r, table in result.tables.items()}


def distances(graph, weight="cost", below=float("inf")):
    """What `values` should be, by networkx."""
    return {
        router: {d: length for d, length in row.items() if d != router and length < below}
        for router, row in nx.all_pairs_dijkstra_path_length(graph, weight=weight)
    }
