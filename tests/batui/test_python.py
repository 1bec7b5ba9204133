"""batui from a notebook."""

import inspect
import io
import pickle
import re
import signal
import subprocess
import sys

import matplotlib.figure
import numpy as np
import pandas
import pytest

import batui
import sim
import theory
from batui.notebook import session
from batui.running.progress import JobProgress
from tests.batui import commands

SMALL = {"dim": 1, "steps": 100, "seed": 1}


@pytest.fixture(scope="module")
def result():
    return batui.simulate(**SMALL, runs=300, observe="all")


def new_axes():
    return matplotlib.figure.Figure().add_subplot()


def points_on(axes):
    return [line for line in axes.lines if line.get_linestyle() == "None"]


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
    with pytest.raises(ImportError, match=r"""pip install .*['"]xarray[<>]"""):
        batui.simulate(dim=1, steps=10, runs=2).to_xarray()


def test_importing_batui_imports_nothing_heavy():
    program = "import batui, sys; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_help_explains_every_argument_and_every_public_member():
    for function in (batui.simulate, batui.sweep, batui.measure, batui.load):
        for name in inspect.signature(function).parameters:
            assert re.search(rf"^ +{name}: \S", inspect.getdoc(function), re.MULTILINE), name
    for kind in (batui.Result, batui.Sweep, batui.Measurement, batui.Estimate, batui.SweptEstimate):
        for name in dir(kind):
            assert name.startswith("_") or inspect.getdoc(getattr(kind, name)), (kind, name)


def test_results_are_mappings(result):
    small = batui.simulate(**SMALL, runs=5)
    for each in small, small.result:
        assert list(each) == list(each.keys()) == ["m_origin", "m_agent", "corrupted"]
        assert "corrupted" in each and "msd" not in each and 0 not in each
        assert (len(each), each.get("msd"), each.get("nonsense")) == (3, None, None)
        assert dict(each)["corrupted"].runs == 5
        for kind in KeyError, sim.InputError:
            with pytest.raises(kind, match=r"^observable msd was not measured"):
                each["msd"]
    assert (type(small), type(small["m_agent"])) == (batui.Result, batui.Estimate)
    assert pickle.loads(pickle.dumps(result)) == result != small


def test_results_print_as_short_tables_in_text_and_in_html(result):
    last = result["corrupted"].in_words(-1)
    assert re.fullmatch(r"\d\.\d+\(\d\d?\)", last)
    for each in result, result["corrupted"]:
        for text in repr(each), each._repr_html_():
            assert "1D, p 1, q 1, 100 steps, 300 runs, seed 1" in text and last in text
    for each in result, *result.values(), result["msd"].where(result["msd"].t < 0):
        assert len(repr(each).splitlines()) <= 18
        assert max(map(len, repr(each).splitlines())) <= 80
    assert "\n" not in repr(result.result) + repr(result.result["corrupted"])

    def marked(state):
        return 1

    marked.__name__ = "<b>"
    assert "<b>" not in batui.measure(marked, steps=1, runs=2)._repr_html_()


def test_the_dataframe_is_the_csv_and_the_file_is_the_batchs(result, tmp_path):
    result.save(tmp_path / "r.json")
    assert batui.load(tmp_path / "r.json") == result
    printed = commands.batui(f"show {tmp_path / 'r.json'} --format csv").out
    pandas.testing.assert_frame_equal(result.to_dataframe(), pandas.read_csv(io.StringIO(printed)))
    assert len(result["msd"].to_dataframe()) == len(result.experiment.times)
    with pytest.raises(batui.InputError, match="to_csv"):
        result.save(tmp_path / "r.csv")


def test_the_theory_is_one_call_away(result):
    assert result.theory == theory.Parameters(dim=1)
    assert result.exact("m_origin", 10**5) == pytest.approx(0.00126157, abs=1e-8)
    assert result.continuum("profile", 1000, [1]) == pytest.approx([0.03783], abs=1e-5)
    with pytest.raises(batui.InputError, match="x is needed"):
        result.exact("profile", 10)
    biased = batui.simulate(bias=1, steps=2, runs=1)
    assert np.isnan(biased.exact("msd", [1, 2])).all()
    with pytest.raises(batui.InputError, match="biased agent"):
        _ = biased.theory


def test_every_observable_plots_on_the_axes_that_it_is_given(result):
    for name in [*result, "tail"]:
        axes = new_axes()
        assert result.plot(name, ax=axes) is axes
        assert points_on(axes) and axes.get_title() == "1D, p = 1, q = 1, 300 runs"
    for estimate in result.values():
        assert points_on(estimate.plot(new_axes()))
    with pytest.raises(batui.InputError, match="Did you mean corrupted"):
        result.plot("corupted")


