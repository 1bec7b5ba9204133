"""`batui.measure`: the states are the engine's runs, and a function's faults are named."""

from pathlib import Path

import numba
import numpy as np
import pytest

import batui
from batui.notebook.measuring import sampled
from sim._ensembles import sampling as _sampling
from sim._one_run import states as _states
from tests.sim.twin import Twin

SMALL = {"dim": 1, "steps": 50, "runs": 40, "seed": 1}
MODELS = {
    "line": {"dim": 1, "p": 0.8, "q": 0.7},
    "plane": {"dim": 2, "start": "clean"},
    "space": {"dim": 3, "q": 0.6},
    "six": {"dim": 6},
    "strip": {"dim": 2, "width": 3},
    "tube": {"dim": 3, "width": 2},
    "repair": {"dim": 1, "q": 0.5, "repair": 0.1},
    "bias": {"dim": 2, "bias": -1},
    "agents": {"dim": 2, "agents": 3},
}
every_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


@pytest.fixture
def kernels(monkeypatch):
    """Even a small job then takes its states from the fast kernels."""
    monkeypatch.setattr(_sampling, "TURNS_TO_LOAD", 0)


def count(state):
    return (state.spins < 0).sum()


def longest(state):
    return np.diff(np.flatnonzero(state.spins > 0)).max() - 1


def by_site(state, field="spins"):
    """The entries of either layout, by their coordinates."""
    values = getattr(state, field)
    if hasattr(state, "sites"):
        return dict(zip(map(tuple, state.sites.tolist()), values.tolist(), strict=True))
    sites = np.indices(values.shape).reshape(values.ndim, -1).T - state.origin
    return dict(zip(map(tuple, sites.tolist()), values.ravel().tolist(), strict=True))


def states(**arguments):
    seen = []
    batui.measure(lambda state: seen.append(state) or 0, workers=1, **arguments)
    return seen


@every_model
def test_it_reproduces_every_built_in_observable_exactly(model, kernels):
    plan = {**model, "times": [0, 7, 40], "runs": 70, "seed": 3}
    result = batui.simulate(**plan, observe="all", snapshots=40, wait=7, patch=5)
    xs, rest = result["profile"].x, (0,) * (model["dim"] - 1)

    def everything(state):
        spins, agent = by_site(state), tuple(state.positions[0].tolist())
        distance = sum(x * x for x in agent[: 1 if "width" in model else None])
        scalars = [state.spins[state.origin], spins[agent], count(state), distance]
        return [*scalars, *(spins.get((x, *rest), 1) for x in xs)]

    found = batui.measure(everything, **plan, reach=0)
    for column, name in enumerate(["m_origin", "m_agent", "corrupted", "msd"]):
        assert found.mean[:, column].tolist() == result[name].mean.tolist()
        assert found.stderr[:, column].tolist() == result[name].stderr.tolist()
    origin, axis = found.samples[..., 0], found.samples[:, -1, 4:]
    assert found.mean[-1, 4:].tolist() == result["profile"].mean.tolist()
    assert (origin[:, -1:] * axis).mean(axis=0).tolist() == result["correlation"].mean.tolist()
    ageing = (origin[:, 1:2] * origin[:, 1:]).mean(axis=0)
    assert ageing.tolist() == result["autocorrelation"].mean.tolist()
    visits = batui.measure(lambda s: s.visits[s.origin], **plan | {"times": 40}, visits=True)
    histograms = {
        "patch": axis[:, abs(xs) <= 2].sum(axis=1),
        "damage": found.samples[:, -1, 2],
        "visits": visits.samples,
    }
    for name, samples in histograms.items():
        assert (samples[:, None] == result[name].x).mean(0).tolist() == result[name].mean.tolist()


@every_model
def test_a_state_is_the_twins_with_its_path_and_its_visits(model):
    twin, path = Twin(batui.Model(**model), 2, 5), []
    plan = {"times": range(12), "runs": range(5, 6), "seed": 2}
    for t, state in enumerate(states(**model, **plan, path=True, visits=True)):
        path.append([list(site) for site in twin.positions])
        assert (state.t, state.run) == (t, 5)
        assert (state.path.tolist(), state.positions.tolist()) == (path, path[-1])
        assert {site for site, spin in by_site(state).items() if spin < 0} == twin.corrupted
        assert {site: n for site, n in by_site(state, "visits").items() if n} == twin.visits
        twin.step()


@pytest.mark.parametrize(
    "model",
    [{}, {"p": 0.6, "q": 0.7}, {"p": 0}, {"agents": 20}, {"size": 1}, {"size": 2}, {"size": 15}],
    ids=str,
)
@pytest.mark.parametrize("extras", [["path"], ["visits"], ["path", "visits"]], ids=str)
@pytest.mark.parametrize("dense", [True, False])
def test_paths_and_visits_on_a_line_are_those_of_a_replay(model, extras, dense, monkeypatch):
    """The test above holds a replay against the twin. 20 agents overflow the first lists."""
    plan = {"dim": 1, "times": [0, 1, 63, 64, 200], "runs": range(5, 11), "seed": 2, "dense": dense}
    plan |= model | dict.fromkeys(extras, True)
    replayed = states(**plan)
    monkeypatch.setattr(_sampling, "TURNS_TO_LOAD", 0)
    monkeypatch.delattr(_sampling.Probe, "_replayed")
    for found, wanted in zip(states(**plan), replayed, strict=True):
        assert found._fields == wanted._fields
        for own, other in zip(found, wanted, strict=True):
            np.testing.assert_array_equal(own, other, strict=True)


