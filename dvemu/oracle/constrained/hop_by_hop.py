"""Walks that choose at each router between its cheapest tail and its fastest.

Routers could do this with two distance vectors. No tail that costs more than the source's
fastest route is of use, which bounds the second search.
"""

from dvemu.network import Link
from dvemu.oracle.constrained.problem import COST, Problem, Route


def dcur(problem: Problem) -> Route | None:
    """Reeves and Salama: take the cheap link while there is time, and back out of loops."""
    if problem.source not in (fastest := problem.fastest_tails()):
        return None
    cheapest = problem.tails(COST, fastest[problem.source].cost)
    route = Route()
    choices: list[Route] = []  # the walk up to each router that took the cheap link
    while (router := problem.end(route)) != problem.target:
        problem.budget.spend()
        link = fastest[router].links[0]
        cheap = cheapest[router].links[0] if router in cheapest else link
        if cheap is not link and problem.can_cross(route, cheap, fastest):
            choices.append(route)
            link = cheap
        while route.has_left(link.target):  # Fast links alone form no loop.
            route = choices.pop()
            link = fastest[problem.end(route)].links[0]
        route = route.then(link)
    return route


def dcr(problem: Problem) -> Route | None:
    """Sun and Langendörfer: follow the fastest route until the cheapest tail fits."""
    if not (fastest := problem.fastest()):
        return None
    cheapest, route = problem.tails(COST, fastest.cost), Route()
    for link in fastest.links:
        if problem.fits(route.delay + (tail := cheapest[link.source]).delay):
            return route + tail
        route = route.then(link)
    return route


def iak(problem: Problem) -> Route | None:
    """Ishida, Amano and Kannari: follow the cheapest route until only the fastest tail fits."""
    if problem.source not in (fastest := problem.fastest_tails()):
        return None
    route = Route()
    for link in problem.lightest(COST).links:
        if not problem.can_cross(route, link, fastest):
            break
        route = route.then(link)
    return route + fastest[problem.end(route)]


def sf_dclc(problem: Problem) -> Route | None:
    """Liu, Lou and Fang: go to the neighbour with the cheapest tail that fits."""
    if problem.source not in (fastest := problem.fastest_tails()):
        return None
    cheapest, route = problem.tails(COST, fastest[problem.source].cost), Route()

    def cheap_tail(walk: Route) -> Route | None:
        tail = cheapest.get(problem.end(walk))
        return tail if tail and problem.fits(walk.delay + tail.delay) else None

    def score(link: Link) -> float:
        return link.cost + (cheap_tail(route.then(link)) or fastest[link.target]).cost

    while not (tail := cheap_tail(route)):
        exits = problem.network.outgoing[router := problem.end(route)]
        link = min((link for link in exits if problem.can_cross(route, link, fastest)), key=score)
        if route.has_left(link.target):  # Links that cost nothing can lead in a circle.
            return route + fastest[router]
        route = route.then(link)
    return route + tail
