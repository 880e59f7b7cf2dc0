"""Routers as students write them: two that are right, and the example with one mistake each."""

from dvemu.protocols.custom import template

EXAMPLE = template("example")

# Unlike the example in every choice: it keeps no neighbour's vector, breaks ties the other way,
# counts ticks for its timeouts, and has an `__init__`.
IN_RIP_STYLE = """
from dvemu import Router

class Rip(Router):
    def __init__(self):
        self.table = {self.name: (0, None)}
        self.last_heard = {}

    def on_start(self):
        self.on_timer("tick")

    def on_timer(self, name):
        for neighbour, when in self.last_heard.items():
            if self.now - when > 6:
                self.on_link_down(neighbour)
        self.advertise()
        self.set_timer("tick", 1)

    def advertise(self):
        for n in self.neighbours:
            self.send(n, [(d, 16 if hop == n else c) for d, (c, hop) in self.table.items()])

    def on_message(self, neighbour, offers):
        self.last_heard[neighbour] = self.now
        for d, c in offers:
            c = min(16, c + self.neighbours[neighbour].cost)
            old, hop = self.table.get(d, (16, ""))
            if hop is not None and (hop == neighbour or (c, hop) < (old, neighbour)):
                self.table[d] = (c, neighbour)
                self.set_route(d, c if c < 16 else float("inf"), neighbour)

    def on_link_down(self, neighbour):
        for d, (c, hop) in self.table.items():
            if hop == neighbour:
                self.table[d] = (16, neighbour)
                self.drop_route(d)
"""


def mistaken(*changes):
    """The example, with each `old` of (old, new, old, new, ...) replaced."""
    code = EXAMPLE
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in code
        code = code.replace(old, new)
    return code


NO_TIMEOUT = ("self.set_timer(neighbour, TIMEOUT)", "pass")


def without_timers(*changes):
    """`mistaken`, for a router that speaks only when it has news, and so is quick to run."""
    return mistaken(*NO_TIMEOUT, 'self.set_timer("repeat", PERIOD)', "pass", *changes)


def on_link_down(statement):
    handler = "    def on_link_down(self, neighbour):\n"
    return without_timers(handler, f"{handler}        {statement}\n")
