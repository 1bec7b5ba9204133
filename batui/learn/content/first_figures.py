"""Plots as a student first meets them: before a log axis hides a sign, or a scale hides a distance.

These cannot be cut out of the usual figures, which have already dropped or rescaled their points.
"""

import numpy as np

from batui.analysis.compared import ComparedEstimate, derive
from batui.analysis.comparison import ComparedResult
from batui.figures.answers import at_each_time, three_answers
from batui.figures.description import Axis, Figure, Series
from batui.figures.plots.in_time import SPIN, TIME
from batui.text.notation import moment

SPINS = {"origin": 0, "agent": 1}  # the groups of series in the plots that show both spins


def signed_spins(comparison: ComparedResult) -> Figure:
    """The plot `origin` for a linear axis, which can show a mean that is 0 or negative as it is."""
    series: list[Series] = []
    for name in ("agent", "origin"):
        spin = comparison[f"m_{name}"]
        series += three_answers(f"at {name}", spin.t, spin, SPINS[name])
    return Figure("The mean spin over time", TIME, SPIN, tuple(series))


def unscaled_visits(comparison: ComparedResult) -> Figure:
    series: list[Series] = []
    for group, (t, bins) in enumerate(at_each_time(comparison["visits"])):
        bins = bins.where((np.asarray(bins.x) > 0) | (bins.mean > 0))
        series += three_answers(moment(t), np.asarray(bins.x), bins, group)
    return Figure(
        "Visits to the origin", Axis("visits n"), Axis("chance of exactly n"), tuple(series)
    )


def unscaled_correlation(comparison: ComparedResult) -> Figure:
    series: list[Series] = []
    profile = comparison["profile"]
    for group, (t, correlation) in enumerate(at_each_time(comparison["correlation"])):
        correlation = correlation.where(np.asarray(correlation.x) > 0)
        ratio = derive(np.divide, correlation, profile.where((profile.t == t) & (profile.x == 0)))
        series += three_answers(moment(t), np.asarray(correlation.x), ratio, group)
    return Figure("Correlation with the origin", Axis("site x"), Axis("C(x) / m(0)"), tuple(series))


UNSCALED = {"visits": unscaled_visits, "correlation": unscaled_correlation}


class Cropped(ComparedResult):
    """A result cut down to a range of its sites, or else of its times."""

    def __init__(self, whole: ComparedResult, ends: tuple[float, float]) -> None:
        super().__init__(whole.result, whole.prediction)
        self._whole, self._ends = whole, ends

    def __getitem__(self, name: str) -> ComparedEstimate:
        data = self._whole[name]
        along = data.t if data.x is None else data.x
        low, high = self._ends
        return data.where((along >= low) & (along <= high))
