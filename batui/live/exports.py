"""A run, or the mean of many, described for print at full resolution."""

import numpy as np

from batui.figures.description import Axis, Picture
from batui.live.lattice.raster import Raster, along, bounds, ends, flat, rings
from batui.live.lattice.viewport import Ruler
from batui.live.mean.picture import LEGEND, HeatMap, colour_scale
from batui.live.mean.sums import Mean
from batui.live.memory.damage import damage_of
from batui.text.notation import counted, model_words, moment
from sim import Run

MOST_CELLS = 1_400  # along one side: what a page has pixels for
TIME, JOINED = "time t", " (the two ends are joined)"


def of_run(run: Run) -> Picture:
    left, right, top, bottom = bounds(run)
    around, ring = rings(run.model)
    span = -(-max(right - left + 5, bottom - top + 5) // MOST_CELLS)
    across, down = _ruler(left, right, span, around), _ruler(top, bottom, span, ring)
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
        marks = {
            "agent": np.column_stack([along(run.positions, run.model, 0), [now] * run.model.agents])
        }
        marks |= {name: np.column_stack([x, 0 * x + t]) for name, (x, _, t) in _losses(run).items()}
        y = Axis(TIME, limits=(now + 0.5, -0.5))
        return Picture(
            title,
            _axis("site x", across, around),
            y,
            np.vstack(rows),
            scale if span > 1 else None,
            marks,
        )
    raster = Raster(run, across, down)
    shades = _shades(raster, run, span**2)
    if run.model.dim > 2:
        z = along(run.sites, run.model, 2)
        depths, (far, near) = raster.depths(), (f(z) for f in (np.min, np.max))
        shades = np.where(depths >= 0, depths, np.where(np.isnan(shades), np.nan, -1))
        scale = ("z of the nearest corrupted bit", {0.0: f"{far:,}", 1.0: f"{near:,}"})
    marks = {
        "origin": np.zeros((1, 2)),
        "agent": np.column_stack(flat(run.positions, run.model)),
    }
    marks |= {name: np.column_stack([x, y]) for name, (x, y, _) in _losses(run).items()}
    shown = scale if span > 1 or run.model.dim > 2 else None
    x, y = _axis("site x", across, around), _axis("site y", down, ring)
    return Picture(f"{title}, {moment(run.t)}", x, y, shades, shown, marks)


def of_mean(mean: Mean, seed: int) -> Picture:
    cells = min(2 * int(mean.reach / mean.spans[1]) + 1, MOST_CELLS)
    heat = HeatMap.of(mean, cells, len(mean.times) if mean.model.dim == 1 else cells)
    top, ticks = colour_scale(np.quantile(heat.chances, 0.9999))
    title = (
        f"{', '.join(model_words(mean.model))}: mean of {counted(mean.runs, 'run')} of seed {seed}"
    )
    title += f", {moment(mean.steps)}" * (mean.model.dim > 1)
    is_scrubbed = mean.model.scrub is not None and mean.steps % mean.model.scrub == 0
    title += ", just after a scrub" * (is_scrubbed and mean.model.dim > 1)
    title += ", in the plane through the origin" * (mean.model.dim > 2)
    x = Axis("site x" + JOINED * heat.spans_ring(0), limits=(heat.x[0], heat.x[-1]))
    label = TIME if mean.model.dim == 1 else "site y" + JOINED * heat.spans_ring(1)
    y = Axis(label, limits=(heat.y[0], heat.y[-1]))
    return Picture(title, x, y, np.sqrt(np.minimum(heat.chances / top, 1)), (LEGEND, ticks), {})


def _losses(run: Run) -> dict[str, tuple[np.ndarray, np.ndarray, int]]:
    """Once a memory has lost its data: the name, x, y and time of the bits that caused it."""
    loss = damage_of(run).loss if run.model.code else None
    if loss is None:
        return {}
    return {f"word {loss.word:,}, lost at t = {loss.t:,}": (*flat(loss.sites, run.model), loss.t)}


def _shades(raster: Raster, run: Run, sites: int) -> np.ndarray:
    corrupted, touched = raster.total(run.flips & 1), raster.total(run.flips)
    return np.where(corrupted > 0, corrupted / sites, np.where(touched > 0, -1, np.nan))


def _ruler(low: int, high: int, span: int, ring: int | None) -> Ruler:
    """All of a ring that a page can show. Otherwise, the sites from low to high with a margin."""
    low, high = low - 2 * span, high + 2 * span
    if ring:
        first, last = ends(ring)
        is_whole = ring <= MOST_CELLS * span
        low, high = (first, last) if is_whole else (max(low, first), min(high, last))
    return Ruler(low, (high - low) // span + 1, span)


def _axis(label: str, ruler: Ruler, ring: int | None) -> Axis:
    label += JOINED * bool(ring and ruler.count * ruler.span >= ring)
    return Axis(label, limits=(ruler.first - 0.5, ruler.first + ruler.count * ruler.span - 0.5))
