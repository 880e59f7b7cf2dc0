"""All widest paths' widths at once, in a network whose links all go both ways."""

import math

import numpy as np

from dvemu.metrics import Array
from dvemu.metrics.simple import Widest
from dvemu.network import Network


class Bottlenecks:
    """The routers in a row, such that the width between two is that of the worst gap between them.

    Going through the links from the widest, as Kruskal does, each link that joins two rows of
    routers becomes the gap between them. No gap inside either row is worse.
    """

    def __init__(self, network: Network, metric: Widest) -> None:
        self.metric, size = metric, len(network.routers)
        row_of = [[router] for router in range(size)]
        gap_before = np.full(size, math.inf)  # A row's first router has no link to the row before.
        for link in sorted(network.links, key=metric.link_length):
            one, other = (row_of[network.index[end]] for end in (link.source, link.target))
            if one is not other:
                shorter, longer = sorted((one, other), key=len)
                gap_before[shorter[0]] = metric.link_length(link)
                longer += shorter
                for router in shorter:
                    row_of[router] = longer
        order = [router for first, row in enumerate(row_of) if row[0] == first for router in row]
        self.gaps, self.places = gap_before[order], np.argsort(order)

    def weights(self, router: int) -> Array:
        after = self.places[router] + 1
        left = np.maximum.accumulate(self.gaps[1:after][::-1])[::-1]
        right = np.maximum.accumulate(self.gaps[after:])
        weights: Array = np.concatenate([left, [self.metric.own], right])[self.places]
        return weights
