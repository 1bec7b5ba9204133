"""Figures of distributions over runs, one curve for each snapshot."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import gammaln

from batui.analysis.compared import Compared, z_scores
from batui.analysis.comparison import Comparison
from batui.analysis.fits import is_line
from batui.figures.answers import at_each_time, three_answers
from batui.figures.description import Axis, Figure, Role, Series
from batui.text.notation import moment

POINTS = 30  # on a curve: more would hide one another
RUNS_TO_COMPARE = 300  # with fewer, patches of different times differ by noise alone


def pooled(bins: Compared) -> Compared:
    """The mean chance in groups of neighbouring bins. The fewer the runs, the larger the groups."""
    width = math.ceil(len(bins.t) / min(max(2 * math.sqrt(bins.runs), 4), POINTS))
    if width <= 1:
        return bins
    x, starts = np.asarray(bins.x), np.arange(0, len(bins.t), width)
    share, exact, continuum = np.add.reduceat([bins.mean, bins.exact, bins.continuum], starts, 1)
    sizes = np.diff(starts, append=len(x))
    if bins.observable.axis and bins.observable.axis.open_ended:
        # The bins end with one that has a run, so a last group cut short there would seem too high.
        exact[sizes < width], sizes[-1] = np.nan, width
    groups = replace(bins.where(starts), mean=share.clip(0, 1))
    return replace(
        groups,
        x=x[starts] + (x[1] - x[0]) * (sizes - 1) / 2,
        mean=groups.mean / sizes,
        stderr=np.sqrt(groups.mean * (1 - groups.mean) / (bins.runs - 1 or np.nan)) / sizes,
        exact=exact / sizes,
        continuum=continuum / sizes,
        z=z_scores(groups, exact),
    )


def patch(comparison: Comparison) -> Figure:
    """The paper's Figure 10."""
    size, runs = comparison.result.experiment.patch, comparison.result.runs
    series: list[Series] = []
    snapshots = [*enumerate(at_each_time(comparison["patch"]))]
    for group, (t, bins) in snapshots if runs >= RUNS_TO_COMPARE else snapshots[-1:]:
        exact = Series("exact", Role.EXACT, np.asarray(bins.x) / size, bins.exact, group=group)
        groups = pooled(bins)
        points = three_answers(moment(t), np.asarray(groups.x) / size, groups, group)[2]
        joined = Series("", Role.GUIDE, points.x, points.y, group=group).where(points.y > 0)
        series += [exact.where(bins.exact > 1e-9), joined, points]
    # Independent fair coins are what the spins of a fixed patch become in the end.
    ups = np.arange(size + 1)
    fair = np.exp(gammaln(size + 1) - gammaln(ups + 1) - gammaln(size - ups + 1) - size * np.log(2))
    least = min([0.01, *(each.y[each.y > 0].min(initial=1) for each in series)])
    coins = Series("fair coins", Role.GUIDE, 2 * ups / size - 1, fair).where(fair > least)
    x, y = Axis(f"mean spin φ of {size} sites", limits=(-1, 1)), Axis("probability", log=True)
    return Figure("Some patches stay almost clean", x, y, (coins, *series))


def visits(comparison: Comparison) -> Figure:
    """The log-normal law (Eq. 50): φ falls exponentially with the visits, which are half-normal."""
    model = comparison.result.experiment.model
    collapses = is_line(model) and model.p > 0 and model.agents == 1 and not model.bias
    cross_section = (model.width or 1) ** (model.dim - 1)
    series: list[Series] = []
    for group, (t, bins) in enumerate(at_each_time(comparison["visits"])):
        scale = np.sqrt(model.p * model.dim * t) / cross_section if collapses else 1.0
        n = np.asarray(bins.x)
        keep = (n > 0) | (bins.mean > 0)
        if collapses:
            keep &= n <= 4 * scale + 1
        bins = bins.where(keep)
        continuum, exact, _ = three_answers(moment(t), n[keep] / scale, bins, group, scale)
        groups = pooled(bins)
        points = three_answers(moment(t), np.asarray(groups.x) / scale, groups, group, scale)[2]
        series += [continuum, exact.where(bins.exact > 1e-10), points]
    if collapses:
        x = Axis("visits n / √(pt)" if model.dim == 1 else "visits n, scaled by √t")
        title = "The log-normal law, in visits"
        return Figure(title, x, Axis("probability density"), tuple(series))
    title = "How often the agent comes home"
    return Figure(title, Axis("visits n"), Axis("probability", log=True), tuple(series))
