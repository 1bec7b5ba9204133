"""A run's lattice, drawn on matplotlib axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from sim._one_run.bins import Integers, Raster, Ruler, ring_ends, unroll
from sim._one_run.past import LinePast
from sim._plain.history import History
from sim.declarations import Model

MOST_BINS = 400  # along one side, so that each gets a pixel. A bin may hold several sites.
CORRUPTED, INK = "#d55e00", "#1a1a1a"


def draw(
    axes: Axes | None,
    model: Model,
    history: History,
    now: int,
    flips: NDArray[np.int32],
    title: str,
) -> Axes:
    """The picture of a history at the time `now`, at which its sites have had these `flips`."""
    if axes is None:
        import matplotlib.pyplot

        axes = matplotlib.pyplot.figure(layout="constrained").add_subplot()
    sites = history.sites[: len(flips)]
    positions = history.sites[history.where[now]]
    if model.dim == 1:
        [across] = _rulers(model, sites)
        in_time = _ruler(0, now)
        # A row shows the last of the times in its bin.
        times = [min(t, now) for t in range(in_time.span - 1, in_time.end, in_time.span)]
        corrupted = LinePast(model, history, across).count(times).corrupted
        rulers = across, in_time
        agents = unroll(positions[:, 0], across.ring), np.full(len(positions), now)
        sites_in_bin = across.span
    else:
        across, down = _rulers(model, sites)
        corrupted = Raster(across, down).count(sites, flips).corrupted
        rulers = across, down
        agents = unroll(positions[:, 0], across.ring), unroll(positions[:, 1], down.ring)
        sites_in_bin = across.span * down.span
    left, right, bottom, top = (edge - 0.5 for each in rulers for edge in (each.first, each.end))
    shorter, longer = sorted((right - left, top - bottom))
    is_square = model.dim > 1 and longer < 4 * shorter
    shares = corrupted / sites_in_bin
    image = axes.imshow(
        shares,
        LinearSegmentedColormap.from_list("damage", ["white", CORRUPTED]),
        aspect="equal" if is_square else "auto",
        extent=(left, right, bottom, top),
        interpolation="nearest",
        origin="lower",
        vmin=0,
        vmax=max(1, shares.max()),
    )
    if model.dim > 2:
        axes.figure.colorbar(image, ax=axes, label="corrupted bits along the other axes")
    elif sites_in_bin > 1:
        axes.figure.colorbar(image, ax=axes, label="share of the bits that are corrupted")
    else:
        axes.plot([], [], "s", color=CORRUPTED, label="corrupted")
    axes.plot(0, 0, "P", color=INK, markeredgecolor="white", ms=8, label="origin", clip_on=False)
    axes.plot(*agents, "o", color=INK, mec="white", ms=7, label="agent", clip_on=False)
    axes.set(xlabel="site x", ylabel="time t" if model.dim == 1 else "site y")
    axes.set_title(f"{title}, in {model.dim}D at t = {now:,}", fontsize="medium", pad=24)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, borderpad=0)
    return axes


def _rulers(model: Model, sites: Integers) -> list[Ruler]:
    """One for a line, and otherwise two. They cover the sites, or all of a small finite lattice."""
    rings = model.rings[:2]
    is_small = all(ring and ring <= MOST_BINS for ring in rings)
    rulers = []
    for axis, ring in enumerate(rings):
        if ring and is_small:
            rulers.append(_ruler(*ring_ends(ring), ring))
        elif ring and not model.size:  # The rows of a strip keep their coordinates.
            rulers.append(_ruler(0, ring - 1))
        else:
            places = unroll(sites[:, axis], ring)
            rulers.append(_ruler(int(places.min()) - 1, int(places.max()) + 1, ring))
    return rulers


def _ruler(first: int, last: int, ring: int | None = None) -> Ruler:
    span = (last - first) // MOST_BINS + 1
    return Ruler(first, (last - first) // span + 1, span, ring)
