"""The answers that take one search or two."""

from dvemu.oracle.constrained.problem import COST, Problem, Route


def ldp(problem: Problem) -> Route | None:
    """The least-delay path, whatever it costs."""
    return problem.fastest()


def fb(problem: Problem) -> Route | None:
    """Fallback (Lee, Hluchyj and Humblet): the cheapest route if it fits, or else the fastest."""
    cheapest = problem.tails(COST, goal=problem.source).get(problem.source)
    return cheapest and (problem.offer(cheapest) or problem.fastest())