def test_two_results_share_axes_in_their_own_colours(result):
    other, axes = batui.simulate(dim=2, steps=1000, runs=20, seed=1), new_axes()
    result["corrupted"].plot(axes, label="$1D")
    other["corrupted"].plot(axes, label="2D")
    one, two = points_on(axes)
    assert two.get_ydata().tolist() == other["corrupted"].mean[1:].tolist()
    assert one.get_color() != two.get_color()
    assert axes.get_ylim()[1] > two.get_ydata().max() and not axes.get_title()
    labels = [text.get_text() for text in axes.get_legend().get_texts()]
    assert labels == ["$1D", "2D", "continuum", "exact"]


def test_the_histogram_of_a_measurement_holds_every_sample():
    found = batui.measure(lambda state: state.positions[0, 0], **SMALL, runs=300)
    bars = found.plot(new_axes()).patches
    assert len(bars) > 10
    for bar in bars:
        inside = abs(found.samples - bar.get_center()[0]) < bar.get_width() / 2
        assert bar.get_height() == pytest.approx(inside.mean())
    assert sum(bar.get_height() for bar in bars) == pytest.approx(1)


def test_a_wrong_argument_gets_advice():
    with pytest.raises(TypeError, match=r"no argument 'flip'\. Did you mean q"):
        batui.simulate(flip=0.5)
    with pytest.raises(batui.InputError, match=r"use batui\.sweep"):
        batui.simulate(q=[0.5, 1])


def test_a_result_is_resumed_to_more_runs_or_to_an_error():
    part = batui.simulate(**SMALL, runs=range(20, 50))
    assert batui.simulate(resume=part, runs=90) == batui.simulate(**SMALL, runs=90)
    precise = batui.simulate(**SMALL, error={"corrupted": "2%"})
    assert batui.simulate(**SMALL, resume=part, error="corrupted=2%") == precise
    for clash, message in ({"seed": 2}, "holds seed 1, not 2"), ({"dim": 1}, "steps differs"):
        with pytest.raises(batui.InputError, match=message):
            batui.simulate(resume=part, **clash)


@pytest.fixture
def interrupt_at(monkeypatch):
    """Sends a real SIGINT, once so many runs are done."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    monkeypatch.setattr(session.Session, "_last_interrupt", -np.inf)
    due, real = [], JobProgress.update

    def update(progress, *arguments):
        real(progress, *arguments)
        if due and progress.done >= due[0]:
            due.clear()
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(JobProgress, "update", update)
    yield due.append
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler


@pytest.mark.parametrize(
    "work",
    [
        lambda **more: batui.simulate(**SMALL, **more),
        lambda **more: batui.sweep(**SMALL, q=[0.5, 1], **more),
        lambda **more: batui.measure(lambda state: state.positions[0, 0], **SMALL, **more),
    ],
    ids=["simulate", "sweep", "measure"],
)
def test_an_interrupt_returns_the_runs_so_far_and_they_resume(work, interrupt_at, capsys):
    interrupt_at(1)
    part = work(runs=2_000)
    assert part.interrupted and "interrupted" in repr(part)
    assert re.search(r"Interrupted at \d+ of [24],000 runs", capsys.readouterr().err)
    whole = work(runs=2_000, resume=part)
    assert not whole.interrupted
    assert whole.to_xarray().identical(work(runs=2_000).to_xarray())


def test_an_interrupt_with_nothing_to_lose_or_a_second_one_stops_the_program(
    interrupt_at, monkeypatch
):
    monkeypatch.setattr(session, "AGAIN_SECONDS", np.inf)
    monkeypatch.setattr(session.Session, "_last_interrupt", np.nan)
    for runs in 0, 1:
        interrupt_at(runs)
        with pytest.raises(KeyboardInterrupt):
            batui.simulate(**SMALL, runs=10**9)


@pytest.mark.parametrize("model", [{"dim": 1}, {"dim": 2, "agents": 2}, {"dim": 3, "width": 2}])
def test_a_run_has_its_lattice_as_an_array_and_as_a_picture(model):
    run = batui.Run(batui.Model(**model), seed=1, steps=200)
    run.seek(150)
    lattice, kept = run.lattice, [run.visits, run.flips, run.spins, run.sites]
    copies = [each.copy() for each in kept]
    assert lattice[tuple((run.sites + run.origin).T)].tolist() == run.spins.tolist()
    assert (lattice < 0).sum() == run.corrupted == run.corrupted_at(150)
    [image] = run.plot(new_axes()).images
    shown, (left, _, bottom, _) = image.get_array(), image.get_extent()
    damage = np.zeros(shown.shape)
    for site in run.sites[run.spins < 0]:
        row = -1 if run.model.dim == 1 else int(site[1] - bottom)
        damage[row, int(site[0] - left)] += 1
    rows = slice(-1 if run.model.dim == 1 else 0, None)
    assert np.array_equal(shown[rows], damage[rows])
    run.seek(200)
    assert all(map(np.array_equal, kept, copies))
