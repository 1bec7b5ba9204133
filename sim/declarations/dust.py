"""The numbers that a user meant. Arithmetic on floats leaves *dust* in their last digits.

>>> without_dust([0.1 + 0.2, 1 / 3, 1 - 1e-13])
[0.3, 0.3333333333333333, 0.9999999999999]
"""

import math
import numbers
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

DUST = 2e-14  # as a share of the largest number from which a value was worked out
_DIGITS = 9  # at most, of a number that a person would type


def nearest_whole(value: float) -> int | None:
    """8 for the 7.999999999999999 of `np.geomspace`. None unless it is whole but for dust."""
    if math.isfinite(value) and math.isclose(value, round(value), rel_tol=DUST):
        return round(value)
    return None


def without_dust(values: Sequence[Any]) -> list[Any]:
    """Each float of a list as a short decimal, if it is one but for dust. All else stays."""
    floats = {
        # By way of its text, a float32 gives 0.3, and not 0.30000001192092896.
        index: float(str(value))
        for index, value in enumerate(values)
        if isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)
    }
    finite = [value for value in floats.values() if math.isfinite(value)]
    # Values in even steps are sums, so even the smallest has the dust of the largest.
    shared_dust = DUST * max(map(abs, finite)) if _has_even_steps(finite) else 0.0
    return [
        _as_meant(floats[index], shared_dust) if index in floats else value
        for index, value in enumerate(values)
    ]


def _as_meant(value: float, shared_dust: float) -> float:
    if abs(value) <= shared_dust:
        return 0.0
    short = float(f"{value:.{_DIGITS}g}")
    return short if math.isclose(short, value, rel_tol=DUST, abs_tol=shared_dust) else value


def _has_even_steps(values: Sequence[float]) -> bool:
    steps = [later - earlier for earlier, later in pairwise(values)]
    return len(steps) >= 2 and all(math.isclose(step, steps[0], rel_tol=1e-9) for step in steps)
