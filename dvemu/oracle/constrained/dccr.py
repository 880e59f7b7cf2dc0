"""Guo and Matta's searches, which favour routes that are far from both limits."""

from dvemu.oracle.constrained.lagrange import larac
from dvemu.oracle.constrained.problem import Problem, Route

SLOTS = 5  # routes kept at each router
LARAC_ROUNDS = 4


def dccr(problem: Problem) -> Route | None:
    """Look for a route that is cheaper than the fastest."""
    return _undercut(problem, problem.fastest())


def ssr_dccr(problem: Problem) -> Route | None:
    """Search-space reduction: begin from LARAC's route, which leaves less to look through."""
    return _undercut(problem, larac(problem, LARAC_ROUNDS))


def _undercut(problem: Problem, known: Route | None) -> Route | None:
    if known is None:
        return None

    def rank(route: Route) -> float | None:
        hopeful = problem.fits(route.delay) and route.cost < known.cost
        return route.delay * known.cost / (known.cost - route.cost) if hopeful else None

    return min([known, *problem.arrivals(rank, SLOTS)])
