"""Sriram, Manimaran and Siva Ram Murthy's depth-first search, which tries preferred links first."""

import math
from collections.abc import Callable

from dvemu.network import Link
from dvemu.oracle.constrained.problem import DELAY, Problem, Route

# Given a link's cost, the least delay to the target by way of it, and the delay that is left.
Preference = Callable[[float, float, float], float]


def sms_cdp(problem: Problem) -> Route | None:
    """Prefer the least product of cost and delay."""
    return _first_route(problem, lambda cost, delay, _: cost * delay)


def sms_rdm(problem: Problem) -> Route | None:
    """Prefer the least cost for the delay that would be left over."""
    return _first_route(
        problem, lambda cost, delay, left: cost / (left - delay) if left > delay else math.inf
    )


def _first_route(problem: Problem, preference: Preference) -> Route | None:
    fastest = problem.fastest_tails()

    def rank(link: Link) -> float:
        delay = DELAY(link) + fastest.weight(link.target)
        return preference(link.cost, delay, problem.max_delay - route.delay)

    stack = [Route()]
    while stack:
        route = stack.pop()
        if (router := problem.end(route)) == problem.target:
            return route
        problem.budget.spend(len(exits := problem.network.outgoing[router]))
        hopeful = [link for link in exits if problem.can_cross(route, link, fastest)]
        for link in sorted(hopeful, key=rank)[::-1]:  # The favourite goes on top.
            if not route.has_left(link.target):
                stack.append(route.then(link))
    return None
