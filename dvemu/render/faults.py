"""A counterexample in words, for the hunter and the grader."""

from dvemu.analysis.findings import Incident, Mismatch
from dvemu.render import words
from dvemu.scenario import Scenario
from dvemu.units import plural


def size(scenario: Scenario) -> str:
    network = scenario.network
    parts = [plural(len(network.routers), "router"), plural(network.link_count, "link")]
    return words.listed(parts + [plural(len(scenario.events), "event")] * bool(scenario.events))


def loop(found: Incident) -> str:
    circle = " → ".join([*found.routers, found.routers[0]])
    return f"Packets for {found.destination} go round {circle}."


def counting(found: Incident) -> str:
    return f"{words.listed(found.routers)} count to infinity towards {found.destination}."


def mismatch(scenario: Scenario, found: Mismatch) -> str:
    router, target, show = found.router, found.destination, scenario.metric.show_value
    if found.value is None:
        return f"{router} ends with no route to {target}, but the best is {show(found.optimum)}."
    has = f"{router} ends with {show(found.value)} to {target} via {found.next_hop}"
    if found.optimum is None:
        return f"{has}, but {target} cannot be reached."
    if found.value == found.optimum:
        return f"{has}, but that next hop does not deliver it."
    return f"{has}, but the best is {show(found.optimum)}."
