"""Figures of rare results: the far tails, on a log axis, at the last snapshot."""

import math
from dataclasses import replace

import numpy as np

from batui.analysis.compared import ComparedEstimate
from batui.analysis.comparison import ComparedResult
from batui.figures.answers import three_answers
from batui.figures.description import Axis, Figure, Role, Series
from batui.text.notation import moment, power_of_ten
from theory import continuum

POINTS = 40  # on a curve, roughly: more would hide one another
LEAST_RATIO = 0.01  # of the lattice to Eq. 30, that is drawn
PLAIN_REACH = -9  # the power of ten of the least chance that plain runs can measure


def damage(comparison: ComparedResult) -> Figure:
    """The whole law of the number of corrupted bits."""
    data = _at_last_time(comparison["damage"])
    counts = np.asarray(data.x, float)
    ends = counts[0], counts[-1]  # of all that can be, so that the axis shows what is missing
    x = Axis("corrupted bits N", limits=ends, is_whole=True, in_full="number of corrupted bits N")
    y = Axis("probability", log=True, in_full="probability of each value of N")
    return _figure("Both tails of the damage", x, y, data)


def with_walk(tails: Figure, count: int, label: str) -> Figure:
    """With an upright line at the corrupted bits of one walk."""
    mark = Series(label, Role.RUN, np.full(2, float(count)), np.array(tails.y_range()))
    return replace(tails, series=(*tails.series, mark))


def deficit(comparison: ComparedResult) -> Figure:
    """How far the mean spin is below 1, against the distance from the origin."""
    x = Axis("site x", is_whole=True)
    y = Axis("1 − m", log=True, in_full="deficit 1 − m of the mean spin")
    data = _at_last_time(comparison["deficit"])
    return _figure("Damage far from the origin", x, y, data)


def ballistic(comparison: ComparedResult) -> Figure:
    """The deficit over Eq. 30. On the axis of `deficit`, no eye could tell Eq. 29 from that."""
    parameters = comparison.prediction.parameters
    assert parameters
    data = _at_last_time(comparison["deficit"])
    t, diffusion = int(data.t[0]), parameters.diffusion
    data = data.where(np.asarray(data.x) > math.sqrt(diffusion * t))  # both need x ≫ √(Dt)
    x = np.asarray(data.x, float)
    eq_29 = continuum.diffusive_tail(x, t, diffusion=diffusion)
    eq_30 = continuum.ballistic_tail(x, t, diffusion=diffusion, coupling=parameters.coupling)
    unit = np.where(eq_30 > 0, eq_30, np.nan)
    ratio, error, exact = data.mean / unit, data.stderr / unit, data.exact / unit
    series: tuple[Series, ...] = (
        Series("Eq. 29", Role.SCATTERED, x, eq_29 / unit),
        Series("Eq. 30", Role.GUIDE, x, eq_30 / unit),
        Series("exact", Role.EXACT, x, exact),
        _thinned(Series(moment(t), Role.SIMULATED, x, ratio, error, data.z, exact=exact)),
    )
    too_low = x[exact < LEAST_RATIO]  # Further out, the fall would hide how the two laws differ.
    if len(too_low) and too_low[0] > x[len(x) // 4]:
        series = tuple(each.where(each.x < too_low[0]) for each in series)
    y = Axis("(1 − m) / Eq. 30", log=True, in_full="deficit 1 − m, over its value by Eq. 30")
    remark = "Far out, the lattice falls below the continuum, since the agent's speed is limited."
    title = "The ballistic scale"
    return Figure(title, Axis("site x", is_whole=True), y, series, remark=remark)


def _at_last_time(data: ComparedEstimate) -> ComparedEstimate:
    return data.where(data.t == data.t.max())


def _figure(title: str, x: Axis, y: Axis, data: ComparedEstimate) -> Figure:
    return Figure(title, x, y, _series(data), _unresolved_note(data), remark=_thinning_remark(data))


def _series(data: ComparedEstimate) -> tuple[Series, ...]:
    """The points, their exact curve, and a level line where plain runs end."""
    _, exact, points = three_answers(moment(int(data.t[0])), np.asarray(data.x), data)
    if not (data.mean < 10.0**PLAIN_REACH).any():
        return exact, _thinned(points)
    label = f"plain runs end at {power_of_ten(PLAIN_REACH)}"
    reach = Series(label, Role.GUIDE, points.x[[0, -1]], np.full(2, 10.0**PLAIN_REACH))
    return reach, exact, _thinned(points)


def _thinned(points: Series) -> Series:
    """Evenly spaced ones among those that are resolved, with the first and the last."""
    points = points.where(np.isfinite(points.y))
    from_last = np.arange(len(points.x))[::-1]
    stride = _stride(len(points.x))
    return points.where((from_last % stride == 0) | (from_last == len(points.x) - 1))


def _unresolved_note(data: ComparedEstimate) -> str:
    unresolved = int(np.isnan(data.mean).sum())
    return f"Unresolved: {unresolved:,} of {len(data.t):,} points." if unresolved else ""


def _thinning_remark(data: ComparedEstimate) -> str:
    """It gives no number, since a terminal leaves out still more."""
    stride = _stride(int(np.isfinite(data.mean).sum()))
    return "Only some of the resolved points are drawn." if stride > 1 else ""


def _stride(points: int) -> int:
    return max(round(points / POINTS), 1)
