"""One scenario under several protocols."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from dvemu import options
from dvemu.analysis.result import FORMAT, Result
from dvemu.emulate import emulate
from dvemu.errors import InputError, located
from dvemu.protocols import PROTOCOLS, Protocol, protocol_named
from dvemu.scenario import Scenario
from dvemu.studies.figures import Figures


@dataclass(frozen=True)
class Row:
    """How one protocol fared."""

    protocol: Protocol
    figures: Figures  # of the whole run
    cold_start: Figures
    after_events: Figures | None  # None if there were none
    timers: bool  # whether a timer, and not only mail, ever changed a table
    causes: Mapping[str, int]  # of the mismatches at the end

    @classmethod
    def of(cls, result: Result) -> "Row":
        after = Figures.of(result, slice(1, None)) if result.phases[1:] else None
        protocol = result.scenario.protocol
        timers = bool(getattr(protocol.options, "period", None))
        cold_start = Figures.of(result, slice(1))
        causes = result.phases[-1].causes
        return cls(protocol, Figures.of(result), cold_start, after, timers, causes)

    def to_dict(self) -> dict[str, Any]:
        return {
            "protocol": self.protocol.name,
            "options": dict(self.protocol.given),
            **self.figures.to_dict(),
            "causes": dict(self.causes),
            "timers": self.timers,
            "cold_start": self.cold_start.to_dict(),
            "after_events": self.after_events and self.after_events.to_dict(),
        }


@dataclass(frozen=True)
class Comparison:
    scenario: Scenario
    rows: tuple[Row, ...]
    left_out: Mapping[str, str]  # the protocols that do not fit the scenario, and why

    def to_dict(self) -> dict[str, Any]:
        """The comparison as `dvemu compare --json` prints it."""
        return {
            "format": FORMAT,
            "metric": self.scenario.metric.name,
            "timing": self.scenario.timing,
            "protocols": [row.to_dict() for row in self.rows],
            "left_out": dict(self.left_out),
        }


def compare(
    scenario: Scenario,
    protocols: Iterable[str | Protocol] | None = None,
    *,
    run: Callable[[Scenario], Result] = emulate,
) -> Comparison:
    """Run the scenario under each of `protocols`, by default under all that fit it.

    The scenario's own protocol keeps its options, and the others have their defaults. No Result
    is kept, since each holds a whole trace; a caller that wants them passes its own `run`.
    """
    scenarios, left_out = variants(scenario, protocols)
    return Comparison(scenario, tuple(Row.of(run(one)) for one in scenarios), left_out)


def variants(
    scenario: Scenario, protocols: Iterable[str | Protocol] | None = None
) -> tuple[list[Scenario], dict[str, str]]:
    """The scenario once for each protocol, and why the others were left out.

    A protocol that was asked for and does not fit is an error.
    """
    own, asked = scenario.protocol, list(protocols or ())
    scenarios, left_out, errors = [], {}, []
    for wanted in asked or dict.fromkeys([*PROTOCOLS, own.name]):
        if isinstance(wanted, str):
            with located("--protocol"):
                is_own = options.key(wanted) == options.key(own.name)
                wanted = own if is_own else protocol_named(wanted)
        variant = replace(scenario, protocol=wanted, expect={})
        try:
            variant.check()
        except InputError as error:
            left_out[wanted.name] = error.problem
            errors.append(error)
        else:
            scenarios.append(variant)
    if errors and (asked or not scenarios):
        raise errors[0]
    return scenarios, left_out
