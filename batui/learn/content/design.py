"""A task in which the student changes an experiment, within limits, until a measure is met."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from batui.learn.content.quantities import Reading, Readings, as_typed
from batui.live.setup import Setup

# The parameters of a finished design are kept among its readings, under names of this form.
_KEPT = "design {}"


@dataclass(frozen=True)
class DesignTask:
    """`may_change` has the lowest and the highest value of each parameter that is left free.

    The `solution` is one set of changes that meets the goal, for the check and the teacher's key.
    """

    at_least: float
    may_change: Mapping[str, tuple[float, float]]
    solution: Mapping[str, Any]

    def is_met_by(self, measured: Reading | None) -> bool:
        return measured is not None and measured.value >= self.at_least

    def rule(self, name: str) -> str:
        low, high = self.may_change[name]
        return f"{name} from {as_typed(low)} to {as_typed(high)}"

    def broken(self, given: Setup, own: Setup) -> list[str]:
        """The parameters that the student changed although they are fixed, or beyond a limit."""
        before = _parameters(given)
        after = _parameters(own)
        return [
            name
            for name in after | before
            if after.get(name) != before.get(name) and not self._allows(name, after.get(name))
        ]

    def readings_of(self, own: Setup) -> Readings:
        """The student's choices, to be kept with what they measured."""
        values = {name: getattr(own.model, name) for name in self.may_change}
        return {
            _KEPT.format(name): Reading(value)
            for name, value in values.items()
            if isinstance(value, int | float)
        }

    def in_words(self, readings: Readings) -> str:
        """The choices that `readings_of` gave, such as "interleave 8, scrub 20"."""
        kept = {name: readings.get(_KEPT.format(name)) for name in self.may_change}
        return ", ".join(f"{name} {as_typed(each.value)}" for name, each in kept.items() if each)

    def _allows(self, name: str, value: Any) -> bool:
        if name not in self.may_change or not isinstance(value, int | float):
            return False
        low, high = self.may_change[name]
        return bool(low <= value <= high)


def _parameters(setup: Setup) -> dict[str, Any]:
    """With the defaults filled in, so that typing a default does not count as a change."""
    return {**setup.inputs, **vars(setup.model), "runs": setup.runs}
