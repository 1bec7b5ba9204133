"""Figures of distributions over runs, one curve for each snapshot."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from batui.analysis.compared import ComparedEstimate, Floats, z_scores
from batui.analysis.comparison import ComparedResult
from batui.analysis.fits import is_line
from batui.analysis.prediction import damage_spans
from batui.figures.answers import at_each_time, three_answers
from batui.figures.description import Axis, Figure, Role, Series
from batui.text.notation import moment, round_up
from sim import Model

POINTS = 30  # on a curve: more would hide one another
BARS = 40  # at most: a small plot has about so many columns
RUNS_TO_COMPARE = 300  # with fewer, patches of different times differ by noise alone
SAWTOOTH = "The sawtooth is real: until the agent leaves the patch, only every other φ can occur."


def pooled(bins: ComparedEstimate) -> ComparedEstimate:
    """The mean chance in groups of neighbouring bins. The fewer the runs, the larger the groups."""
    most_groups = min(max(2 * math.sqrt(bins.runs), 4), POINTS)
    width = math.ceil(len(bins.t) / most_groups)
    if width <= 1:
        return bins
    x = np.asarray(bins.x)
    starts = np.arange(0, len(x), width)
    sizes = np.diff(starts, append=len(x))
    share = np.add.reduceat(bins.mean, starts)
    exact = np.add.reduceat(bins.exact, starts)
    continuum = np.add.reduceat(bins.continuum, starts)
    if bins.observable.kind.is_open_ended:
        # The bins end with one that has a run, so a last group cut short there would seem too high.
        # It counts as a full group, whose exact value is not known.
        exact[sizes < width] = np.nan
        sizes[-1] = width
    middles = x[starts] + (x[1] - x[0]) * (sizes - 1) / 2
    return per_bin(_grouped(bins, middles, share, exact, continuum), sizes)


def per_bin(groups: ComparedEstimate, sizes: ArrayLike) -> ComparedEstimate:
    """The chance of each group, spread over the bins that it holds."""
    names = ("mean", "stderr", "exact", "continuum")
    return replace(groups, **{name: getattr(groups, name) / sizes for name in names})


def _grouped(
    bins: ComparedEstimate, middles: ArrayLike, share: ArrayLike, exact: Floats, continuum: Floats
) -> ComparedEstimate:
    """An estimate with an entry for each group of one snapshot's bins.

    A run is either in a group or not, so the group's error and z follow from its share of the runs.
    """
    mean = np.clip(share, 0, 1)  # rounding can take a sum of shares past 1
    # Each group begins as a copy of the first bin, which gives it the time and the runs.
    copies = bins.where(np.zeros(len(mean), int))
    groups = replace(
        copies,
        x=np.asarray(middles),
        mean=mean,
        stderr=share_error(mean, bins.runs),
        exact=exact,
        continuum=continuum,
    )
    return replace(groups, z=z_scores(groups, exact))


def share_error(share: Floats, runs: int) -> Floats:
    """The standard error of a share of so many runs. It is unknown below two runs."""
    if runs < 2:
        return np.full(len(share), np.nan)
    return np.sqrt(share * (1 - share) / (runs - 1))


def patch(comparison: ComparedResult) -> Figure:
    """The paper's Figure 10."""
    experiment = comparison.result.experiment
    size = experiment.patch
    snapshots = list(enumerate(at_each_time(comparison["patch"])))
    if comparison.result.runs < RUNS_TO_COMPARE:
        snapshots = snapshots[-1:]
    series: list[Series] = []
    remark = ""
    for group, (t, bins) in snapshots:
        exact = Series("exact", Role.EXACT, np.asarray(bins.x) / size, bins.exact, group=group)
        groups = pooled(bins)
        _, _, points = three_answers(moment(t), np.asarray(groups.x) / size, groups, group)
        joined = Series("", Role.GUIDE, points.x, points.y, group=group).where(points.y > 0)
        series += [exact.where(bins.exact > 1e-9), joined, points]
        shows_every_bin = len(groups.t) == len(bins.t)
        if shows_every_bin and _alternates(bins) and not experiment.model.scrub:
            remark = SAWTOOTH
    lowest = min([0.01, *(each.y[each.y > 0].min(initial=1) for each in series)])
    coins = _fair_coins(size)
    coins = coins.where(coins.y > lowest / 2)
    label = f"mean spin φ of {size} sites"
    x = Axis(label, limits=(-1, 1), in_full=f"{label} around the origin")
    y = Axis("probability", log=True, in_full="probability of each value of φ")
    return Figure("Some patches stay almost clean", x, y, (coins, *series), remark=remark)


