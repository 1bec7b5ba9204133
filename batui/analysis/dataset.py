"""A comparison as an xarray Dataset."""

from typing import TYPE_CHECKING

import numpy as np

import sim
from batui.analysis.compared import Compared
from batui.errors import require
from sim.declarations import PARAMETERS

if TYPE_CHECKING:
    import xarray


def to_dataset(result: sim.Result, observed: list[Compared]) -> "xarray.Dataset":
    """`m_origin`, `m_origin_stderr`, `_exact`, `_continuum`, `_z`, and so for each observable.

    A point that was not measured, such as a far site at an early snapshot, is NaN.
    """
    xr = require("xarray", extra="xarray", purpose="to_xarray()")
    parts = [xr.Dataset(*_grids(data)) for data in observed]
    dataset: xarray.Dataset = xr.merge(parts, join="outer", compat="no_conflicts")
    # netCDF has no None, and its classic format has no integer long enough for a seed, or for
    # 2³¹ runs.
    values = result.experiment.parameters.items()
    dataset.attrs = {k: v for k, v in values if PARAMETERS[k].can_sweep and v is not None} | {
        "runs": result.runs if result.runs < 2**31 else float(result.runs),
        "seed": " ".join(map(str, result.seeds)),
        "batui_version": sim.__version__,
    }
    return dataset


def _grids(data: Compared) -> tuple[dict[str, object], dict[str, object]]:
    """An observable's variables and their coordinates, from its flat list of points."""
    name, x = data.observable, data.observable.axis
    axes = ("t" if name.schedule == "times" else "snapshot", *([x.name] if x else []))
    flat = [data.t] if data.x is None else [data.t, data.x]
    ticks, places = zip(*(np.unique(axis, return_inverse=True) for axis in flat), strict=True)
    variables: dict[str, object] = {}
    for field in ("mean", "stderr", "exact", "continuum", "z"):
        grid = np.full([len(tick) for tick in ticks], np.nan)
        grid[places] = getattr(data, field)
        if field in ("mean", "stderr") and x and x.open_ended and data.runs > 1:
            grid = np.nan_to_num(grid)  # a bin beyond the last filled one was measured, as empty
        suffix, detail = ("", "") if field == "mean" else (f"_{field}", f" ({field})")
        variables[name + suffix] = (axes, grid, {"long_name": name.label + detail})
    return variables, dict(zip(axes, ticks, strict=True))
