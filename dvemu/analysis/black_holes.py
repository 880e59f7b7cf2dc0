"""Black holes: routers at which packets vanish.

A router is one while it forwards onto a dead link, or while it has lost its route to a
destination that it could reach. A router that has yet to learn its first route is not.
"""

from dataclasses import replace

import numpy as np

from dvemu.analysis.findings import Incident
from dvemu.analysis.history import NO_ROW, Episode
from dvemu.metrics import Array
from dvemu.protocols.table import NOBODY


def find_black_holes(episode: Episode, optimum: Array) -> list[Incident]:
    history = episode.history
    rows = np.concatenate([episode.before[episode.before != NO_ROW], episode.rows])
    rows = rows[episode.forwards_to(rows) == NOBODY]
    reachable = optimum[history.router[rows]] != history.metric.unreachable
    rows = rows[(history.next_hop[rows] != NOBODY) | reachable]
    if not len(rows):
        return []

    holes: list[Incident] = []
    for row in rows[np.lexsort((rows, history.router[rows]))].tolist():
        start = max(float(history.time[row]), episode.span.start)
        following = history.following[row]
        within = following != NO_ROW and following < episode.first + len(episode.rows)
        end = float(history.time[following]) if within else None
        routers = (history.names[history.router[row]],)
        if holes and holes[-1].routers == routers and holes[-1].end == start:
            holes[-1] = replace(holes[-1], end=end)
        elif end != start:
            holes.append(Incident(history.destination, routers, start, end))
    return holes
