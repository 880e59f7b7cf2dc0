"""Korkmaz and Krunz's searches, which judge a route together with a tail, and their heirs."""

import math

from dvemu.oracle.constrained.problem import DELAY, Problem, Route
from dvemu.oracle.constrained.simple import fb

SLOTS = 5  # routes kept at each router by kH_MCOP
CHEAPER = 1 - 1e-8  # Beyond the tolerance of sums, so that an equal cost does not pass.


def h_mcop(problem: Problem, k: int = 1) -> Route | None:
    """Dijkstra's algorithm on cost, among the routes that could still arrive in time."""
    fastest = problem.fastest_tails()

    def rank(route: Route) -> tuple[float, float] | None:
        end = problem.end(route)
        arrival = route.delay + fastest.weight(end)
        return (route.cost, arrival) if problem.fits(arrival) and not route.has_left(end) else None

    return next(problem.arrivals(rank, k), None) if problem.source in fastest else None


def kh_mcop(problem: Problem) -> Route | None:
    """H_MCOP with several routes at each router."""
    return h_mcop(problem, SLOTS)


def nr_dclc(problem: Problem) -> Route | None:
    """Feng et al.: improve on the fastest route for as long as H_MCP finds a cheaper one."""
    first = fb(problem)
    return problem.best or _tighten(problem, first)  # `best` is the cheapest of all, if it fits.


def mh_mcop(problem: Problem) -> Route | None:
    """Feng et al.: improve on H_MCOP's route in the same way."""
    return _tighten(problem, h_mcop(problem))


def _tighten(problem: Problem, best: Route | None) -> Route | None:
    while best and best.cost and (cheaper := _h_mcp(problem, best.cost * CHEAPER)):
        best = cheaper
    return best


def _h_mcp(problem: Problem, max_cost: float) -> Route | None:
    """Some route within a limit on cost as well, though it may miss one."""

    def shares(cost: float, delay: float) -> tuple[float, float]:
        if problem.max_delay:
            return cost / max_cost, delay / problem.max_delay
        return cost / max_cost, math.inf if delay else 0.0

    def keeps_both(route: Route) -> bool:
        return route.cost <= max_cost and problem.fits(route.delay)

    def rank(route: Route) -> float | None:
        tail = tails.get(problem.end(route))
        return max(shares(route.cost + tail.cost, route.delay + tail.delay)) if tail else None

    # A tail whose two shares add up to more than 2 breaks one limit by itself.
    tails = problem.tails(lambda link: sum(shares(link.cost, DELAY(link))), bound=2)
    found = tails.get(problem.source)
    if found and not keeps_both(found):
        found = next(problem.arrivals(rank), None)
    return found if found and keeps_both(found) else None
