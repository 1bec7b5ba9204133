"""batui from a notebook."""

import inspect
import sys

import numpy as np
import pytest

import batui
import sim


def test_simulate_passes_on_every_parameter_and_default():
    parameters = inspect.signature(batui.simulate).parameters
    for source in (sim.Model, sim.Experiment):
        for name, theirs in inspect.signature(source).parameters.items():
            assert name == "model" or parameters[name].default == theirs.default
    model = {"dim": 3, "p": 0.5, "q": 0.7, "start": "clean", "width": 4, "repair": 0.1, "bias": 1}
    plan = {"steps": 9, "observe": "all", "times": [3, 8], "snapshots": 4, "patch": 5, "wait": 2}
    experiment = sim.Experiment(sim.Model(**model, agents=2), **plan)
    comparison = batui.simulate(**model, agents=2, **plan, runs=1e1, seed=3)
    assert comparison.result == sim.simulate(experiment, runs=10, seed=3)


def test_the_dataset_has_every_point_in_its_place():
    comparison = batui.simulate(dim=1, steps=100, runs=200, seed=1, observe="all")
    dataset = comparison.to_xarray()
    assert (dataset.attrs["runs"], dataset.attrs["seed"], dataset.attrs["dim"]) == (200, "1", 1)
    for name in comparison.result.experiment.observe:
        data = comparison[name]
        for field in ("mean", "stderr", "exact", "continuum", "z"):
            grid = dataset[name if field == "mean" else f"{name}_{field}"]
            axes = zip(grid.dims, (data.t, data.x), strict=False)
            found = grid.values[tuple(np.searchsorted(dataset[dim], at) for dim, at in axes)]
            np.testing.assert_array_equal(found, getattr(data, field))
    assert np.isnan(dataset.profile.sel(snapshot=1, x=50))
    assert dataset.visits.sel(snapshot=1, visit_count=5) == 0


def test_the_dataset_survives_netcdf(tmp_path):
    import xarray

    dataset = batui.simulate(dim=1, steps=20, runs=20, seed=2**63 - 1, observe="all").to_xarray()
    dataset.to_netcdf(tmp_path / "r.nc", engine="scipy")
    xarray.testing.assert_equal(xarray.load_dataset(tmp_path / "r.nc", engine="scipy"), dataset)


def test_without_xarray_the_error_names_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(ImportError, match=r"pip install .*'xarray[<>]"):
        batui.simulate(dim=1, steps=10, runs=2).to_xarray()
