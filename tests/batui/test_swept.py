"""`batui.sweep`, and a sweep's folder, as one object."""

import os

import matplotlib.figure
import numpy as np
import pytest
import xarray

import batui
import sim
from batui.figures import estimates
from batui.figures.description import Role
from batui.figures.drawing import terminal
from batui.figures.drawing.look import Look
from sim import Observable
from tests.batui import commands
from tests.batui.test_python import new_axes, points_on

PLAN = {"steps": 30, "runs": 40, "seed": 1, "observe": "all"}


@pytest.fixture(scope="module")
def grid():
    return batui.sweep(q=[1, 0.1, 0.5], dim=range(1, 3), **PLAN)


def test_python_the_command_and_a_saved_folder_give_the_same(grid, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = "--batch --steps 30 --runs 40 --seed 1 --observe all --sweep d=2,1 --sweep q=0.1,1/2,1"
    assert commands.batui(f"{line} --out batch --format json").code == 0
    grid.save("python")
    assert batui.load("batch") == batui.load("python") == grid
    assert repr(batui.load("batch")) == repr(grid)
    assert "Nothing to add" in commands.batui(f"{line} --out python --resume --format json").err
    with pytest.raises(batui.InputError, match="not a point of this sweep"):
        grid.sel(dim=[1]).save("python")
    grid.results[0].save("python/again.json")
    with pytest.raises(batui.InputError, match="is not a sweep"):
        batui.load("python")


def test_points_are_picked_by_their_values(grid):
    assert grid.swept == {"dim": [1, 2], "q": [0.1, 0.5, 1]}
    assert grid.sel(q=0.7 - 0.6, dim=2) == batui.simulate(q=0.1, dim=2, **PLAN)
    assert grid.sel(dim=1).sel(q=np.array([0.5, 1])).points == [{"q": 0.5}, {"q": 1}]
    assert "msd" in grid and "q" not in grid and list(grid) == list(Observable)[:-2]
    for wrong, message in ({"q": 0.2}, r"never 0\.2 .* 0\.1, 0\.5, 1"), ({"p": 1}, "not swept"):
        with pytest.raises(batui.InputError, match=message):
            grid.sel(**wrong)


def test_swept_parameters_are_coordinates_and_columns(grid, tmp_path):
    dataset, frame, last = grid.to_xarray(), grid.to_dataframe(), grid["corrupted"].last
    assert dataset.profile.dims == ("dim", "q", "snapshot", "x")
    assert (dataset.runs == 40).all() and dataset.attrs["p"] == 1 and "q" not in dataset.attrs
    for n, (point, result) in enumerate(zip(grid.points, grid.results, strict=True)):
        own = result.to_xarray()
        picked = dataset.sel(point, drop=True).drop_vars("runs").sel(own.indexes)
        xarray.testing.assert_equal(picked, own)
        rows = frame.query("dim == {dim} and q == {q}".format(**point))
        assert rows["mean"].tolist() == result.to_dataframe()["mean"].tolist()
        assert (last.swept["q"][n], last.mean[n]) == (point["q"], result["corrupted"].mean[-1])
    assert dataset.damage.sum("corrupted_count").values == pytest.approx(1)
    dataset.to_netcdf(tmp_path / "grid.nc", engine="scipy")


@pytest.mark.parametrize(
    "swept",
    [
        {"dim": [1, 2], "width": [None, 3]},
        {"q": [0.5, 1], "repair": [0.5, 0]},
        {"start": ["paper", "clean"]},
        {"patch": [3, 5]},
        {"steps": [1, 9], "p": [0, 1]},
        {"bias": np.linspace(-1, 1, 14)},
    ],
    ids=lambda swept: " ".join(swept),
)
def test_awkward_sweeps_are_saved_labelled_printed_and_drawn(swept, tmp_path):
    plan = {"steps": 4, "runs": 5, "seed": 1, "observe": "corrupted,patch,autocorrelation,damage"}
    grid = batui.sweep(**plan | swept)
    grid.save(tmp_path)
    assert batui.load(tmp_path) == grid
    assert all(grid.sel(**at) == each for at, each in zip(grid.points, grid.results, strict=True))
    assert int((grid.to_xarray().runs == 5).sum()) == len(grid.results)
    assert all(len(repr(each).splitlines()) < 30 for each in (grid, *grid.values()))
    for figure in estimates.of_sweep(grid._grid).values():
        assert len({series.group for series in figure.series}) <= estimates.CURVES
        assert terminal.plot(figure, 70, 15, Look())


def test_the_plots_show_each_point_and_the_last_value_against_the_parameter(grid):
    curves = points_on(grid.plot("corrupted", new_axes()))
    assert [line.get_label() for line in curves[:2]] == ["dim = 1, q = 0.1", "dim = 1, q = 0.5"]
    lasts = [result["corrupted"].mean[-1] for result in grid.results]
    assert [line.get_ydata()[-1] for line in curves] == lasts
    line, plane = points_on(grid.plot("corrupted", new_axes(), against="q"))
    assert (plane.get_label(), plane.get_xdata().tolist()) == ("dim = 2", [0.1, 0.5, 1])
    assert [*line.get_ydata(), *plane.get_ydata()] == lasts
    figure = estimates.last_values(grid._grid, Observable.MSD, "q")
    assert all(each.y == pytest.approx(30) for each in figure.series if each.role is Role.EXACT)
    for name, against in ("profile", "q"), ("corrupted", "p"):
        with pytest.raises(batui.InputError, match=r"^against"):
            grid.plot(name, new_axes(), against=against)


def test_a_resumed_sweep_gains_runs_and_points():
    plan = {"dim": 1, "steps": 20, "seed": 1}
    first = batui.sweep(q=[0.5], runs=10, **plan)
    assert batui.sweep(resume=first, runs=20) == batui.sweep(q=[0.5], runs=20, **plan)
    wider = batui.sweep(q=[0.5, 1], runs=5, resume=first, **plan)
    assert [each.runs for each in wider.results] == [10, 5]
    with pytest.raises(batui.InputError, match="none of these points"):
        batui.sweep(q=[0.5], resume=first)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"q": 0.5}, "needs a list"), ({"q": []}, "at least one"), ({"q": [0.5, 2]}, "q must be")],
)
def test_bad_sweeps_are_refused(arguments, message):
    with pytest.raises(batui.InputError, match=message):
        batui.sweep(**arguments)


