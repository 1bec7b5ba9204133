"""What a later parameter or observable does to the engine, the theory and older files."""

import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import sim
from batui.analysis.comparison import ComparedResult
from batui.analysis.prediction import Prediction
from batui.analysis.rows import all_rows
from batui.analysis.verdict import judge
from batui.reports.notes import gaps_in_theory
from sim._files.document import _checksum, from_json, to_json
from sim._kernels.choice import KERNELS
from sim._kernels.engine import Engine
from sim._kernels.history import record_history
from sim.declarations import Observable
from sim.declarations.observables import IN_FIRST_RELEASE
from sim.model import PlainRun
from tests.batui.commands import SMALL, batui

MODEL = sim.Model(dim=1)
ROOT = Path(__file__).parents[1]


def edited(result, edit):
    """The file that another release would have written."""
    document = json.loads(to_json(result))
    edit(document["experiment"])
    return json.dumps(document | {"checksum": _checksum(document)})


@pytest.fixture
def result():
    return sim.simulate(sim.Experiment(MODEL, steps=5), runs=4, seed=1)


def test_a_field_that_an_older_file_lacks_takes_its_default(result):
    text = edited(result, lambda stored: (stored["model"].pop("bias"), stored.pop("patch")))
    assert '"bias"' not in text
    assert from_json(text) == result


@pytest.mark.parametrize(
    "edit", [lambda e: e["model"].update(toy=3), lambda e: e["observe"].append("toy")]
)
def test_a_file_with_more_than_this_release_knows_asks_for_an_upgrade(result, edit):
    with pytest.raises(ValueError, match=r"has 'toy', which .* Upgrade"):
        from_json(edited(result, edit))


def test_a_file_opens_after_a_tool_has_dropped_its_decimal_points(result):
    assert from_json(to_json(result).replace('"p": 1.0', '"p": 1')) == result


def test_code_refuses_a_parameter_that_it_does_not_handle(monkeypatch):
    monkeypatch.setattr("sim.model.HANDLED", {"dim"})
    for kernel, row in KERNELS.items():
        monkeypatch.setitem(KERNELS, kernel, replace(row, handles={"dim"}))
    model = sim.Model(dim=1, agents=2)
    for attempt in (
        lambda: PlainRun(model, 1, 0),
        lambda: Engine(sim.Experiment(model)),
        lambda: record_history(model, 1, 0, 10),
    ):
        with pytest.raises(sim.InputError, match="agents is not handled"):
            attempt()


def test_the_theory_gives_nothing_for_a_parameter_that_it_does_not_have(result, monkeypatch):
    monkeypatch.setattr(sim.Model, "changed", {"dim": 1, "toy": 3})
    comparison = ComparedResult(result, Prediction(result.experiment))  # not one that is cached
    assert np.isnan(comparison["corrupted"].exact).all()
    assert (
        "No theory exists for this toy"
        in gaps_in_theory(comparison, judge(all_rows(comparison)))[0]
    )


@pytest.mark.parametrize("name", [each for each in Observable if each is not Observable.DEFICIT])
def test_a_missing_tally_is_an_error(name):
    experiment = sim.Experiment(sim.Model(dim=1, size=3, code="triple"), steps=5, observe="all")
    whole = sim.simulate(experiment, runs=4, seed=1)
    assert whole[name].runs == 4
    others = {key: table for key, table in whole.tally.tables.items() if key != name}
    with pytest.raises(KeyError) as raised:
        sim.Result(experiment, replace(whole.tally, tables=others))[name]
    assert raised.value.args == (name,)


def test_all_resumes_and_merges_the_files_of_a_release_with_fewer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    earlier, later = list(Observable)[:IN_FIRST_RELEASE], Observable.DAMAGE
    old = f"{SMALL} --runs 20 --observe {','.join(earlier)}"
    assert batui(f"{old} --out old.json").code == 0
    assert batui(f"{SMALL} --runs 20 --observe all --seed 2 --out new.json").code == 0
    assert batui(f"{old.rpartition(',')[0]} --out fewer.json").code == 0
    assert "--observe differs" in batui("merge fewer.json new.json --out sum.json").err
    assert f"leaves out {later}" in batui("merge new.json old.json --out sum.json").err
    total = sim.load("sum.json")
    assert (total.runs, total.experiment.observe) == (40, tuple(earlier))
    assert batui(f"{SMALL} --runs 30 --observe all --out old.json --resume").code == 0
    assert sim.load("old.json") == sim.simulate(total.experiment, runs=30, seed=1)


WITH_A_NEW_OBSERVABLE = """
import json, batui, sim
from batui.cli import run

for name in ("1.0/line", "1.1/line", "1.1/scrub"):
    path = f"release-{name}.json"
    stored = batui.load(path)
    options = json.load(open(path))["command"].split()[1:]
    assert "all" in options
    assert run([*options, "--runs", "45", "--out", path, "--resume"]) == 0
    assert run([*options, "--runs", "5", "--out", "new.json", "--force", "--seed", "2"]) == 0
    assert "at_home" in batui.load("new.json")
    assert run(["merge", "new.json", path, "--out", "sum.json", "--force"]) == 0
    assert (batui.load("sum.json").runs, list(batui.load("sum.json"))) == (50, list(stored))

result = batui.simulate(dim=1, times=[0, 1], observe="at_home", runs=9, seed=1)
assert "at_home" in repr(result)
assert result.to_dataframe()["mean"].tolist() == [1, 0]
"""


def test_the_contributing_pages_observable_leaves_released_files_resuming(tmp_path):
    for package in ("batui", "sim", "theory"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("*.nbc"))
    for release in ("release-1.0", "release-1.1"):
        shutil.copytree(ROOT / "tests/data" / release, tmp_path / release)
    page = (ROOT / "docs/contributing.md").read_text("utf-8")

    def insert(lines, path, before):
        source = (tmp_path / path).read_text("utf-8")
        assert source.count(before) == 1
        (tmp_path / path).write_text(source.replace(before, lines + before), "utf-8")

    declaration = re.search(r"AT_HOME = .*", page)[0]
    after_members = "\n    kind: Kind\n    label"
    insert(f"    {declaration}\n", "sim/declarations/observables.py", after_members)
    case, reading = re.search(r"(case Observable.AT_HOME:)\s+(.*)", page).groups()
    insert(f"{case}\n{'':16}{reading}\n{'':12}", "sim/_plain/measuring.py", "case Observable.MSD:")
    done = subprocess.run(
        [sys.executable, "-c", WITH_A_NEW_OBSERVABLE],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
