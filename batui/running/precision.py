"""`--error NAME=VALUE`: stop when an estimate is precise enough.

The error is looked at only at fixed numbers of runs, the *checks*, and the runs are added in their
order. So where a job stops depends on neither its workers nor its interruptions.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.declarations import CHIEF_SUMMARIES, MAX_RUNS, InputError, Observable, choice, parse_real

FIRST_CHECK = 128  # the error of fewer runs is itself too uncertain to stop by
GROWTH = 1.03  # from one check to the next, before rounding up to the kernels' 8 runs at once


@dataclass(frozen=True)
class Precision:
    """The largest standard error wanted: a number, or a share of the mean."""

    size: float
    is_relative: bool

    def __str__(self) -> str:
        return f"{100 * self.size:.6g}%" if self.is_relative else f"{self.size:.6g}"

    def excesses(self, mean: ArrayLike, stderr: ArrayLike) -> NDArray[np.float64]:
        """The ratio of each error to the one wanted. The runs must grow by its square.

        It is infinite where an error is not known.
        """
        allowed = self.size * (np.abs(mean) if self.is_relative else 1.0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            ratios = np.divide(stderr, allowed)
        return np.where(np.isnan(ratios), np.inf, ratios)

    def missed_by(self, excess: float) -> str:
        """Such as "0.4%, not 0.1%", for an error that is so many times this one."""
        size = float(f"{self.size * excess:.2g}")
        reached = Precision(size, self.is_relative) if math.isfinite(size) else "unknown"
        return f"{reached}, not {self}"


def read_precision(given: object) -> Precision:
    """0.001, "1e-3" or "0.1%"."""
    text = str(given).strip()
    size = parse_real("error", text)
    if size <= 0:
        raise InputError("error", f"must be more than 0, not {text!r}")
    return Precision(size, is_relative=text.endswith(("%", "％")))


def read_errors(given: object) -> dict[str, Precision]:
    """From "corrupted=0.1%", several such texts, or a mapping from names to errors."""
    if given is None:
        return {}
    if isinstance(given, Mapping):
        pairs = list(given.items())
    else:
        texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        items = [item for text in texts for item in re.split(r"[,; ]+(?=[\w-]+ *=)", str(text))]
        pairs = [item.partition("=")[::2] for item in items]
        for item in items:
            if "=" not in item:
                example = "as in corrupted=0.1% or m_agent=1e-4"
                raise InputError("error", f"must name an observable, {example}, not {item!r}")
    errors: dict[str, Precision] = {}
    for name, value in pairs:
        chosen = choice("error", name, [*Observable, *CHIEF_SUMMARIES])
        if chosen in errors:
            raise InputError("error", f"names {chosen} twice")
        errors[chosen] = read_precision(value)
    return errors


@cache
def _checks() -> tuple[int, ...]:
    checks = [FIRST_CHECK]
    while checks[-1] < MAX_RUNS:
        checks.append(8 * math.ceil(checks[-1] * GROWTH / 8))
    return tuple(checks)


def next_check(runs: int) -> int:
    """The first check that is at least so large."""
    return _checks()[bisect_left(_checks(), min(runs, MAX_RUNS))]


def between_checks(most: int) -> list[range]:
    """The runs from 0 to `most` - 1, cut at each check."""
    edges = [0, *_checks()[: bisect_left(_checks(), most)], most]
    return [range(*ends) for ends in pairwise(edges)]


def runs_left(runs: int, excess: float, most: int) -> int | None:
    """The runs that it will take to remove an excess, if that is known and short of MAX_RUNS."""
    needed = min(runs * excess * excess, MAX_RUNS)
    has_cap = runs + most < MAX_RUNS
    if runs < 2 or (needed == MAX_RUNS and not has_cap):
        return None
    last = next_check(max(math.ceil(needed), runs + 1))
    return min(last - runs, most)