@every_model
@pytest.mark.parametrize("dense", [True, False])
def test_a_state_does_not_depend_on_how_it_was_made(model, dense, monkeypatch):
    plan = {**model, "times": [1, 6, 15], "runs": range(3, 14), "seed": 1, "dense": dense}
    replayed = states(**plan)
    monkeypatch.setattr(_sampling, "TURNS_TO_LOAD", 0)
    monkeypatch.setattr(_sampling, "MOST_SITES", max(map(count, replayed)))  # few then fit at once
    monkeypatch.setattr(_states, "_CELLS_AT_ONCE", 100)
    for one, other in zip(replayed, states(**plan), strict=True):
        assert one._fields == other._fields
        assert all(np.array_equal(*pair) for pair in zip(one, other, strict=True))


def test_a_dense_array_has_a_clean_border_and_its_reach():
    for state in states(dim=1, steps=400, runs=20, seed=1, reach=0):
        needed = [
            *np.flatnonzero(state.spins < 0),
            state.origin,
            state.origin + state.positions[0, 0],
        ]
        assert (min(needed), max(needed)) == (1, len(state.spins) - 2)
    [state] = states(dim=2, steps=1, runs=1, seed=1)
    assert (state.spins.shape, state.origin) == ((21, 21), (10, 10))
    assert state.spins.ravel() @ state.spins.ravel() == 441  # in int8 this would overflow


def test_sites_too_far_apart_for_one_word_are_sorted_too():
    columns = list(np.random.default_rng(1).integers(-2, 2, (6, 500)) * 2**28)
    order = np.argsort(_states._sort_keys(columns), kind="stable")
    assert order.tolist() == np.lexsort(columns[::-1]).tolist()


def test_the_bits_depend_on_neither_workers_nor_samples_nor_a_pause(kernels):
    def rough(state):
        return np.sqrt([count(state), 1e18 + longest(state)])

    plan = {"dim": 1, "times": [90, 3, 90], "runs": 3_000, "seed": 1}
    whole = batui.measure(rough, **plan, workers=1)
    part = batui.measure(rough, **plan | {"runs": 777})
    resumed = batui.measure(rough, **plan, workers=3, resume=part)
    means = batui.measure(rough, **plan, workers=2, samples=False)
    assert whole.samples.shape == (3_000, 3, 2) and whole.t.tolist() == [90, 3, 90]
    assert np.array_equal(whole.samples, resumed.samples)
    assert (whole.samples[:, 1, 0] <= 2).all()
    for other in resumed, means:
        assert np.array_equal([other.mean, other.stderr], [whole.mean, whole.stderr])
    assert whole.mean == pytest.approx(whole.samples.mean(axis=0), rel=1e-13)
    assert whole.stderr == pytest.approx(whole.samples.std(axis=0, ddof=1) / 3_000**0.5, abs=1e-12)
    with pytest.raises(AttributeError, match="not kept"):
        _ = means.samples
    with pytest.raises(batui.InputError, match=r"resume is of another .* seed is 1, not 2"):
        batui.measure(rough, **plan | {"seed": 2}, resume=part)


def test_whole_numbers_become_floats_if_any_run_needs_that_and_arrays_are_copied():
    found = batui.measure(lambda state: 0.5 if state.run == 39 else True, **SMALL)
    assert found.samples.tolist() == [1] * 39 + [0.5]
    assert batui.measure(lambda state: np.int8(100), **SMALL).samples.dtype == np.int64
    buffer = np.zeros(1)

    def refill(state):
        buffer[0] = state.t
        return buffer

    assert batui.measure(refill, dim=1, times=[1, 2], runs=2).mean.tolist() == [[1], [2]]


def test_a_function_compiled_by_numba_gives_the_same_and_learns_what_to_request(kernels):
    compiled = numba.njit(nogil=True)(lambda state: state.spins[state.origin] * state.t)
    plain = batui.measure(compiled.py_func, **SMALL)
    assert batui.measure(compiled, **SMALL).samples.tolist() == plain.samples.tolist()
    with pytest.raises(batui.MeasureError, match="path=True"):
        batui.measure(numba.njit(lambda state: len(state.path)), **SMALL)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda state: 1 // 0, "raised ZeroDivisionError"),
        (lambda state: None, "returned None. It must return a real number"),
        (lambda state: "7", "returned '7'"),
        (lambda state: 1j, "returned 1j"),
        (lambda state: [1, 2], r"returned the shape \(2,\), after \(\)"),
        (lambda state: np.count_nonzero(state.visits), "raised .* Add visits=True"),
        (lambda state: state.sites, "raised .* Add dense=False"),
    ],
)
def test_a_fault_names_the_first_run_and_time_and_keeps_the_runs_before(fault, message, kernels):
    def picky(state):
        return fault(state) if state.run >= 533 and state.t == 20 else 0

    with pytest.raises(
        batui.MeasureError, match=f"picky, on run 533 .* t = 20, {message}"
    ) as caught:
        batui.measure(picky, dim=1, times=[10, 20, 30], runs=2_000, seed=1, workers=2)
    assert (caught.value.run, caught.value.t) == (533, 20)
    assert 0 < caught.value.result.runs <= 533


