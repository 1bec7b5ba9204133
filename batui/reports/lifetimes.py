"""The mean and the median lifetime, as rows to go beside the points of `survival`."""

import math
from typing import NamedTuple

from batui.analysis.comparison import ComparedResult
from batui.text.memory import lifetime_words
from sim import Observable


class LifetimeRow(NamedTuple):
    statistic: str  # "mean" or "median"
    is_bound: bool  # whether runs outlast the steps, so that `value` is only a lower bound
    value: float
    stderr: float
    exact: float
    scattered: float
    z: float
    in_words: str

    @property
    def name(self) -> str:
        """A lower bound has a name of its own, so that no program takes it for the value."""
        return f"{self.statistic}_lifetime" + "_lower_bound" * self.is_bound


def lifetime_rows(comparison: ComparedResult) -> list[LifetimeRow]:
    """There are none unless `survival` was measured."""
    if Observable.SURVIVAL not in comparison.result.experiment.observe:
        return []
    lifetime = comparison.lifetime
    values = vars(lifetime)
    return [
        LifetimeRow(
            statistic,
            is_bound=lifetime.runs > 0 and math.isnan(values[statistic]),
            value=values[f"{statistic}_at_least"],
            stderr=values[f"{statistic}_error"],
            exact=values[f"exact_{statistic}"],
            scattered=values[f"scattered_{statistic}"],
            z=lifetime.z if statistic == "mean" else math.nan,
            in_words=lifetime_words(lifetime, statistic),
        )
        for statistic in ("mean", "median")
    ]
