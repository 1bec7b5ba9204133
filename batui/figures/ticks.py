"""Where a text plot's axes end, and what is written along them.

Everything here is in plotted units: on a log axis, the logarithm of the data.
"""

import math

import numpy as np

from batui.figures.description import Axis, Floats, Role, Series
from batui.text.notation import power_of_ten

Limits = tuple[float, float]
Ticks = tuple[list[float], list[str]]


def plotted(values: Floats, axis: Axis) -> Floats:
    """On a log axis, what is not positive lies infinitely far down."""
    return np.log10(np.maximum(values, 1e-300)) if axis.log else np.asarray(values, float)


def x_limits(series: tuple[Series, ...], axis: Axis) -> Limits:
    return _span(np.concatenate([plotted(each.x, axis) for each in series]), axis)


def y_limits(series: tuple[Series, ...], axis: Axis) -> Limits:
    """Room for the data and the exact curve. The continuum can run off where it is a poor guide."""
    main = [each for each in series if each.role is not Role.CONTINUUM] or list(series)
    y = np.concatenate([plotted(each.y, axis) for each in main])
    exact = [plotted(each.y, axis).min() for each in series if each.role is Role.EXACT]
    if axis.log and exact and not any(each.role is Role.GUIDE for each in series):
        y = np.maximum(y, min(exact) - 1)  # a mean that noise put near 0 must not flatten the rest
    return _span(y, axis)


def _span(values: Floats, axis: Axis) -> Limits:
    if axis.limits:
        values = plotted(np.array(axis.limits), axis)
    low, high = float(values.min()), float(values.max())
    flat = high - low <= 1e-9 * max(1, abs(high))
    pad = max(0.5, 1e-3 * abs(high)) if flat else 0
    return low - pad, high + pad


def on_rows(limits: Limits, axis: Axis, rows: int) -> tuple[Limits, Ticks]:
    """The tightest limits that put round values on whole rows, so ticks are evenly spaced."""
    low, high = limits
    unit = 10.0 ** math.floor(math.log10(high - low))
    steps = (1, 2, 3, 5) if axis.log else [unit * each for each in (0.1, 0.2, 0.5, 1, 2, 5)]
    for row, step in sorted(
        (step / n, step) for step in steps for n in range(2, max(rows // 2, 5))
    ):
        first, last = math.floor(low / row + 1e-6), math.ceil(high / row - 1e-6)
        first -= (rows - 1 - last + first) // 2
        snapped = min(first * row, low), max((first + rows - 1) * row, high)
        counts = range(
            math.ceil(snapped[0] / step - 1e-6), math.floor(snapped[1] / step + 1e-6) + 1
        )
        if (
            first + rows - 1 >= last
            and 2 <= len(counts) <= 9
            and row * rows < 1.6 * (high - low) + row
        ):
            marks = [min(max(n * step, snapped[0]), snapped[1]) for n in counts]
            labels = (
                [power_of_ten(int(n * step)) for n in counts]
                if axis.log
                else _labels([n * step for n in counts])
            )
            return snapped, (marks, labels)
    return limits, ticks(limits, axis, rows // 2 + 1)


def ticks(limits: Limits, axis: Axis, most: int) -> Ticks:
    """Round values within the limits, at most `most` of them unless that leaves fewer than two."""
    low, high = limits
    decades = range(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1)
    if axis.log and len(decades) >= 2:
        shown = decades[:: min(math.ceil(len(decades) / most), len(decades) - 1)]
        return [min(max(at, low), high) for at in shown], [power_of_ten(at) for at in shown]
    if axis.log:
        marks = _round_values(10**low, 10**high, most)
        return [math.log10(at) for at in marks], _labels(marks)
    marks = _round_values(low, high, most)
    return marks, _labels(marks)


def _labels(marks: list[float]) -> list[str]:
    largest = max(map(abs, marks), default=0)
    units = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
    unit, prefix = next((each for each in units if largest >= max(each[0], 1e4)), (1, ""))
    return [f"{at / unit:g}{prefix}" if at else "0" for at in marks]


def _round_values(low: float, high: float, most: int) -> list[float]:
    unit = 10.0 ** math.floor(math.log10((high - low) / max(most, 4)))
    marks: list[float] = []
    for step in (factor * unit for factor in (1, 2, 5, 10, 20, 50)):
        coarser = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
        if len(coarser) < 2:
            break
        marks = coarser
        if len(marks) <= most:
            break
    return marks
