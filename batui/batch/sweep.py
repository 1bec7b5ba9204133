"""`--sweep NAME=LIST`, from the texts that were typed."""

from collections.abc import Mapping, Sequence
from typing import Any

from batui.running.points import MAX_POINTS, Point, grid_of
from batui.text.commands import option_for
from sim.declarations import PARAMETERS, SWEEPABLE, InputError, choice, parse_exact, split_list

_ALIASES = {each.lstrip("-"): name for name in SWEEPABLE for each in PARAMETERS[name].options}


def read_points(given: Mapping[str, Any], sweeps: Sequence[str]) -> tuple[Point, ...]:
    axes: dict[str, list[Any]] = {}
    for sweep in sweeps:
        name, values = _axis(sweep)
        if name in axes:
            raise InputError("sweep", f"names {name} twice. Give all its values in one list.")
        if name in given:
            raise InputError("sweep", f"and {option_for(name)} both set {name}. Leave one out.")
        axes[name] = values
    return grid_of(given, axes)


def _axis(sweep: str) -> tuple[str, list[Any]]:
    spelt, equals, listed = sweep.partition("=")
    spelt = spelt.strip().lstrip("-").lower()
    items = split_list("sweep", listed)
    if not (equals and items):
        raise InputError("sweep", f"must look like q=0.1:1:0.1 or dim=1,2,3, not {sweep!r}")
    name = choice("sweep", _ALIASES.get(spelt, spelt), SWEEPABLE)
    values: list[str] = []
    try:
        for item in items:
            values += _range(name, item) if ":" in item else [item]
            if len(values) > MAX_POINTS:
                raise InputError(name, f"can take at most {MAX_POINTS:,} values")
        return name, [PARAMETERS[name].read(value) for value in values]
    except InputError as error:
        raise InputError("sweep", str(error)) from None


def _range(name: str, text: str) -> list[str]:
    """first:last:step, as exact fractions: so 0.1:1:0.1 holds 0.3 and 1, and nothing like them."""
    parts = text.split(":")
    if len(parts) > 3:
        raise InputError(name, f"needs a range as first:last:step, not {text!r}")
    if PARAMETERS[name].values.type is str:
        raise InputError(name, f"cannot be a range such as {text!r}. List its values with commas.")
    whole = PARAMETERS[name].values.type is not float
    if len(parts) == 2 and not whole:
        raise InputError(name, f"needs a step in {text!r}, as in 0.1:1:0.1 (with decimal points)")
    first, last, step = (parse_exact(name, part, whole=whole) for part in [*parts, "1"][:3])
    if step == 0 or (last - first) / step < 0 or (last - first) % step:
        raise InputError(
            name, f"never lands on the end of {text!r}. A range is first:last:step, last included."
        )
    count = (last - first) // step + 1
    return [str(first + k * step) for k in range(min(count, MAX_POINTS + 1))]
