"""Figures of how long a memory's data lasts, beside what scattered errors would do to it."""

from dataclasses import replace

import numpy as np

from batui.analysis.compared import ComparedEstimate
from batui.analysis.comparison import ComparedResult
from batui.figures.answers import three_answers
from batui.figures.captions import origin_note
from batui.figures.description import Axis, Figure, Role, Series

NEGLIGIBLE = 0.002  # a chance that a linear axis cannot tell from 0
RAREST = 1e-7  # on a log axis


def survival(comparison: ComparedResult) -> Figure:
    """The time axis ends once every curve has come down to 0."""
    data = _until_lost(comparison["survival"])
    y = Axis("chance of survival", limits=(0, 1), in_full="chance that the data survives until t")
    x = Axis("time t", log=True)
    return Figure("How long the data lasts", x, y, _series(data), remark=origin_note([comparison]))


def loss(comparison: ComparedResult) -> Figure:
    """One minus the survival, on a log axis, which shows the rare early losses."""
    data = _until_lost(comparison["survival"])
    lost = replace(
        data, mean=1 - data.mean, exact=1 - data.exact, scattered=1 - data.scattered, z=-data.z
    )
    series = tuple(each.where(~(each.expected < RAREST)) for each in _series(lost))
    x = Axis("time t", log=True)
    y = Axis("chance of loss", log=True, in_full="chance that the data is lost by t")
    note = "" if lost.mean.any() else "No run has lost its data."
    return Figure("The risk of an early loss", x, y, series, note, remark=origin_note([comparison]))


def with_lifetime(figure: Figure, lifetime: int) -> Figure:
    """With an upright line at the time when one run lost its data."""
    if not figure.drawable():
        return figure
    heights = np.array(figure.y_range(), float)
    mark = Series("this run", Role.RUN, np.full(2, float(lifetime)), heights)
    return replace(figure, series=(*figure.series, mark))


def _series(data: ComparedEstimate) -> tuple[Series, ...]:
    """Where there is no exact curve, a faint line joins the points."""
    _, exact, points = three_answers("agent", data.t, data)
    joined = Series("", Role.GUIDE, points.x, points.y).where(np.isnan(data.exact))
    return (
        Series("scattered errors", Role.SCATTERED, points.x, data.scattered),
        exact,
        joined,
        points,
    )


def _until_lost(data: ComparedEstimate) -> ComparedEstimate:
    """The points after t = 0, up to the first at which every curve is 0, and at least to t = 10."""
    highest = np.fmax(np.fmax(data.mean, data.exact), data.scattered)
    last = np.flatnonzero(highest > NEGLIGIBLE).max(initial=0)
    until_zero = np.arange(len(data.t)) <= last + 1
    return data.where((data.t > 0) & (until_zero | (data.t <= 10)))