@pytest.mark.parametrize("runs", [[10, 20], [range(5, 15), range(10)]])
def test_runs_that_overlap_are_refused_before_any_work(runs, monkeypatch):
    monkeypatch.setattr("sim._ensembles.tallying.hand_out", pytest.fail)
    for work in (
        lambda: batui.sweep(q=[0.5, 1], steps=5, runs=runs),
        lambda: batui.simulate(steps=5, runs=runs),
        lambda: sim.simulate(sim.Experiment(sim.Model(), steps=5), runs=runs),
    ):
        with pytest.raises(batui.InputError, match=r"runs cannot be .* one number for every"):
            work()


@pytest.mark.parametrize(
    ("name", "values", "meant"),
    [
        ("q", np.linspace(0.1, 1, 10), [n / 10 for n in range(1, 11)]),
        ("q", np.linspace(0.1, 0.3, 3, dtype=np.float32), [0.1, 0.2, 0.3]),
        ("q", np.geomspace(1e-20, 1e-2, 4), [1e-20, 1e-14, 1e-8, 1e-2]),
        ("q", [1 / 3, 0.1 + 0.2, 1 - 1e-13], [0.3, 1 / 3, 1 - 1e-13]),
        ("bias", np.arange(-0.3, 0.2, 0.1), [-0.3, -0.2, -0.1, 0, 0.1]),
        ("interleave", np.geomspace(1, 64, 7), [1, 2, 4, 8, 16, 32, 64]),
    ],
)
def test_the_swept_values_are_those_that_the_user_meant(name, values, meant):
    grid = batui.sweep(dim=1, size=192, code="triple", steps=2, runs=1, seed=1, **{name: values})
    assert grid.swept[name] == meant


def test_a_whole_number_may_have_dust_but_no_fraction():
    times = np.geomspace(1, 64, 7)
    assert batui.simulate(times=times, runs=1).experiment.times == (1, 2, 4, 8, 16, 32, 64)
    assert batui.measure(len, times=times, runs=1).t.tolist() == [1, 2, 4, 8, 16, 32, 64]
    with pytest.raises(batui.InputError, match=r"whole number .* not 1000000\.001"):
        batui.simulate(steps=1000000.001)


def test_a_folder_that_was_saved_with_dust_resumes_and_can_be_replaced(tmp_path):
    values, plan = np.linspace(0.1, 1, 10)[1:4], {"dim": 1, "steps": 5, "seed": 1}
    released = batui.Sweep(["q"], [batui.simulate(q=q, **plan, runs=9).result for q in values])
    released.save(tmp_path)
    assert (tmp_path / "q=0.30000000000000004.json").exists()
    for given in values, [0.2, 0.3, 0.4]:
        resumed = batui.sweep(q=given, **plan, runs=5, resume=batui.load(tmp_path))
        assert resumed == released
    afresh = batui.sweep(q=values, **plan, runs=3)
    afresh.save(tmp_path)
    assert batui.load(tmp_path) == afresh
    assert len(afresh.to_dataframe().query("q == 0.3")) and afresh.to_xarray().sel(q=0.3)


