"""Figures of a user's own measurement."""

import math

import numpy as np
from numpy.typing import NDArray

from batui.figures.description import Axis, Figure, Floats, Role, Series
from batui.figures.plots.histograms import bar_width, share_error
from batui.text.notation import counted, moment


def distribution(name: str, samples: Floats, t: int) -> Figure:
    """The histogram of one number for each run."""
    finite = samples[np.isfinite(samples)]
    left_out = len(samples) - len(finite)
    note = f"Left out: {counted(left_out, 'run')} with no finite value." if left_out else ""
    x = Axis(f"{name} at {moment(t)}")
    y = Axis("share of the runs")
    if not len(finite):
        return Figure(name, x, y, note=note)
    low, high = finite.min(), finite.max()
    is_whole = bool((finite % 1 == 0).all() and np.abs(finite).max() < 2**53)
    if is_whole:
        # The values may all be multiples of a step apart. Each bar holds equally many of those.
        step = int(np.gcd.reduce(np.unique(finite - low).astype(np.int64))) or 1
        width: float = step * bar_width((high - low) / step + 1, len(finite))
        first = low - step / 2
    else:
        # `bar_width` gives whole numbers, so it counts in a unit that is far below the spread.
        unit = 10.0 ** (math.floor(math.log10(high - low or abs(high))) - 3)
        width = unit * bar_width((high - low) / unit, len(finite))
        first = low // width * width
    share = np.bincount(((finite - first) // width).clip(0).astype(int)) / len(samples)
    error = share_error(share, len(samples))
    middles = first + width * (np.arange(len(share)) + 0.5)
    bars = Series(f"bins of {width:g}", Role.SIMULATED, middles, share, error, width=width)
    return Figure(name, Axis(x.label, is_whole=is_whole), y, (bars,), note)


def means(name: str, t: NDArray[np.int64], mean: Floats, stderr: Floats) -> Figure:
    """Means [time] against time, or means [time, index] against the index."""
    if mean.ndim == 1:
        is_log = bool(t.min() > 0 and t.max() >= 30 * t.min())
        x = Axis("time t", log=is_log, is_whole=True)
        series = [Series(name, Role.SIMULATED, t.astype(float), mean, stderr)]
    else:
        x = Axis("index", is_whole=True)
        index = np.arange(mean.shape[1], dtype=float)
        series = [
            Series(moment(int(t[n])), Role.SIMULATED, index, mean[n], stderr[n], group=n)
            for n in range(len(t))
        ]
    is_log = x.log and bool(mean.min() > 0 and mean.max() >= 10 * mean.min())
    return Figure(name, x, Axis(f"mean {name}", log=is_log), tuple(series))
