"""The three answers to one question, as series: simulated, exact and continuum."""

import numpy as np
from numpy.typing import ArrayLike

from batui.analysis.compared import ComparedEstimate, Derived
from batui.figures.description import Floats, Role, Series

THEORY_SERIES = {  # the label and the role of each theory's curve
    "exact": ("exact", Role.EXACT),
    "continuum": ("continuum", Role.CONTINUUM),
    "scattered": ("scattered errors", Role.SCATTERED),
}


def three_answers(
    label: str, x: ArrayLike, data: ComparedEstimate | Derived, group: int = 0, scale: float = 1.0
) -> tuple[Series, Series, Series]:
    """Continuum, exact and simulated, in the order of drawing. Values are times `scale`."""
    x = np.asarray(x, float)
    value, error = (
        (data.mean, _bars(data)) if isinstance(data, ComparedEstimate) else (data.value, data.error)
    )
    exact = scale * data.exact
    return (
        Series("continuum", Role.CONTINUUM, x, scale * data.continuum, group=group, exact=exact),
        Series("exact", Role.EXACT, x, exact, group=group),
        Series(label, Role.SIMULATED, x, scale * value, abs(scale) * error, data.z, group, exact),
    )


def _bars(data: ComparedEstimate) -> Floats:
    """Where all runs agreed by chance, the sample's error is 0. The bar is then that of z."""
    by_chance = (data.stderr == 0) & (data.mean != 0) & (np.abs(data.z) > 0)
    gap = np.abs(data.mean - data.exact)
    return np.divide(gap, np.abs(data.z), out=data.stderr.copy(), where=by_chance)


def at_each_time(data: ComparedEstimate) -> list[tuple[int, ComparedEstimate]]:
    """A profile or a histogram, snapshot by snapshot. Nothing has happened at t = 0."""
    return [(int(t), data.where(data.t == t)) for t in np.unique(data.t) if t > 0]
