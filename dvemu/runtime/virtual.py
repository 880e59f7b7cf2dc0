"""A run in virtual time: start the actors, wait until they settle, inject events, repeat."""

import math
from collections.abc import Callable

import trio

from dvemu.events import Event
from dvemu.runtime import mail, pacing
from dvemu.runtime.agenda import Agenda
from dvemu.runtime.clock import NEVER
from dvemu.runtime.pacing import Progress
from dvemu.runtime.post import MemoryPost
from dvemu.runtime.trace import Span, Trace
from dvemu.runtime.world import Notice, World
from dvemu.scenario import Scenario

STEPS_AT_A_TIME = 2000  # between two looks at the budget, and two reports of progress


async def run_virtual(
    scenario: Scenario,
    keep_messages: bool = False,
    progress: Callable[[Progress], None] | None = None,
) -> Trace:
    director = _Director(scenario, Trace(scenario, keep_messages), progress)
    try:
        async with trio.open_nursery() as nursery:
            for actor in director.post.actors:
                nursery.start_soon(director.clock.live, actor, name=actor.name)
            await director.direct()
            nursery.cancel_scope.cancel()
    except BaseExceptionGroup as group:
        error = group.exceptions[0]  # Only the director raises, or else Ctrl-C does.
    else:
        return director.trace
    raise error


class _Director:
    def __init__(
        self, scenario: Scenario, trace: Trace, progress: Callable[[Progress], None] | None
    ) -> None:
        self.scenario = scenario
        self.trace = trace
        self.world = World(scenario)
        self.post = MemoryPost(scenario, self.world, trace)
        self.clock = self.post.clock
        self.agenda = Agenda(scenario.events)
        self.progress = progress
        self.longest_delay = pacing.delay_range(scenario)[1]
        self.until = NEVER if scenario.until is None else scenario.until
        self.start = 0.0  # of the present phase
        self.now = 0.0

    async def direct(self) -> None:
        for name in self.scenario.network.routers:
            self.post.tell(Notice(name, mail.START, self.world.neighbours(name)), 0.0)
        events: dict[int, Event] = {}
        while events := await self.phase(tuple(events.values())):
            self.start = self.now
            for number, event in events.items():
                self.post.carry_out(self.world.apply(event), self.now, number)
        self.trace.messages = self.post.log()
        self.trace.notes += self.agenda.notes()

    async def phase(self, events: tuple[Event, ...]) -> dict[int, Event]:
        """Run on from these events, and return the next ones, if any."""
        messages, entries = self.post.messages, self.post.entries
        end = min(self.agenda.next_time, self.until)
        settled = await self.settle(self.limit(end))
        waiting = settled and self.agenda.awaits_settling and self.now < end
        if waiting:
            end = self.pause_before(end)
        if settled and end < NEVER:
            # Periodic messages go on, and by bad luck with losses a route may yet expire.
            last_change = self.trace.last_change
            await self.advance(self.limit(end, waiting))
            settled = self.trace.last_change == last_change or self.is_settled()
        if end < NEVER and not self.trace.gave_up:
            self.now = end

        self.trace.spans.append(
            Span(
                self.start, self.now, events, self.world.snapshot(), frozenset(self.world.crashed),
                settled, self.post.messages - messages, self.post.entries - entries,
            )
        )  # fmt: skip
        return {} if self.trace.gave_up else self.agenda.take(self.now, waiting)

    def limit(self, end: float, event_follows: bool = False) -> float:
        """An event comes before the mail of its moment, but `until` comes after."""
        exclusive = event_follows or end == self.agenda.next_time
        return end if exclusive else math.nextafter(end, NEVER)

    def pause_before(self, end: float) -> float:
        """When an untimed event happens: at the next whole second or round, if there is room."""
        whole = math.floor(self.now) + 1.0
        if self.scenario.timing == "rounds":
            return whole if whole <= end else end
        return whole if whole < end else (self.now + end) / 2

    async def settle(self, limit: float) -> bool:
        """Run until no table can change any more, unless `limit` or the budget comes first."""
        budget = pacing.message_budget(self.scenario)
        allowed = (self.post.messages + budget, self.clock.steps + budget)
        look = self.start + self.longest_delay
        while True:
            await self.advance(min(look, limit), allowed)
            if self.trace.gave_up:
                return False
            if self.is_settled():
                return True
            if look >= limit:
                return False
            quiet = pacing.quiet_time(self.post.actors)
            pause = quiet / 4 or look - self.start
            look = max(
                self.quiet_since() + quiet + self.longest_delay, self.clock.next_time() + pause
            )
            look = math.nextafter(look, NEVER)

    async def advance(self, limit: float, allowed: tuple[float, float] = (NEVER, NEVER)) -> None:
        """Take every step before `limit`, within so many messages and steps in all."""
        while self.clock.next_time() < limit:
            spare = min(allowed[0] - self.post.messages, allowed[1] - self.clock.steps)
            if spare <= 0:
                self.trace.gave_up = True
                return
            await self.clock.run(limit, int(min(STEPS_AT_A_TIME, spare / 4 + 1)))
            self.now = max(self.now, self.clock.now)
            if self.progress:
                phase = len(self.trace.spans)
                self.progress(Progress(phase, self.now, self.post.messages, self.trace.changes))

    def quiet_since(self) -> float:
        """By this time, all that was sent before the last change had been read."""
        return max(self.start, self.trace.last_change) + self.longest_delay

    def is_settled(self) -> bool:
        upcoming = self.clock.next_time()
        if upcoming == NEVER:
            return True
        actors, since = self.post.actors, self.quiet_since()
        quiet = pacing.quiet_time(actors)
        if not quiet or upcoming <= since + quiet + self.longest_delay:
            return False
        channels = (channel for leaving in self.post.channels for channel in leaving.values())
        return not pacing.may_change(actors, channels, since)
