"""Figures of distributions over runs, one curve for each snapshot."""

import numpy as np

from batui.analysis.comparison import Comparison
from batui.analysis.fits import is_line
from batui.figures.answers import at_each_time, three_answers
from batui.figures.description import Axis, Figure, Role, Series
from batui.text.notation import moment

POINTS = 30  # on a curve: more would hide one another


def patch(comparison: Comparison) -> Figure:
    """The paper's Figure 10."""
    size = comparison.result.experiment.patch
    series: list[Series] = []
    for group, (t, bins) in enumerate(at_each_time(comparison["patch"])):
        _, exact, points = three_answers(moment(t), np.asarray(bins.x) / size, bins, group)
        joined = Series("", Role.GUIDE, points.x, points.y, group=group)
        series += [exact.where(bins.exact > 1e-9), joined, points]
    x, y = Axis(f"mean spin φ of {size} sites", limits=(-1, 1)), Axis("probability", log=True)
    return Figure("Some patches stay almost clean", x, y, tuple(series))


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
        spaced = (n - 1) % max(1, keep.sum() // POINTS) == 0
        continuum, exact, points = three_answers(moment(t), n / scale, bins, group, scale)
        series += [
            continuum.where(keep),
            exact.where(keep & (bins.exact > 1e-10)),
            points.where(keep & spaced),
        ]
    if collapses:
        x = Axis("visits n / √(pt)" if model.dim == 1 else "visits n, scaled by √t")
        title = "The log-normal law, in visits"
        return Figure(title, x, Axis("probability density"), tuple(series))
    title = "How often the agent comes home"
    return Figure(title, Axis("visits n"), Axis("probability", log=True), tuple(series))
