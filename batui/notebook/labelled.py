"""Results as a pandas DataFrame and as an xarray Dataset."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

import sim
from batui.analysis.compared import ComparedEstimate
from batui.analysis.comparison import ComparedResult
from batui.analysis.grid import Grid, rank
from batui.errors import require
from batui.reports import tidy
from sim.declarations import SWEEPABLE, Observable

if TYPE_CHECKING:
    import pandas
    import xarray


def to_dataframe(
    comparisons: Sequence[ComparedResult], data: ComparedEstimate | None = None
) -> "pandas.DataFrame":
    """What `pandas.read_csv` makes of the CSV, or of its rows for one estimate."""
    blocks = [block for each in comparisons for block in tidy.blocks(each, data)]
    sizes, columns = [len(block["t"]) for block in blocks], {}
    for name in tidy.COLUMNS:
        cells = [np.nan if block[name] is None else block[name] for block in blocks]
        kind = object if any(isinstance(cell, str) for cell in cells) else None
        spread = (
            np.broadcast_to(np.asarray(cell, kind), n) for cell, n in zip(cells, sizes, strict=True)
        )
        columns[name] = np.concatenate([*spread])
    if all(len(each.result.seeds) == 1 for each in comparisons):
        columns["seed"] = columns["seed"].astype(np.int64)
    return data_frame(columns)


def data_frame(columns: Mapping[str, Any]) -> "pandas.DataFrame":
    return require("pandas", extra="pandas", purpose="to_dataframe()").DataFrame(columns)


def to_dataset(grid: Grid) -> "xarray.Dataset":
    """`m_origin`, `m_origin_stderr`, `_exact`, `_continuum`, `_z`, and so for each observable.

    A point that was not measured, such as a far site at an early snapshot, is NaN.
    """
    xr = require("xarray", extra="xarray", purpose="to_xarray()")
    results, swept = [each.result for each in grid.points], _swept(grid, grid.points)
    parts = [xr.Dataset(*_grids(grid, name)) for name in grid.observe]
    runs = [each.runs for each in results]
    if swept:
        ticks, places = _ticks(swept)
        counts = np.zeros([len(each) for each in ticks.values()], np.int64)
        counts[places] = runs
        parts.append(xr.Dataset({"runs": (tuple(ticks), _storable(counts))}, ticks))
    if Observable.SURVIVAL in grid.observe:
        parts.append(xr.Dataset(*_lifetimes(grid)))
    dataset: xarray.Dataset = xr.merge(parts, join="outer", compat="no_conflicts")
    fixed = {name: results[0].experiment.parameters[name] for name in SWEEPABLE}
    for result in results:
        fixed = {n: value for n, value in fixed.items() if result.experiment.parameters[n] == value}
    fixed = {name: value for name, value in fixed.items() if name not in grid.names}
    seeds = sorted({seed for result in results for seed in result.seeds})
    dataset.attrs = attributes(fixed, runs[0] if len(set(runs)) == 1 else None, seeds)
    return dataset


def attributes(fixed: Mapping[str, Any], runs: int | None, seeds: Sequence[int]) -> dict[str, Any]:
    """netCDF has no None, and its classic format has no integer long enough for a seed."""
    values = {**fixed, "runs": runs and _storable(np.array(runs)).item()}
    values |= {"seed": " ".join(map(str, seeds)), "batui_version": sim.__version__}
    return {name: value for name, value in values.items() if value is not None}


def _storable(counts: NDArray[np.int64]) -> NDArray[Any]:
    return counts if counts.max() < 2**31 else counts.astype(float)


def _swept(grid: Grid, points: Sequence[ComparedResult]) -> dict[str, NDArray[Any]]:
    """Each swept parameter's value at each of some points, by the name of its dimension."""
    values = [*map(grid.values, points)]
    return {
        # One name cannot serve both a dimension and a variable.
        f"{name}_size" if name in grid.observe else name: np.array([rank(v[name]) for v in values])
        for name in grid.names
    }


def _grids(grid: Grid, name: Observable) -> tuple[dict[str, object], Mapping[str, object]]:
    """An observable's variables and their coordinates, from its flat lists of points."""
    points = grid.measuring(name).points
    estimates, swept = [point[name] for point in points], _swept(grid, points)

    def flat(field: str) -> NDArray[Any]:
        return np.concatenate([getattr(data, field) for data in estimates])

    sizes = [len(data.t) for data in estimates]
    axes = {axis: np.repeat(values, sizes) for axis, values in swept.items()}
    axes["t" if name.schedule == "times" else "snapshot"] = flat("t")
    if name.axis:
        axes[name.axis.name] = flat("x")
    ticks, places = _ticks(axes)
    variables: dict[str, object] = {}
    is_survival = name is Observable.SURVIVAL
    for field in ("mean", "stderr", "exact", "continuum", "z", *["scattered"] * is_survival):
        values = np.full([len(each) for each in ticks.values()], np.nan)
        values[places] = flat(field)
        if field in ("mean", "stderr") and name.axis and name.axis.open_ended:
            # A bin beyond the filled ones was measured, as empty.
            is_measured = np.isfinite(values).any(axis=-1, keepdims=True)
            values = np.where(is_measured, np.nan_to_num(values), values)
        suffix, detail = ("", "") if field == "mean" else (f"_{field}", f" ({field})")
        variables[name + suffix] = (tuple(ticks), values, {"long_name": name.label + detail})
    return variables, ticks


def _lifetimes(grid: Grid) -> tuple[dict[str, object], Mapping[str, object]]:
    """`lifetime_mean`, `lifetime_mean_error`, and so on for each field of a result's lifetime."""
    points = grid.measuring(Observable.SURVIVAL).points
    swept = _swept(grid, points)
    ticks, places = _ticks(swept) if swept else ({}, ())
    lifetimes, variables = [vars(point.lifetime) for point in points], dict[str, object]()
    for field in lifetimes[0].keys() - {"runs"}:
        values = np.full([len(each) for each in ticks.values()], np.nan)
        values[places] = [each[field] for each in lifetimes] if swept else lifetimes[0][field]
        variables[f"lifetime_{field}"] = tuple(ticks), values
    return dict(sorted(variables.items())), ticks


def _ticks(axes: Mapping[str, NDArray[Any]]) -> tuple[dict[str, NDArray[Any]], tuple[Any, ...]]:
    """The distinct values along each axis, and the index among them of each entry."""
    ticks, places = zip(*(np.unique(v, return_inverse=True) for v in axes.values()), strict=True)
    return dict(zip(axes, ticks, strict=True)), places
