"""The error for a bad parameter, and the checks that raise it."""

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import TypeVar

from sim.declarations.dust import nearest_whole

Choice = TypeVar("Choice", bound=str)


class InputError(ValueError):
    """A parameter that cannot be used.

    The name is kept apart from the problem, so that a front end can show its own spelling of it.
    """

    def __init__(self, parameter: str, problem: str) -> None:
        super().__init__(parameter, problem)
        self.parameter = parameter
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.parameter} {self.problem}"


class FileError(InputError):
    """A file that cannot be used. Its path stands in the place of a parameter's name."""


def whole(parameter: str, value: object, low: int, high: int, where: str = "") -> int:
    """`value` as an int from `low` to `high`. A float that is whole, such as 1e6, counts."""
    if isinstance(value, float) and (nearest := nearest_whole(value)) is not None:
        value = nearest
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        if low <= int(value) <= high:
            return int(value)
        shown = f"{int(value):,}" if abs(int(value)) < 10**24 else "one that large"
    else:
        shown = repr(value)
    raise InputError(
        parameter, f"must be a whole number from {low:,} to {high:,}{where}, not {shown}"
    )


def real(parameter: str, value: object, low: float, high: float) -> float:
    """`value` as a float from `low` to `high`."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value) + 0.0  # adding zero turns -0.0 into 0.0
        if math.isfinite(number) and low <= number <= high:
            return number
    raise InputError(parameter, f"must be a number from {low:g} to {high:g}, not {value!r}")


def choice(parameter: str, value: object, choices: Iterable[Choice]) -> Choice:
    """The member of `choices` that `value` names, in any case."""
    name = str(value).strip().lower().replace("-", "_")
    names = {str(member): member for member in choices}
    if name in names:
        return names[name]
    raise InputError(parameter, f"cannot be {value!r}. {suggest(name, names)}")


def suggest(wrong: str, names: Iterable[str]) -> str:
    near = difflib.get_close_matches(wrong, names, n=1)
    return f"Did you mean {near[0]}?" if near else f"Choose from {', '.join(names)}."
