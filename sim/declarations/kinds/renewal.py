"""The lifetime of a scrubbed memory, from the rare losses within one period between scrubs.

A scrub leaves the memory clean, so each period begins as the first did, but for the agent's place.
With ε the chance of a loss in a period of T steps, and a the mean number of its steps that a loss
cuts off, the mean lifetime is (T - a) / ε. `period_error` says how far the place can change that.
"""

import math
from fractions import Fraction

from sim.declarations.code import CodeLayout
from sim.declarations.kinds.arrays import Floats, Ints, np
from sim.declarations.kinds.kind import ROUNDING, Means, Points, Tables
from sim.declarations.kinds.row import Row
from sim.declarations.kinds.survival import Survival
from sim.declarations.kinds.weighted import UNITS, Weighted, resolved_means
from sim.declarations.model import Model

LARGEST_PERIOD_ERROR = 0.01  # as a share of the mean lifetime
MEDIAN_FROM_PERIODS = 10_000  # so many make the law of the lifetime exponential, to four digits


def period_error(model: Model) -> float:
    """About the most steps by which the mean lifetime changes if periods count as independent.

    It is 0 where all sites are alike. Otherwise the layout repeats along a row, and the agent
    forgets its place within a period and the time that it takes to cross one repeat.
    """
    layout = CodeLayout.of(model)
    assert layout and model.scrub
    repeat = layout.bits if layout.group_sites == model.size else layout.group_sites
    if repeat == 1:
        return 0
    return model.scrub + model.dim * repeat**2 / (4 * model.p)


def shortest_lifetime(model: Model) -> float:
    """The least mean lifetime for which the periods may count as independent."""
    return period_error(model) / LARGEST_PERIOD_ERROR


def readings_of(losses: Floats) -> list[float]:
    """ε, a and ε + a, from the chance of a loss at each step of a period, the first one first.

    The squares of the third give the covariance of the other two.
    """
    chance = math.fsum(losses)
    cut_off = math.fsum(losses * np.arange(len(losses))[::-1])
    return [chance, cut_off, chance + cut_off]


class Renewal(Weighted):
    """It has no points, since the survival would round to 1. It has the summaries of `Survival`."""

    subject = Survival.subject
    statistics = Survival.statistics

    def places(self, points: Points) -> tuple[Ints, Ints | None]:
        return np.full(3, points.model.scrub), None

    def estimate(self, points: Points, tables: Tables, block_sizes: Ints) -> Means:
        return Means(points.t[:0], None, np.zeros(0), np.zeros(0), None)

    def summaries(self, points: Points, tables: Tables, runs: int) -> list[Row]:
        period = points.model.scrub or 0
        mean = error = median = median_error = math.nan
        chances, _ = resolved_means(tables[points.name], runs)
        if math.isfinite(chances[0]):
            mean, error = _lifetime(period, tables[points.name].tolist(), runs)
        if mean < shortest_lifetime(points.model):
            mean = error = math.nan
        if mean >= MEDIAN_FROM_PERIODS * period:
            median, median_error = math.log(2) * mean, math.log(2) * error
        mean_name, median_name = self.summary_names
        return [
            Row(mean_name, None, None, mean, error, runs, is_rare=True),
            Row(median_name, None, None, median, median_error, runs, is_rare=True),
        ]

    def why_no_share(self, name: str) -> str:
        return f"rare gives only its summaries. Use {self.summary_names[0]}=1%."


def _lifetime(period: int, table: list[list[int]], replicas: int) -> tuple[float, float]:
    """The mean lifetime L, and its error, which is that of the mean of (a + Lε) / ε."""
    (chance, cut_off, _), _ = table
    of_chance, of_cut_off, of_sum = (
        replicas * squares - total**2 for total, squares in zip(*table, strict=True)
    )
    mean = Fraction(period * replicas * UNITS - cut_off, chance)
    spread = of_cut_off + mean * (of_sum - of_chance - of_cut_off) + mean**2 * of_chance
    relative_variance = max(spread, Fraction(0)) / (mean * chance) ** 2
    relative_error = math.sqrt(relative_variance / (replicas - 1))
    return float(mean), float(mean) * (relative_error if relative_error > ROUNDING else 0)
