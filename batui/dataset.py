"""A comparison as an xarray Dataset."""

from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np

import batui
from batui.comparison import Compared, Comparison
from batui.extras import require
from sim import Observable

if TYPE_CHECKING:
    import xarray

_SUFFIXES = {
    "mean": "",
    "stderr": "_stderr",
    "exact": "_exact",
    "continuum": "_continuum",
    "z": "_z",
}
_LABELS = {
    Observable.M_ORIGIN: "spin at origin",
    Observable.M_AGENT: "spin at agent",
    Observable.CORRUPTED: "corrupted bits",
    Observable.PROFILE: "spin at site x",
    Observable.CORRELATION: "correlation",
    Observable.PATCH: "sum of the patch",
    Observable.VISITS: "visits to origin",
    Observable.AUTOCORRELATION: "autocorrelation",
    Observable.MSD: "squared distance",
}
_AXES = {
    Observable.PROFILE: ("snapshot", "x"),
    Observable.CORRELATION: ("snapshot", "x"),
    Observable.PATCH: ("snapshot", "patch_sum"),
    Observable.VISITS: ("snapshot", "visit_count"),
    Observable.AUTOCORRELATION: ("t", "wait"),
}


def to_dataset(comparison: Comparison) -> "xarray.Dataset":
    """`m_origin`, `m_origin_stderr`, `_exact`, `_continuum`, `_z`, and so for each observable.

    A point that was not measured, such as a far site at an early snapshot, is NaN.
    """
    xr = require("xarray", extra="xarray", purpose="to_xarray()")
    result = comparison.result
    experiment = result.experiment
    parts = [xr.Dataset(*_grids(comparison[name])) for name in experiment.observe]
    dataset: xarray.Dataset = xr.merge(parts, join="outer", compat="no_conflicts")
    # netCDF has no None, and its classic format has no integer long enough for a seed.
    dataset.attrs = {k: v for k, v in asdict(experiment.model).items() if v is not None} | {
        "steps": experiment.steps,
        "patch": experiment.patch,
        "runs": result.runs,
        "seed": " ".join(map(str, result.seeds)),
        "batui_version": batui.__version__,
    }
    return dataset


def _grids(data: Compared) -> tuple[dict[str, object], dict[str, object]]:
    """An observable's variables and their coordinates, from its flat list of points."""
    axes = _AXES.get(data.observable, ("t",))
    flat = [data.t] if data.x is None else [data.t, data.x]
    ticks, places = zip(*(np.unique(axis, return_inverse=True) for axis in flat), strict=True)
    variables: dict[str, object] = {}
    for field, suffix in _SUFFIXES.items():
        grid = np.full([len(tick) for tick in ticks], np.nan)
        grid[places] = getattr(data, field)
        if field in ("mean", "stderr") and data.observable is Observable.VISITS and data.runs > 1:
            grid = np.nan_to_num(grid)  # a bin beyond the last filled one was measured, as empty
        label = _LABELS[data.observable] + (f" ({field})" if suffix else "")
        variables[data.observable + suffix] = (axes, grid, {"long_name": label})
    return variables, dict(zip(axes, ticks, strict=True))
