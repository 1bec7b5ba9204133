"""Results as a pandas DataFrame and as an xarray Dataset."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

import sim
from batui.analysis.comparison import ComparedResult
from batui.analysis.grid import Grid, rank
from batui.analysis.rows import point_rows, summary_rows
from batui.errors import require
from batui.reports import tidy
from sim.declarations import SWEEPABLE, Observable, Row, fields_of, kind_of

if TYPE_CHECKING:
    import pandas
    import xarray


def to_dataframe(parts: Iterable[tuple[sim.Result, Sequence[Row]]]) -> "pandas.DataFrame":
    """What `pandas.read_csv` makes of the CSV of some rows, each with the result they are of."""
    blocks = []
    has_single_seeds = True
    for result, rows in parts:
        block = {name: _array(cells) for name, cells in tidy.own_columns(result, rows).items()}
        for name, cell in tidy.shared_cells(result).items():
            block[name] = _array([np.nan if cell is None else cell]).repeat(len(rows))
        blocks.append(block)
        has_single_seeds = has_single_seeds and len(result.seeds) == 1
    columns = {name: np.concatenate([block[name] for block in blocks]) for name in tidy.COLUMNS}
    if has_single_seeds:
        columns["seed"] = columns["seed"].astype(np.int64)
    return data_frame(columns)


def _array(cells: Sequence[Any]) -> NDArray[Any]:
    """Texts are kept as objects, so that they can share a column with NaN."""
    are_texts = bool(cells) and isinstance(cells[0], str)
    return np.array(cells, object if are_texts else None)


def data_frame(columns: Mapping[str, Any]) -> "pandas.DataFrame":
    return require("pandas", extra="pandas", purpose="to_dataframe()").DataFrame(columns)


def to_dataset(grid: Grid) -> "xarray.Dataset":
    """`m_origin`, `m_origin_stderr`, `_exact`, `_continuum`, `_z`, and so for each observable.

    A point that was not measured, such as a far site at an early snapshot, is NaN.
    """
    xr = require("xarray", extra="xarray", purpose="to_xarray()")
    results, swept = [each.result for each in grid.points], _swept(grid, grid.points)
    parts = [xr.Dataset(*_points(grid, name)) for name in grid.observe]
    runs = [each.runs for each in results]
    if swept:
        ticks, places = _ticks(swept)
        counts = np.zeros([len(each) for each in ticks.values()], np.int64)
        counts[places] = runs
        parts.append(xr.Dataset({"runs": (tuple(ticks), _storable(counts))}, ticks))
    for name in grid.observe:
        if name.kind.summary_names:
            parts.append(xr.Dataset(*_summaries(grid, name)))
    dataset: xarray.Dataset = xr.merge(parts, join="outer", compat="no_conflicts")
    fixed = {name: results[0].experiment.parameters[name] for name in SWEEPABLE}
    for result in results:
        fixed = {n: value for n, value in fixed.items() if result.experiment.parameters[n] == value}
    fixed = {name: value for name, value in fixed.items() if name not in grid.names}
    if any(result.experiment.rare for result in results):
        fixed["rare"] = 1  # netCDF has no truth values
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


def _points(grid: Grid, name: Observable) -> tuple[dict[str, object], Mapping[str, object]]:
    """The variables of an observable's points, and their coordinates."""
    experiments = grid.measuring(name).points
    each_own = [point_rows(experiment[name]) for experiment in experiments]
    rows = [row for own in each_own for row in own]
    sizes = [len(own) for own in each_own]
    axes = {axis: np.repeat(values, sizes) for axis, values in _swept(grid, experiments).items()}
    axes["t" if name.schedule == "times" else "snapshot"] = np.array([row.t for row in rows])
    if name.axis:
        axes[name.axis.name] = np.array([row.x for row in rows])
    ticks, places = _ticks(axes)

    columns = {"mean": [row.value for row in rows], "stderr": [row.error for row in rows]}
    for field in ("exact", "continuum", "z", *name.kind.theories):
        columns[field] = [getattr(row, field) for row in rows]
    is_open_ended = all(kind_of(name, row.is_rare).is_open_ended for row in rows)
    variables: dict[str, object] = {}
    for field, column in columns.items():
        values = np.full([len(each) for each in ticks.values()], np.nan)
        values[places] = column
        if field in ("mean", "stderr") and is_open_ended:
            # A bin beyond the filled ones was measured, as empty.
            is_measured = np.isfinite(values).any(axis=-1, keepdims=True)
            values = np.where(is_measured, np.nan_to_num(values), values)
        suffix, detail = ("", "") if field == "mean" else (f"_{field}", f" ({field})")
        variables[name + suffix] = (tuple(ticks), values, {"long_name": name.label + detail})
    return variables, ticks


def _summaries(grid: Grid, name: Observable) -> tuple[dict[str, object], Mapping[str, object]]:
    """The same for its summaries: `lifetime_mean`, `lifetime_mean_error`, and so on."""
    experiments = grid.measuring(name).points
    swept = _swept(grid, experiments)
    ticks, places = _ticks(swept) if swept else ({}, ())
    fields = [fields_of(summary_rows(each, name), name.kind.theories) for each in experiments]
    variables: dict[str, object] = {}
    for field in sorted(fields[0].keys() - {"runs"}):
        values = np.full([len(each) for each in ticks.values()], np.nan)
        values[places] = [each[field] for each in fields] if swept else fields[0][field]
        variables[f"{name.kind.subject}_{field}"] = tuple(ticks), values
    return variables, ticks


def _ticks(axes: Mapping[str, NDArray[Any]]) -> tuple[dict[str, NDArray[Any]], tuple[Any, ...]]:
    """The distinct values along each axis, and the index among them of each entry."""
    ticks, places = zip(*(np.unique(v, return_inverse=True) for v in axes.values()), strict=True)
    return dict(zip(axes, ticks, strict=True)), places
