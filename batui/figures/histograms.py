"""Figures of distributions over runs, one curve for each snapshot."""

import math
from dataclasses import replace
from functools import partial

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

POINTS = 30  # on a curve: more would hide one another
BARS = 40  # at most: a small plot has about so many columns
RUNS_TO_COMPARE = 300  # with fewer, patches of different times differ by noise alone
SAWTOOTH = "The sawtooth is real: until the agent leaves the patch, only every other φ can occur."


def pooled(bins: ComparedEstimate) -> ComparedEstimate:
    """The mean chance in groups of neighbouring bins. The fewer the runs, the larger the groups."""
    width = math.ceil(len(bins.t) / min(max(2 * math.sqrt(bins.runs), 4), POINTS))
    if width <= 1:
        return bins
    x, starts = np.asarray(bins.x), np.arange(0, len(bins.t), width)
    share, exact, continuum = np.add.reduceat([bins.mean, bins.exact, bins.continuum], starts, 1)
    sizes = np.diff(starts, append=len(x))
    if bins.observable.axis and bins.observable.kind.is_open_ended:
        # The bins end with one that has a run, so a last group cut short there would seem too high.
        exact[sizes < width], sizes[-1] = np.nan, width
    middles = x[starts] + (x[1] - x[0]) * (sizes - 1) / 2
    return per_bin(_groups(bins, middles, share, exact, continuum), sizes)


def per_bin(groups: ComparedEstimate, sizes: ArrayLike) -> ComparedEstimate:
    """The chance of each group, spread over the bins that it holds."""
    names = ("mean", "stderr", "exact", "continuum")
    return replace(groups, **{name: getattr(groups, name) / sizes for name in names})


def _groups(
    bins: ComparedEstimate, x: ArrayLike, share: ArrayLike, exact: Floats, continuum: Floats
) -> ComparedEstimate:
    """Groups of one snapshot's bins, with the error and z that follow from their shares."""
    groups = replace(bins.where(np.zeros(len(exact), int)), mean=np.clip(share, 0, 1))
    return replace(
        groups,
        x=np.asarray(x),
        stderr=np.sqrt(groups.mean * (1 - groups.mean) / (bins.runs - 1 or np.nan)),
        exact=exact,
        continuum=continuum,
        z=z_scores(groups, exact),
    )


def patch(comparison: ComparedResult) -> Figure:
    """The paper's Figure 10."""
    experiment, runs = comparison.result.experiment, comparison.result.runs
    size = experiment.patch
    series: list[Series] = []
    remark = ""
    snapshots = [*enumerate(at_each_time(comparison["patch"]))]
    for group, (t, bins) in snapshots if runs >= RUNS_TO_COMPARE else snapshots[-1:]:
        exact = Series("exact", Role.EXACT, np.asarray(bins.x) / size, bins.exact, group=group)
        groups = pooled(bins)
        points = three_answers(moment(t), np.asarray(groups.x) / size, groups, group)[2]
        joined = Series("", Role.GUIDE, points.x, points.y, group=group).where(points.y > 0)
        series += [exact.where(bins.exact > 1e-9), joined, points]
        if len(groups.t) == len(bins.t) and _alternates(bins) and not experiment.model.scrub:
            remark = SAWTOOTH
    # Independent fair coins are what the spins of a fixed patch become in the end.
    ups = np.arange(size + 1)
    fair = np.exp(gammaln(size + 1) - gammaln(ups + 1) - gammaln(size - ups + 1) - size * np.log(2))
    least = min([0.01, *(each.y[each.y > 0].min(initial=1) for each in series)])
    coins = Series("fair coins", Role.GUIDE, 2 * ups / size - 1, fair).where(fair > least / 2)
    label = f"mean spin φ of {size} sites"
    x = Axis(label, limits=(-1, 1), in_full=f"{label} around the origin")
    y = Axis("probability", log=True, in_full="probability of each value of φ")
    return Figure("Some patches stay almost clean", x, y, (coins, *series), remark=remark)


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
        points = three_answers(moment(t), np.asarray(groups.x) / scale, groups, group, scale)[2]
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
    counts, t = np.asarray(bins.x), int(bins.t[0])
    margin = math.isqrt(int(counts[-1]))  # so that a single run is not a bar across the whole plot
    low, high = max(int(counts[0]) - margin, 0), int(counts[-1]) + margin
    width = max(bar_width(high - low, bins.runs), int(damage_spans(high)))
    model = comparison.result.experiment.model
    middle = (width - 1) / 2
    # If every step flips a bit, and nothing else does, then only every other count occurs.
    if model.p == model.q == 1 and model.repair is None and not model.scrub:
        width = {1: 2, 5: 4}.get(width, width)
        middle = width / 2 - 1 + (t * model.agents + (model.start == "paper")) % 2
    first = np.arange(low // width, high // width + 1) * width
    share = np.bincount(counts // width - low // width, bins.mean, len(first))
    answer = partial(comparison.prediction.answer, span=width)
    exact, continuum = (
        answer(source, bins.observable, t, first) for source in ("exact", "continuum")
    )
    return _groups(bins, first + middle, share, exact, continuum), width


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
    (low, high), top = histogram.x.limits, histogram.y_range()[1]
    mark = Series(label, Role.RUN, np.full(2, float(count)), np.array([0, top]))
    x = replace(histogram.x, limits=(min(low, count - 0.5), max(high, count + 0.5)))
    return replace(histogram, x=x, series=(*histogram.series, mark))
