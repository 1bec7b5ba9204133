"""What each release stored still opens, and a program written against it still runs."""

import csv
import json
import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

import sim
from batui import load, measure, simulate, sweep
from tests.batui.commands import batui

DATA = Path(__file__).parent / "data"
MODELS = {
    "1.0": ["line", "lazy", "plane", "space", "six", "strip", "repair", "bias", "agents"],
    "1.1": ["line", "ring", "torus", "code", "scrub", "survivors"],
    "1.2": ["random", "site"],
}
RELEASES = list(MODELS)
RESULTS = [(release, name) for release, names in MODELS.items() for name in names]
MERGED_SEEDS = [(release, "seeds") for release in RELEASES]
# The result that each release also stored as shards, and merged with another seed.
SHARDED = [("1.0", "line"), ("1.1", "code")]
ROUNDED = ("exact", "continuum", "z", "scattered")  # their last digits depend on the processor


def corrupted_and_place(state):
    return [(state.spins < 0).sum(), state.positions[0, 0]]


def mean_spin(state):
    return state.spins.mean()


# The function and the arguments behind each measurement of release 1.1.
MEASUREMENTS = {
    "samples": (corrupted_and_place, {"dim": 1, "q": 0.5, "times": [9, 2, 30]}),
    "means": (
        mean_spin,
        {"dim": 2, "size": 3, "code": "3/1", "scrub": 4, "steps": 30, "samples": False},
    ),
}