def _fair_coins(size: int) -> Series:
    """The law of the mean of independent fair spins, which those of a fixed patch become."""
    ups = np.arange(size + 1)
    log_ways = gammaln(size + 1) - gammaln(ups + 1) - gammaln(size - ups + 1)
    return Series("fair coins", Role.GUIDE, 2 * ups / size - 1, np.exp(log_ways - size * np.log(2)))


def _alternates(bins: ComparedEstimate) -> bool:
    """Whether the even bins hold clearly more runs, or clearly fewer, than the odd ones."""
    excess = abs(bins.mean[::2].sum() - bins.mean[1::2].sum())
    dips = (bins.mean[1:-1] < np.minimum(bins.mean[:-2], bins.mean[2:])).any()
    return bool(dips and excess > max(0.1, 5 / math.sqrt(max(bins.runs, 1))))


def visits(comparison: ComparedResult) -> Figure:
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
        _, _, points = three_answers(moment(t), np.asarray(groups.x) / scale, groups, group, scale)
        series += [continuum, exact.where(bins.exact > 1e-10), points]
    if collapses:
        x = Axis("visits n / √(pt)", in_full="visits n to the origin, over √(pt)")
        if model.dim > 1:
            scaled = f"{cross_section:,} n / √({model.dim}pt)"
            x = Axis("visits n, scaled by √t", in_full=f"visits n to the origin, as {scaled}")
        title = "The log-normal law, in visits"
        return Figure(title, x, Axis("probability density"), tuple(series))
    title = "How often the agent comes home"
    x = Axis("visits n", in_full="number n of visits to the origin")
    y = Axis("probability", log=True, in_full="probability of each value of n")
    return Figure(title, x, y, tuple(series))


def bar_width(spread: float, runs: int) -> int:
    """1, 2, 5, 10, …, for a histogram of values so far apart. More runs can fill more bars."""
    return round_up(spread / min(max(3 * math.sqrt(runs), 12), BARS))


def binned_damage(
    comparison: ComparedResult, bins: ComparedEstimate
) -> tuple[ComparedEstimate, int]:
    """One snapshot in bins of a round width, with `x` in their middles, and that width."""
    model = comparison.result.experiment.model
    counts = np.asarray(bins.x)
    t = int(bins.t[0])
    margin = math.isqrt(int(counts[-1]))  # so that a single run is not a bar across the whole plot
    low = max(int(counts[0]) - margin, 0)
    high = int(counts[-1]) + margin
    width = max(bar_width(high - low, bins.runs), int(damage_spans(high)))
    parity = _parity_of_damage(model, t)
    if parity is None:
        middle = (width - 1) / 2
    else:
        # With an even width, every bar holds equally many of the counts that can occur.
        width = {1: 2, 5: 4}.get(width, width)
        middle = width / 2 - 1 + parity
    starts = np.arange(low // width, high // width + 1) * width
    share = np.bincount((counts - starts[0]) // width, weights=bins.mean, minlength=len(starts))
    exact = comparison.prediction.answer("exact", bins.observable, t, starts, span=width)
    continuum = comparison.prediction.answer("continuum", bins.observable, t, starts, span=width)
    return _grouped(bins, starts + middle, share, exact, continuum), width


def _parity_of_damage(model: Model, t: int) -> int | None:
    """0 if the number of corrupted bits must be even, 1 if odd, and None if it can be either.

    It is fixed if every turn flips a bit, and nothing else does.
    """
    if model.p < 1 or model.q < 1 or model.repair is not None or model.scrub:
        return None
    at_start = 1 if model.start == "paper" else 0
    return (at_start + t * model.agents) % 2


def damage(comparison: ComparedResult) -> Figure:
    """The number of corrupted bits at the last snapshot, as bars."""
    bins = comparison["damage"]
    t = int(bins.t[-1])
    groups, width = binned_damage(comparison, bins.where(bins.t == t))
    middles = np.asarray(groups.x)
    continuum, exact, points = three_answers(moment(t), middles, groups)
    ends = middles[0] - width / 2, middles[-1] + width / 2
    x = Axis("corrupted bits N", limits=ends, is_whole=True, in_full="number of corrupted bits N")
    label = f"share per {width:,} bits" if width > 1 else "share of runs"
    y = Axis(label, in_full=f"share of the runs, in bins of width {width:,}")
    series = (continuum, exact, replace(points, width=width))
    return Figure("The damage varies from run to run", x, y, series if bins.runs else ())


def with_count(histogram: Figure, count: int, label: str) -> Figure:
    """With an upright line at one run's count, which the x axis grows to hold."""
    if not (histogram.drawable() and histogram.x.limits):
        return histogram
    low, high = histogram.x.limits
    _, top = histogram.y_range()
    mark = Series(label, Role.RUN, np.full(2, float(count)), np.array([0, top]))
    x = replace(histogram.x, limits=(min(low, count - 0.5), max(high, count + 0.5)))
    return replace(histogram, x=x, series=(*histogram.series, mark))
