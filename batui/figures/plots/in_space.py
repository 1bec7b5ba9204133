"""Figures of quantities along the first axis, one curve for each snapshot."""

from dataclasses import replace

import numpy as np

from batui.analysis.compared import ComparedEstimate, derive
from batui.analysis.comparison import ComparedResult
from batui.analysis.fits import is_line
from batui.figures.answers import at_each_time, three_answers
from batui.figures.description import Axis, Figure, Floats, Series
from batui.figures.plots.in_time import SPIN
from batui.text.notation import moment, round_up
from sim import Model

SCALED = "distance x / √(Dt)"
SITE = Axis("site x", in_full="site x on the first axis")
POINTS = 24  # on a curve: more would hide one another
VAGUE = 0.15  # a ratio near 1 with a larger error would only add clutter


def profile(comparison: ComparedResult) -> Figure:
    model = comparison.result.experiment.model
    if model.dim > 1 and not is_line(model):
        return _funnel(comparison)
    series: list[Series] = []
    for group, (t, m) in enumerate(at_each_time(comparison["profile"])):
        x = np.asarray(m.x)
        widest = 3.5 * np.sqrt(model.p * t / model.dim) + 2
        continuum, exact, points = three_answers(moment(t), x, m, group)
        near = np.abs(x) <= widest
        every = max(1, len(x[near]) // POINTS)
        spaced = (np.arange(len(x)) - len(x) // 2) % every == 0
        series += [continuum.where(near), exact.where(near), points.where(near & spaced)]
    return Figure("The shape of the damage", SITE, SPIN, tuple(series))


def _funnel(comparison: ComparedResult) -> Figure:
    """Above one dimension the damage crowds about the origin, so it needs a log axis."""
    model = comparison.result.experiment.model
    series: list[Series] = []
    for group, (t, m) in enumerate(at_each_time(comparison["profile"])):
        x = np.asarray(m.x)
        near = (x > 0) & (x <= 3 * np.sqrt(model.p * t / model.dim) + 2)
        series += three_answers(moment(t), x[near], m.where(near), group)
    across = Axis("distance x from the origin", log=True, in_full=SITE.in_full)
    return Figure("The shape of the damage", across, SPIN, tuple(series))


def core(comparison: ComparedResult) -> Figure:
    """The paper's Figure 5."""
    series: list[Series] = []
    for group, t, m, x in _right_halves(comparison, "profile", reach=2, log=True):
        rise = derive(lambda mean: mean[1:] - mean[0], m)
        continuum, exact, points = three_answers(moment(t), x[1:], rise, group)
        series += [continuum, exact.where(rise.exact > 1e-3), points.where(~(rise.exact < 1e-3))]
    y = Axis("m(x) − m(0)", log=True, in_full="rise of the mean spin, m(x) − m(0)")
    return Figure("Near the origin, a linear rise", Axis(SCALED, log=True), y, tuple(series))


def tail(comparison: ComparedResult) -> Figure:
    """The paper's Figure 6."""
    series: list[Series] = []
    for group, t, m, x in _right_halves(comparison, "profile", reach=4.5):
        damage = replace(m, mean=1 - m.mean, exact=1 - m.exact, continuum=1 - m.continuum, z=-m.z)
        seen = 1 - m.exact > 1e-9  # below this the exact value is rounding
        continuum, exact, points = three_answers(moment(t), x, damage, group)
        series += [continuum, exact.where(seen), points]
    y = Axis("1 − m(x)", log=True, in_full="loss of mean spin, 1 − m(x)")
    return Figure("The edge of the damage, collapsed", Axis(SCALED), y, tuple(series))


def correlation(comparison: ComparedResult) -> Figure:
    """The paper's Figure 8."""
    y = Axis("C(x) / m(0)", in_full="C(x) / m(0) = ⟨σ₀ σₓ⟩ / ⟨σ₀⟩")
    figure = Figure("Correlation with the origin", Axis(SCALED), y)
    if comparison.result.experiment.model.q == 0.5:
        return replace(figure, note="At q = 1/2 the origin's mean spin is 0, so there is no ratio.")
    series: list[Series] = []
    m = comparison["profile"]
    note = ""
    for group, t, c, x in _right_halves(comparison, "correlation", reach=4):
        at_origin = m.where((m.t == t) & (m.x == 0))
        ratio = derive(lambda both, one: both[1:] / one, c, at_origin)
        continuum, exact, points = three_answers(moment(t), x[1:], ratio, group)
        series += [continuum, exact]
        if at_origin.stderr[0] < VAGUE * abs(at_origin.mean[0]):
            series.append(points)
        elif not note:
            note = f"{moment(t)} needs {_runs_to_show(at_origin)} runs."
    return replace(figure, series=tuple(series), note=note)


def _runs_to_show(spin: ComparedEstimate) -> str:
    """How many runs make a mean spin precise enough to divide by."""
    exact = abs(spin.exact[0])
    if not exact > 1e-6:
        return "more"
    enough = round_up((1 - exact**2) / (VAGUE * exact) ** 2)
    return f"about {enough:,}" if enough > spin.runs else "more"


def _right_halves(
    comparison: ComparedResult, name: str, reach: float, log: bool = False
) -> list[tuple[int, int, ComparedEstimate, Floats]]:
    """For each snapshot: a group, the time, a few points from x = 0 on, and their x / √(Dt)."""
    model: Model = comparison.result.experiment.model
    if model.p == 0:
        return []
    spaced = np.geomspace if log else np.linspace
    halves = []
    for group, (t, data) in enumerate(at_each_time(comparison[name])):
        x = np.asarray(data.x) / np.sqrt(model.p * t / model.dim)
        index = np.flatnonzero((x >= 0) & (x <= reach))
        if len(index) > 1:
            picks = spaced(1, len(index) - 1, POINTS)
            index = index[np.unique(np.append(0, picks.round().astype(int)))]
            halves.append((group, t, data.where(index), x[index]))
    return halves
