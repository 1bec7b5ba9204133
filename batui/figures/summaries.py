"""A summary, such as the mean lifetime, against one parameter."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from batui.figures.answers import THEORY_SERIES
from batui.figures.description import Axis, Role, Series
from sim.declarations import Row, observable_of

BOUNDS = "An arrow is only a lower bound, because some runs still had their data at the last step."


def summary_axis(name: str) -> Axis:
    label = name.replace("_", " ")
    return Axis(label, log=True, in_full=f"{label} {observable_of(name).kind.in_full}")


def summary_series(label: str, x: ArrayLike, rows: Sequence[Row], group: int = 0) -> list[Series]:
    """The theories, the measured values, and the lower bounds where runs outlast the steps."""

    def column(field: str) -> np.ndarray:
        return np.array([getattr(row, field) for row in rows])

    x = np.asarray(x, float)
    theories = [
        Series(*THEORY_SERIES[theory], x, column(theory), group=group)
        for theory in reversed(observable_of(rows[0].name).kind.theories)
    ]
    value, is_bound = column("value"), column("is_bound")
    known = Series(
        label, Role.SIMULATED, x, value, column("error"), column("z"), group, column("exact")
    )
    # A curve that has only bounds is named by them.
    name = f"{label}, lower bound" if is_bound.all() else "lower bound"
    bounds = Series(name, Role.SIMULATED, x, value, group=group, is_bound=True)
    return [*theories, known.where(~is_bound), bounds.where(is_bound)]
