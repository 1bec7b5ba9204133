"""An axis of a text plot.

A tick can only be drawn in the middle of a cell. So the scale is chosen to put round values there,
evenly spaced, with a tick at or beyond each end of the data.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from batui.figures.description import Floats
from batui.text.notation import power_of_ten

_STEPS = (1, 2, 2.5, 5)
_STEPS_ABOUT_ZERO = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)  # with one tick on each side, any is round
_MOST_INTERVALS = 6
_OFF_CENTRE = 0.125  # of a cell, which is half a dot: how far a value may lie from its tick
_SLACK = 1e-9  # so that rounding does not lose a power of ten


@dataclass(frozen=True)
class Scale:
    """`start` is the value in the middle of cell 0: on a log axis, its logarithm."""

    log: bool
    start: float
    cells_per_unit: float
    ticks: dict[int, str]  # by cell

    def place(self, values: ArrayLike) -> Floats:
        """In cells from the edge. On a log axis, what is not positive lies far below it."""
        plotted = np.log10(np.maximum(values, 1e-300)) if self.log else np.asarray(values, float)
        return np.asarray((plotted - self.start) * self.cells_per_unit + 0.5)


@lru_cache(maxsize=64)
def fit(low: float, high: float, log: bool, cells: int, gap: int) -> Scale:
    """The widest scale from `low` to `high` in so many cells, with `gap` or more between ticks."""
    gap = max(1, min(gap, (cells - 1) // 2))
    if log and high > 3 * low:
        return _logarithmic(math.log10(low), math.log10(high), cells, gap)
    if high - low <= 1e-6 * abs(high) or high - low < 1e-200:
        margin = abs(high) / 2 if abs(high) > 1e-190 else 1
        low, high = low - margin, high + margin
    digits = _STEPS_ABOUT_ZERO if low == -high and cells < 8 else _STEPS
    power = math.floor(math.log10(high - low))
    steps = [digit * 10.0**n for n in range(power - 1, power + 2) for digit in digits]
    step, counts, each = _even(low, high, steps, cells, gap)
    labels = _labels([count * step for count in counts], signed=bool(low == -high))
    ticks = dict(zip(range(0, cells, each), labels, strict=False))
    return Scale(False, counts[0] * step, each / step, ticks)


def side_by_side(names: Sequence[str], cells: int) -> Scale:
    """For the places 0, 1, 2, …, which have these names and an equal share of the cells."""
    each = cells / len(names)
    ticks = {int((place + 0.5) * each): name for place, name in enumerate(names)}
    return Scale(False, 0.5 / each - 0.5, each, ticks)


def _even(
    low: float, high: float, steps: list[float], cells: int, gap: int
) -> tuple[float, range, int]:
    """The step that magnifies most, the multiples of it that are ticks, and the cells for each."""
    overhang = _OFF_CENTRE * (high - low) / cells
    options = []
    for step in steps:
        counts = range(math.floor((low + overhang) / step), math.ceil((high - overhang) / step) + 1)
        intervals = len(counts) - 1
        if 1 <= intervals <= _MOST_INTERVALS and (each := (cells - 1) // intervals) >= gap:
            # A third tick is worth a little room, and so are rounder numbers.
            worth = each / step
            if intervals == 1:
                worth *= 0.8
            if _has_two_digits(step):
                worth *= 0.97
            score = round(math.log(worth) + 0.02 * min(intervals, 4), 6)
            options.append((score, step, counts, each))
    _, step, counts, each = max(options, key=lambda option: option[0])
    return step, counts, each


def _has_two_digits(step: float) -> bool:
    """True for 25 or 0.15, and false for 20 or 0.5."""
    second_digit = f"{step:.1e}"[2]
    return second_digit != "0"


def _logarithmic(low: float, high: float, cells: int, gap: int) -> Scale:
    decades = [1.0, 2, 3, 4, 5, 10, 20, 50, 100, 200, 500]
    step, counts, each = _even(low, high, decades, cells, gap)
    labels = {n * each: power_of_ten(int(count * step)) for n, count in enumerate(counts)}
    coarse = Scale(True, counts[0] * step, each / step, labels)
    # Where there are few decades, a scale may also end on another digit, and have 2 or 5 between.
    finest = min(int((cells - 1) / (high - low)), cells * 3)
    for per_decade in range(finest, max(gap, int(coarse.cells_per_unit)) - 1, -1):
        roundest = _marks(low, high, per_decade, (1, 2, 5, 3))
        marks = _marks(low, high, per_decade, (1, 2, 5, 3, 4, 6, 7)) if per_decade < 8 else roundest
        first = max(cell for cell in marks if cell <= low * per_decade + _OFF_CENTRE)
        last = min(cell for cell in marks if cell >= high * per_decade - _OFF_CENTRE)
        ticks = [first, last]
        for cell in marks:  # the decades come first
            is_wanted = cell % per_decade == 0 or (high - low < 2 and cell in roundest)
            if is_wanted and first < cell < last and min(abs(cell - t) for t in ticks) >= gap:
                ticks.append(cell)
        has_decades = all(cell in ticks for cell in range(first, last) if cell % per_decade == 0)
        if last - first < cells and has_decades:
            labels = {cell - first: marks[cell] for cell in sorted(ticks)}
            return Scale(True, first / per_decade, per_decade, labels)
    return coarse


def _marks(low: float, high: float, per_decade: int, digits: tuple[int, ...]) -> dict[int, str]:
    """The round values near a range that fall in the middle of a cell, counted from the value 1."""
    marks: dict[int, str] = {}
    for digit in digits:
        for power in range(math.floor(low) - 1, math.ceil(high) + 2):
            at = (power + math.log10(digit)) * per_decade
            if abs(at - round(at)) <= _OFF_CENTRE:
                label = power_of_ten(power) if digit == 1 else _labels([digit * 10.0**power])[0]
                marks.setdefault(round(at), label)
    return marks


def _labels(marks: list[float], signed: bool = False) -> list[str]:
    largest = max(map(abs, marks))
    units = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
    unit, suffix = next((each for each in units if largest >= max(each[0], 1e4)), (1.0, ""))
    if largest < 1e-3 or largest >= 1e12:
        power = math.floor(math.log10(largest) + _SLACK)
        unit, suffix = 10.0**power, f"e{power}"
    spec = "+.9g" if signed else ".9g"
    return [f"{at / unit:{spec}}{suffix}" if at else "0" for at in marks]
