"""A run's lattice, drawn on matplotlib axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from sim._plain.history import History
from sim.declarations import Model

MOST_CELLS = 400  # along one side, so that each gets a pixel. A cell may hold several sites.
CORRUPTED, INK = "#d55e00", "#1a1a1a"


def draw(axes: Axes | None, model: Model, history: History, title: str) -> Axes:
    """The picture of the last time in a history."""
    if axes is None:
        import matplotlib.pyplot

        axes = matplotlib.pyplot.figure(layout="constrained").add_subplot()
    now, sites = len(history.events), history.sites[:, :2].astype(np.int64)
    if model.size:  # the origin goes to the middle, so that the damage is not cut in two
        rings = np.array(model.rings[:2])
        halves = rings // 2
        sites = (sites + halves) % rings - halves
    low, high = sites.min(axis=0) - 1, sites.max(axis=0) + 1
    if model.size and (rings <= MOST_CELLS).all():
        low, high = -halves, rings - halves - 1
    elif model.width and not model.size:
        low[1], high[1] = 0, model.width - 1
    spans = (high - low) // MOST_CELLS + 1  # the sites along each side of a cell
    cells, shape = (sites - low) // spans, (high - low) // spans + 1
    edges = np.column_stack([low, low + shape * spans]).ravel() - 0.5
    # Each turn changes the site that it leaves, and the paper's start has changed the origin.
    scrub_times, scrubbed = history.scrubs.T
    changed = np.concatenate([[0], history.where[:-1].ravel(), scrubbed])
    gains = np.concatenate([[model.start == "paper"], history.gains.ravel(), [-1] * len(scrubbed)])
    agents = sites[history.where[-1]]
    if model.dim == 1:
        every = now // MOST_CELLS + 1  # a row shows the line at the last of so many times
        rows = np.concatenate([[0], np.repeat(np.arange(1, now + 1), model.agents), scrub_times])
        rows //= every
        counts = _sums((cells[changed, 0], rows), gains, (shape[0], now // every + 1)).cumsum(
            axis=1
        )
        edges = np.append(edges, [-0.5, counts.shape[1] * every - 0.5])
        agents = np.column_stack([agents, np.full(len(agents), now)])
    else:
        counts = _sums(tuple(cells[changed].T), gains, tuple(shape))
    is_square = model.dim > 1 and max(shape * spans) < 4 * min(shape * spans)
    image = axes.imshow(
        counts.T / spans.prod(),
        LinearSegmentedColormap.from_list("damage", ["white", CORRUPTED]),
        aspect="equal" if is_square else "auto",
        extent=tuple(edges),
        interpolation="nearest",
        origin="lower",
        vmin=0,
        vmax=max(1, counts.max() / spans.prod()),
    )
    if model.dim > 2:
        axes.figure.colorbar(image, ax=axes, label="corrupted bits along the other axes")
    elif spans.prod() > 1:
        axes.figure.colorbar(image, ax=axes, label="share of the bits that are corrupted")
    else:
        axes.plot([], [], "s", color=CORRUPTED, label="corrupted")
    axes.plot(0, 0, "P", color=INK, markeredgecolor="white", ms=8, label="origin", clip_on=False)
    axes.plot(*agents.T, "o", color=INK, mec="white", ms=7, label="agent", clip_on=False)
    axes.set(xlabel="site x", ylabel="time t" if model.dim == 1 else "site y")
    axes.set_title(f"{title}, in {model.dim}D at t = {now:,}", fontsize="medium", pad=24)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, borderpad=0)
    return axes


def _sums(places: tuple[Any, ...], gains: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    cells = np.ravel_multi_index(places, shape)
    return np.bincount(cells, gains, int(np.prod(shape))).reshape(shape)
