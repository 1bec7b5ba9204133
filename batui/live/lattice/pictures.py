"""A run, or the mean of many, described for print at full resolution."""

import numpy as np

from batui.figures.description import Axis, Picture
from batui.live.lattice.heat import LEGEND, HeatMap, colour_scale
from batui.live.lattice.mean import Mean
from batui.live.lattice.raster import Raster, bounds, flat
from batui.live.lattice.viewport import Ruler
from batui.text.notation import counted, model_words, moment
from sim import Run

MOST_CELLS = 1_400  # along one side: what a page has pixels for
TIME = "time t"


def of_run(run: Run) -> Picture:
    left, right, top, bottom = bounds(run)
    span = -(-max(right - left + 5, bottom - top + 5) // MOST_CELLS)
    across = Ruler(left - 2 * span, (right - left) // span + 5, span)
    down = Ruler(top - 2 * span, (bottom - top) // span + 5, span)
    title = f"{', '.join(model_words(run.model))}: run {run.index:,} of seed {run.seed}"
    scale = ("share of the bits that are corrupted", {0.0: "0", 0.5: "50%", 1.0: "100%"})
    if run.model.dim == 1:
        raster, now = Raster(run, across, Ruler(0, 1)), run.t
        times = np.unique(np.linspace(0, now, MOST_CELLS // 2).round().astype(int))[::-1]
        rows = []
        for t in times.tolist():
            run.seek(t)
            rows.append(_shades(raster, run, span))
        run.seek(now)
        marks = {"agent": np.column_stack([run.positions[:, 0], [now] * run.model.agents])}
        y = Axis(TIME, limits=(now + 0.5, -0.5))
        return Picture(
            title, _axis("site x", across), y, np.vstack(rows), scale if span > 1 else None, marks
        )
    raster = Raster(run, across, down)
    shades = _shades(raster, run, span**2)
    if run.model.dim > 2:
        depths, (far, near) = raster.depths(), (f(run.sites[:, 2]) for f in (np.min, np.max))
        shades = np.where(depths >= 0, depths, np.where(np.isnan(shades), np.nan, -1))
        scale = ("z of the nearest corrupted bit", {0.0: f"{far:,}", 1.0: f"{near:,}"})
    marks = {
        "origin": np.zeros((1, 2)),
        "agent": np.column_stack(flat(run.positions, run.model.width)),
    }
    shown = scale if span > 1 or run.model.dim > 2 else None
    x, y = _axis("site x", across), _axis("site y", down)
    return Picture(f"{title}, {moment(run.t)}", x, y, shades, shown, marks)


def of_mean(mean: Mean, seed: int) -> Picture:
    cells = min(2 * int(mean.reach / mean.spans[1]) + 1, MOST_CELLS)
    heat = HeatMap.of(mean, cells, len(mean.times) if mean.model.dim == 1 else cells)
    top, ticks = colour_scale(np.quantile(heat.chances, 0.9999))
    title = (
        f"{', '.join(model_words(mean.model))}: mean of {counted(mean.runs, 'run')} of seed {seed}"
    )
    title += f", {moment(mean.steps)}" * (mean.model.dim > 1)
    title += ", in the plane through the origin" * (mean.model.dim > 2)
    x = Axis("site x", limits=(heat.x[0], heat.x[-1]))
    y = Axis(TIME if mean.model.dim == 1 else "site y", limits=(heat.y[0], heat.y[-1]))
    return Picture(title, x, y, np.sqrt(np.minimum(heat.chances / top, 1)), (LEGEND, ticks), {})


def _shades(raster: Raster, run: Run, sites: int) -> np.ndarray:
    corrupted, touched = raster.total(run.flips & 1), raster.total(run.flips)
    return np.where(corrupted > 0, corrupted / sites, np.where(touched > 0, -1, np.nan))


def _axis(label: str, ruler: Ruler) -> Axis:
    return Axis(label, limits=(ruler.first - 0.5, ruler.first + ruler.count * ruler.span - 0.5))
