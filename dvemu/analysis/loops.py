"""Forwarding loops, with the times at which they form and break.

A loop forms when one of its routers turns to a new next hop. So a packet is released at every
such turn, into the tables as they are at that instant, to see whether it comes back. All the
packets travel together, as one array.
"""

import numpy as np

from dvemu.analysis.findings import Incident
from dvemu.analysis.history import NO_ROW, Episode
from dvemu.metrics import Array
from dvemu.protocols.table import NOBODY


def find_loops(episode: Episode) -> list[Incident]:
    history, rows = episode.history, episode.rows
    if history.trace.scenario.protocol.router.follows_paths:
        return []
    earlier = history.previous[rows]
    turned = history.next_hop[rows] != history.next_hop[earlier]
    level = _only_level_loops(episode)
    starts = rows[turned & (history.weight[rows] == history.weight[earlier] if level else True)]
    starts = starts[history.next_hop[starts] != NOBODY]
    times = history.time[starts]
    if episode.first:  # Loops may be left over from the phase before.
        ends = np.unique(episode.destinies(episode.before))
        ends = ends[(ends != NOBODY) & (ends != history.target)]
        times = np.concatenate([np.full(len(ends), episode.span.start), times])
        starts = np.concatenate([ends, history.router[starts]])
    else:
        starts = history.router[starts]
    if not len(starts):
        return []

    instants = history.time.searchsorted(times, "right")
    back = _come_back(episode, starts, instants, level)
    if not back.any():
        return []
    return _describe(episode, starts[back], times[back], instants[back], rows[turned])


def _only_level_loops(episode: Episode) -> bool:
    """Whether all the routers on any loop must have had the same weight, and for a while.

    That is so in a cold start where no weight gets worse and none is better than the next hop's
    was. It spares nearly all the packets: a router that improves cannot be closing a loop.
    """
    history, rows = episode.history, episode.rows
    weights, next_hops = history.weight[rows], history.next_hop[rows]
    if episode.first or (weights > history.weight[history.previous[rows]]).any():
        return False
    theirs = history.latest(next_hops, history.time.searchsorted(history.time[rows]))
    return bool(((history.weight[theirs] <= weights) | (next_hops == history.target)).all())


def _come_back(episode: Episode, starts: Array, instants: Array, level: bool) -> Array:
    """Which packets return to where they set out. An instant is a number of rows."""
    history = episode.history
    back = np.zeros(len(starts), bool)
    packets, rows = np.arange(len(starts)), history.latest(starts, instants)
    mark, hops = starts, 0
    while len(packets):
        at = episode.forwards_to(rows)
        back[packets[at == starts[packets]]] = True
        onward = history.latest(at, instants[packets])
        # One that passes its mark again is caught in somebody else's loop (Brent's method).
        going = (onward != NO_ROW) & (at != starts[packets]) & (at != mark)
        if level:
            going &= history.weight[onward] == history.weight[rows]
        hops += 1
        mark = mark if hops & (hops - 1) else at
        packets, rows, mark = packets[going], onward[going], mark[going]
    return back


def _describe(
    episode: Episode, starts: Array, times: Array, instants: Array, turns: Array
) -> list[Incident]:
    """Go round each loop once more, to list its routers and see which is the first to leave."""
    history = episode.history
    stride = history.size + 1
    leaving = np.append(np.sort(history.router[turns] * stride + turns), np.iinfo(np.int64).max)
    members: list[list[int]] = [[] for _ in starts]
    breaks = np.full(len(starts), history.size)
    packets, at = np.arange(len(starts)), starts
    while len(packets):
        for packet, router in zip(packets.tolist(), at.tolist(), strict=True):
            members[packet].append(router)
        router, row = np.divmod(
            leaving[leaving.searchsorted(at * stride + instants[packets])], stride
        )
        breaks[packets] = np.minimum(breaks[packets], np.where(router == at, row, history.size))
        at = history.next_hop[history.latest(at, instants[packets])]
        packets, at = packets[at != starts[packets]], at[at != starts[packets]]

    loops = []
    for loop, start, end in zip(
        members, times.tolist(), history.time[breaks].tolist(), strict=True
    ):
        first = loop.index(min(loop))
        names = tuple(history.names[router] for router in loop[first:] + loop[:first])
        loops.append(Incident(history.destination, names, start, end if end < np.inf else None))
    return list(dict.fromkeys(loops))  # Routers that turned at one instant report the same loop.
