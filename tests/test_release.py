"""What release 1.0 stored still opens, and a program written against it still runs."""

import csv
import json
import re
import runpy
import shutil
from pathlib import Path

import pytest

import sim
from tests.batui.commands import batui

RELEASE = Path(__file__).parent / "data" / "release-1.0"
MODELS = ["line", "lazy", "plane", "space", "six", "strip", "repair", "bias", "agents"]
ROUNDED = ("exact", "continuum", "z")  # their last digits depend on the processor


@pytest.fixture(autouse=True)
def among_copies(tmp_path, monkeypatch):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def options_that_wrote(path):
    command = json.loads(Path(path).read_text())["command"]
    return re.sub(r"^batui | --(runs|out|format) \S+", "", command)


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


@pytest.mark.parametrize("name", [*MODELS, "seeds"])
def test_a_file_opens_whole(name):
    assert_same_csv(batui(f"show {name}.json --format csv"), f"{name}.csv")
    sim.save(sim.load(f"{name}.json"), "again.json")
    before, after = (json.loads(Path(each).read_text()) for each in (f"{name}.json", "again.json"))
    for key in ("runs", "least_corrupted", "most_corrupted", "estimates", "tallies"):
        assert after[key] == before[key]


@pytest.mark.parametrize("name", MODELS)
def test_its_own_command_resumes_and_extends_a_file(name):
    command = f"{options_that_wrote(f'{name}.json')} --out {name}.json --resume --format csv"
    assert_same_csv(batui(f"{command} --runs 40"), f"{name}.csv")
    assert_same_csv(batui(f"{command} --runs 100"), f"{name}-extended.csv")
    assert sim.load(f"{name}.json").runs == 100


def test_shards_merge_with_each_other_and_with_new_ones():
    assert batui("merge shard-1.json shard-2.json --out both.json").code == 0
    assert sim.load("both.json") == sim.load("line.json")
    for shard, new in (("shard-1.json", "shard-1.json"), ("shard-2.json", "fresh.json")):
        assert batui(f"{options_that_wrote(shard)} --runs 100 --out {new} --resume").code == 0
    assert batui("merge fresh.json shard-1.json --out all.json").code == 0
    assert_same_csv(batui("show all.json --format csv"), "line-extended.csv")


def test_a_file_merges_with_a_new_seed_and_merged_seeds_can_be_extended():
    options = options_that_wrote("line.json").replace("--seed 1", "--seed 2")
    assert batui(f"{options} --runs 40 --out second.json").code == 0
    assert batui("merge line.json second.json --out sum.json").code == 0
    assert sim.load("sum.json") == sim.load("seeds.json")
    assert batui(f"{options} --runs 50 --out seeds.json --resume").code == 0
    assert sim.load("seeds.json").runs == 90


def test_a_sweep_opens_resumes_extends_and_merges():
    options = options_that_wrote("sweep/dim=1_q=1.json")
    assert_same_csv(batui("show sweep --format csv"), "sweep.csv")
    assert_same_csv(batui(f"{options} --runs 40 --out sweep --resume --format csv"), "sweep.csv")
    assert batui(f"{options} --runs 60 --out sweep --resume").code == 0
    assert batui(f"{options.replace('--seed 1', '--seed 2')} --runs 5 --out other").code == 0
    assert batui("merge sweep other --out sum").code == 0
    assert [sim.load(path).runs for path in Path("sum").glob("*.json")] == [65] * 4


def test_every_option_is_still_there(monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    for line in Path("options.txt").read_text().splitlines():
        command, options = re.fullmatch(r"batui ?(\w*) (.*)", line).groups()
        assert set(options.split()) <= set(batui(f"{command} --help").out.split())


def test_a_program_prints_what_it_did(capsys):
    runpy.run_path("program.py", run_name="__main__")
    printed, released = capsys.readouterr().out, Path("program.txt").read_text()
    for now, then in zip(printed.split(), released.split(), strict=True):
        assert now == then or float(now) == pytest.approx(float(then), rel=1e-6, abs=1e-6)
