"""Count-to-infinity: a route that keeps getting worse by feeding on itself.

Every route extends a route that the next hop once had, which extends another, and so on. A
router is counting when that chain of beliefs passes through the router itself twice more: it
took its own echo for news, and then the echo of that. A route that gets worse for some other
reason, however often, has no such chain.
"""

import numpy as np

from dvemu.analysis.findings import Incident
from dvemu.analysis.history import NO_ROW, Episode, History
from dvemu.protocols.table import NOBODY


def find_counting(episode: Episode) -> list[Incident]:
    history, rows = episode.history, episode.rows
    # A suspect's route got worse, or came back after being lost, more than once.
    earlier = history.previous[rows]
    returned = (earlier != NO_ROW) & (history.next_hop[earlier] == NOBODY)
    setbacks = rows[(history.next_hop[rows] != NOBODY) & (history.worse(rows, earlier) | returned)]
    suspects = np.flatnonzero(np.bincount(history.router[setbacks]) >= 2)
    if not len(suspects):
        return []
    echoes = _second_echoes(history, suspects.tolist(), episode.first + len(rows))
    echoes = [row for row in echoes if row >= episode.first]
    if not echoes:
        return []

    # The first two laps say when it began, and who passed it on.
    row, laps, routers = echoes[0], 0, set(history.router[echoes].tolist())
    while laps < 2:
        start = max(float(history.time[row]), episode.span.start)
        routers.add(int(history.router[row]))
        row = history.basis[row]
        laps += history.router[row] == history.router[echoes[0]]
    last = history.following[echoes[-1]]
    over = episode.span.settled and last != NO_ROW and last <= rows[-1]
    names = tuple(history.names[router] for router in sorted(routers))
    return [
        Incident(history.destination, names, start, float(history.time[last]) if over else None)
    ]


def _second_echoes(history: History, suspects: list[int], end: int) -> list[int]:
    """The rows below `end` whose chain holds their own router two more times."""
    bit = {router: 1 << place for place, router in enumerate(suspects)}
    # For each row, as bits: the suspects that its chain holds at least once, and twice.
    once, twice = [0] * (history.size + 1), [0] * (history.size + 1)
    echoes = []
    routers = history.router[:end].tolist()
    for row, basis in enumerate(history.basis[:end].tolist()):
        once[row], twice[row] = once[basis], twice[basis]
        if own := bit.get(routers[row]):
            if twice[row] & own:
                echoes.append(row)
            elif once[row] & own:
                twice[row] |= own
            else:
                once[row] |= own
    return echoes