def test_a_shape_that_changes_between_chunks_is_named():
    with pytest.raises(batui.MeasureError, match=r"on run 1 .* shape \(2,\), after \(1,\)"):
        batui.measure(lambda state: [0] * (1 + (state.run > 0)), **SMALL, workers=1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"function": 3}, "must be a function of one state"),
        ({"function": lambda spins, origin: 0}, "must take one argument"),
        ({"q": [0.5, 1]}, "q takes one value"),
        ({"times": [10, 60]}, "times must be a whole number from 0 to 50"),
        ({"runs": range(0)}, "at least one run"),
        ({"steps": 10**8, "path": True}, "at most 10,000,000 with `path`"),
        ({"dim": 6, "dense": True, "reach": 20}, r"cannot hold run 0 at t = 50: .* dense=False"),
        ({"runs": 10**9}, r"8\.0 GB .* samples=False"),
        ({"error": "-1%"}, "more than 0"),
        ({"resume": "file.npz"}, "must be a batui.Measurement"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(batui.InputError, match=message.replace(" dense", " `dense")):
        batui.measure(**{"function": count, **SMALL, **arguments})


def test_it_stops_at_an_error_where_simulate_does_or_says_what_came_first(capsys, monkeypatch):
    plan = {"dim": 1, "steps": 50, "seed": 1}
    runs = batui.simulate(**plan, error="corrupted=1%").runs
    assert [batui.measure(count, **plan, error="1%", workers=n).runs for n in (1, 3)] == [runs] * 2
    assert batui.measure(count, **plan, error="1%", runs=200).runs == 200
    assert "The cap of `runs` came first" in capsys.readouterr().err
    assert batui.measure(lambda state: np.nan, **plan, error=0.1).runs < 128
    assert "not finite" in capsys.readouterr().err
    monkeypatch.setattr(sampled, "MOST_SAMPLES", 300)
    assert len(batui.measure(count, **plan, error="1%").samples) == 300
    assert "samples=False" in capsys.readouterr().err


@pytest.mark.parametrize(("error", "adds_runs"), [("5%", False), ("1%", True)])
def test_resumed_between_two_checks_it_stops_where_simulate_does(error, adds_runs):
    plan = {"dim": 1, "steps": 20, "seed": 1}
    result = batui.simulate(resume=batui.simulate(**plan, runs=1001), error=f"corrupted={error}")
    earlier = batui.measure(count, **plan, runs=1001)
    assert batui.measure(count, **plan, resume=earlier, error=error).runs == result.runs
    assert (result.runs > 1001) == adds_runs


@pytest.mark.parametrize("samples", [True, False])
@pytest.mark.parametrize("times", [50, [50, 5]])
def test_it_is_saved_loaded_and_labelled(tmp_path, times, samples):
    def pair(state):
        return count(state), longest(state)

    plan = SMALL | {"times": times, "samples": samples}
    found = batui.measure(pair, **plan)
    found.save(tmp_path / "found.npz")
    loaded = batui.load(tmp_path / "found.npz")
    assert repr(loaded) == repr(found)
    assert loaded.to_xarray().identical(found.to_xarray())
    assert loaded.to_xarray().pair.values.tolist() == found.mean.tolist()
    assert found.to_dataframe()["stderr"].tolist() == found.stderr.ravel().tolist()
    longer = [batui.measure(pair, **plan | {"runs": 50}, resume=each) for each in (loaded, None)]
    assert longer[0].to_xarray().identical(longer[1].to_xarray())
    if samples:
        rows = found.to_dataframe(samples=True).query("t == 50 and index_0 == 1")
        assert rows["value"].tolist() == batui.measure(longest, **SMALL).samples.tolist()


def test_the_first_format_still_opens_and_a_damaged_file_is_refused(tmp_path):
    sample = Path(__file__).parents[1] / "data" / "measurement-v1.npz"
    stored, now = batui.load(sample), batui.measure(longest, **SMALL, times=[5, 50])
    assert stored.to_xarray().equals(now.to_xarray())
    (tmp_path / "cut.npz").write_bytes(sample.read_bytes()[:-100])
    np.savez(tmp_path / "other.npz", a=[1])
    np.savez(tmp_path / "new.npz", about='{"format": "batui measurement", "format_version": 2}')
    for name, message in ("cut", "cut short"), ("other", "not one of a batui"), ("new", "Upgrade"):
        with pytest.raises(batui.InputError, match=message):
            batui.load(tmp_path / f"{name}.npz")