@pytest.fixture(autouse=True)
def among_copies(release, tmp_path, monkeypatch):
    shutil.copytree(DATA / f"release-{release}", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def read_json(path):
    return json.loads(Path(path).read_text())


def options_that_wrote(path):
    return re.sub(r"^batui | --(runs|out|format) \S+", "", read_json(path)["command"])


def options_of_the_sweep():
    return options_that_wrote(min(Path("sweep").glob("*.json")))


def assert_same_csv(outcome, name):
    """New columns may follow the released ones."""
    assert outcome.code == 0, outcome.err
    released = list(csv.DictReader(Path(name).read_text().splitlines()))
    for now, then in zip(outcome.rows, released, strict=True):
        assert list(now)[: len(then)] == list(then)
        for column, cell in then.items():
            if column in ROUNDED and cell:
                assert float(now[column]) == pytest.approx(float(cell), rel=1e-6, abs=1e-6)
            else:
                assert now[column] == cell


def assert_same_archive(measurement, name):
    """Saving the measurement gives the released arrays. A later release may add to `about`."""
    measurement.save("again.npz")
    with np.load("again.npz") as now, np.load(name) as then:
        assert ("samples" in now) == ("samples" in then)
        for key in then.keys() - {"about"}:
            np.testing.assert_allclose(now[key], then[key], rtol=1e-12, atol=1e-12)
            assert (now[key].shape, now[key].dtype) == (then[key].shape, then[key].dtype)
        about_now = json.loads(str(now["about"]))
        about_then = json.loads(str(then["about"]))
    assert about_then["model"].items() <= about_now["model"].items()
    for key in about_then.keys() - {"batui", "model"}:
        assert about_now[key] == about_then[key]


@pytest.mark.parametrize(("release", "name"), RESULTS + MERGED_SEEDS)
def test_a_file_opens_whole(name):
    assert_same_csv(batui(f"show {name}.json --format csv"), f"{name}.csv")
    sim.save(sim.load(f"{name}.json"), "again.json")
    before, after = read_json(f"{name}.json"), read_json("again.json")
    for key in ("runs", "least_corrupted", "most_corrupted", "estimates", "tallies"):
        assert after[key] == before[key]
    assert after.get("lifetime") == before.get("lifetime")


@pytest.mark.parametrize(("release", "name"), RESULTS)
def test_its_own_command_and_python_resume_and_extend_a_file(name):
    stored = load(f"{name}.json")
    command = f"{options_that_wrote(f'{name}.json')} --out {name}.json --resume --format csv"
    assert_same_csv(batui(f"{command} --runs 40"), f"{name}.csv")
    assert_same_csv(batui(f"{command} --runs 100"), f"{name}-extended.csv")
    assert sim.load(f"{name}.json").runs == 100
    assert simulate(resume=stored, runs=100) == load(f"{name}.json")


@pytest.mark.parametrize(
    ("release", "name", "last_observable"),
    [("1.0", "line", "msd"), ("1.1", "line", "damage"), ("1.1", "scrub", "survival")],
)
def test_observe_all_resumes_a_file_with_the_observables_that_it_has(name, last_observable):
    """`all` may mean more today than it did when the file was written."""
    path = f"{name}.json"
    stored = load(path)
    observed = list(stored)
    assert observed[-1] == last_observable

    options = options_that_wrote(path)
    assert "--observe all" in options
    assert batui(f"{options} --runs 50 --out {path} --resume").code == 0
    extended = load(path)
    assert (extended.runs, list(extended)) == (50, observed)

    parameters = stored.experiment.parameters | {"observe": "all"}
    assert simulate(**parameters, resume=stored, runs=50) == extended


@pytest.mark.parametrize(("release", "name"), SHARDED)
def test_shards_merge_with_each_other_and_with_new_ones(name):
    assert batui("merge shard-1.json shard-2.json --out both.json").code == 0
    assert sim.load("both.json") == sim.load(f"{name}.json")
    for shard, new in (("shard-1.json", "shard-1.json"), ("shard-2.json", "fresh.json")):
        assert batui(f"{options_that_wrote(shard)} --runs 100 --out {new} --resume").code == 0
    assert batui("merge fresh.json shard-1.json --out all.json").code == 0
    assert_same_csv(batui("show all.json --format csv"), f"{name}-extended.csv")


@pytest.mark.parametrize(("release", "name"), SHARDED)
def test_a_file_merges_with_a_new_seed_and_merged_seeds_can_be_extended(name):
    options = options_that_wrote(f"{name}.json").replace("--seed 1", "--seed 2")
    assert batui(f"{options} --runs 40 --out second.json").code == 0
    assert batui(f"merge {name}.json second.json --out sum.json").code == 0
    assert sim.load("sum.json") == sim.load("seeds.json")
    assert batui(f"{options} --runs 50 --out seeds.json --resume").code == 0
    assert sim.load("seeds.json").runs == 90


@pytest.mark.parametrize(("release", "name"), [("1.1", "line"), ("1.1", "scrub")])
def test_a_file_of_all_observables_merges_with_a_new_one(name):
    options = options_that_wrote(f"{name}.json").replace("--seed 1", "--seed 2")
    assert batui(f"{options} --runs 5 --out second.json").code == 0
    assert batui(f"merge {name}.json second.json --out sum.json").code == 0
    merged = load("sum.json")
    assert (merged.runs, list(merged)) == (45, list(load(f"{name}.json")))


@pytest.mark.parametrize("release", RELEASES)
def test_a_sweep_opens_resumes_extends_and_merges():
    options = options_of_the_sweep()
    stored = load("sweep")
    assert_same_csv(batui("show sweep --format csv"), "sweep.csv")
    assert_same_csv(batui(f"{options} --runs 40 --out sweep --resume --format csv"), "sweep.csv")
    assert batui(f"{options} --runs 60 --out sweep --resume").code == 0
    assert sweep(resume=stored, runs=60) == load("sweep")
    assert batui(f"{options.replace('--seed 1', '--seed 2')} --runs 5 --out other").code == 0
    assert batui("merge sweep other --out sum").code == 0
    assert [sim.load(path).runs for path in Path("sum").glob("*.json")] == [65] * 4


@pytest.mark.parametrize("release", ["1.1"])
@pytest.mark.parametrize("name", MEASUREMENTS)
def test_a_measurement_opens_resumes_and_extends(name):
    function, arguments = MEASUREMENTS[name]
    stored = load(f"{name}.npz")
    assert_same_archive(stored, f"{name}.npz")
    assert_same_archive(measure(function, **arguments, resume=stored, runs=40), f"{name}.npz")
    extended = measure(function, **arguments, resume=stored, runs=100)
    assert_same_archive(extended, f"{name}-extended.npz")


@pytest.mark.parametrize("release", RELEASES)
def test_every_option_is_still_there(monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    for line in Path("options.txt").read_text().splitlines():
        command, options = re.fullmatch(r"batui ?(\w*) (.*)", line).groups()
        assert set(options.split()) <= set(batui(f"{command} --help").out.split())


@pytest.mark.parametrize("release", RELEASES)
def test_a_program_prints_what_it_did(capsys):
    runpy.run_path("program.py", run_name="__main__")
    printed, released = capsys.readouterr().out, Path("program.txt").read_text()
    for now, then in zip(printed.split(), released.split(), strict=True):
        assert now == then or float(now) == pytest.approx(float(then), rel=1e-6, abs=1e-6)