def test_times_from_a_generator_serve_every_point():
    grid = batui.sweep(q=[0.5, 1], times=(2**n for n in range(3)), runs=1)
    assert [each.experiment.times for each in grid.results] == [(1, 2, 4)] * 2


def test_changing_its_arrays_leaves_a_result_or_a_sweep_as_it_was():
    grid = batui.sweep(q=[0.5, 1], dim=1, steps=9, observe="all", runs=40, seed=1)
    result = grid.results[0]
    things = grid, grid["profile"], result, result["profile"], result["corrupted"]

    def shown():
        return [*map(repr, things), grid.to_dataframe().to_csv(), str(grid.to_xarray().to_dict())]

    before = shown()
    for estimate in things[1], things[3], things[4]:
        for name in "t", "mean", "stderr", "exact", "continuum", "z":
            values = getattr(estimate, name)
            values *= 10
    for values in things[1].swept["q"], result.exact("corrupted", result.experiment.times):
        values *= 10
    assert shown() == before


def test_every_curve_of_a_sweep_is_named():
    memory = {"dim": 1, "size": 48, "steps": 300, "runs": 20, "seed": 1}
    grid = batui.sweep(**memory, code=["3/1", "12/11"], interleave=[1, 2])
    legend = grid.plot(
        "survival", matplotlib.figure.Figure().add_subplot(), against="interleave"
    ).get_legend()
    assert {"code = 3/1", "code = 12/11, lower bound"} <= {text.get_text() for text in legend.texts}

    grid = batui.sweep(dim=1, q=[0, 1], start="clean", steps=1000, runs=20, seed=1)
    axes = grid.plot("corrupted", matplotlib.figure.Figure().add_subplot())
    assert "No simulated point on these axes: q = 0." in " ".join(axes.texts[0].get_text().split())


def test_saving_over_another_sweep_is_mentioned(tmp_path, capsys):
    for p, is_mentioned in (1, False), (1, False), (0.5, True):
        batui.sweep(q=[0.1, 0.2], p=p, steps=2, runs=1).save(tmp_path)
        assert ("Replacing 2 files of other parameters" in capsys.readouterr().err) == is_mentioned


def test_saving_over_another_result_is_mentioned(tmp_path, capsys):
    for p, is_mentioned in (1, False), (1, False), (0.5, True):
        batui.simulate(p=p, steps=2, runs=1).save(tmp_path / "result.json")
        assert ("of other parameters" in capsys.readouterr().err) == is_mentioned


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs Unix's pipes")
def test_saving_refuses_a_pipe_without_reading_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(batui.InputError, match="not a regular file"):
        batui.simulate(steps=2, runs=1).save(tmp_path / "pipe")


def test_points_without_a_code_or_a_size_can_be_simulated_and_are_named():
    grid = batui.sweep(dim=1, size=6, code=[None, "triple"], steps=2, runs=1, seed=1)
    for point, result in zip(grid.points, grid.results, strict=True):
        assert batui.simulate(dim=1, size=6, **point, steps=2, runs=1, seed=1) == result
    grid = batui.sweep(dim=1, size=[8, 16, None], steps=2, runs=9, seed=1)
    axes = grid.plot("corrupted", matplotlib.figure.Figure().add_subplot(), against="size")
    assert "ring of 8 and 16 and 1D" in axes.get_title() + axes.get_title("left")


def test_a_tiny_chance_of_a_rare_sweep_is_printed_with_its_digits():
    plan = {"dim": 1, "snapshots": 40, "observe": "deficit", "rare": True, "runs": 2, "seed": 1}
    deficit = batui.sweep(q=[0.5, 1], **plan)["deficit"]
    farthest = deficit.where((deficit.x == 39) & (deficit.swept["q"] == 1))
    assert f"{farthest.exact[0]:.5e}" in str(farthest) and 0 < farthest.exact[0] < 1e-10


def test_a_note_names_the_experiments_of_which_it_is_true():
    grid = batui.sweep(dim=1, size=6, code="3/1", scrub=[1, 9], steps=200, runs=5, seed=1)
    assert "scrub=1: 5 of 5 runs still had the data" in " ".join(str(grid.lifetime).split())
    axes = grid.plot("survival", matplotlib.figure.Figure().add_subplot(), against="scrub")
    assert "can last for ever at scrub = 1." in " ".join(axes.texts[0].get_text().split())


def test_without_progress_the_wait_for_theory_is_silent(monkeypatch):
    quiet = []
    monkeypatch.setattr(
        "batui.notebook.result.wait_for", lambda *_, **how: quiet.append(how["quiet"])
    )
    for progress in True, False:
        batui.sweep(q=[1], steps=1, runs=2, seed=1, progress=progress)["m_agent"]
    assert quiet == [False, True]
