"""`--rare` as an ordinary job. tests/sim/test_rare.py has the sampler."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

import batui as python
import sim
from batui.figures.drawing.terminal import draw
from batui.figures.plots.catalogue import plots_for
from sim._files.document import to_json
from sim.declarations import Observable, rare
from tests.batui.commands import batui, refusal

DAMAGE = "--batch -d 1 -q 0.5 --start clean --steps 12 --rare --seed 1"
DEFICIT = f"{DAMAGE} --observe deficit"
RING = "--batch -d 1 --size 12 --code 3/1 --interleave 4 --seed 1"
LIFETIME = f"{RING} --scrub 6 --rare"
DATA = Path(__file__).parents[2] / "data"
USUAL_WALKS = rare._MOST_PER_BIN


@pytest.fixture(autouse=True)
def small_replicas(monkeypatch):
    monkeypatch.setattr(rare, "_MOST_PER_BIN", 64)


def said(line):
    outcome = batui(line)
    assert outcome.code == 0, outcome
    return " ".join(f"{outcome.out} {outcome.err}".split())


@pytest.mark.parametrize("job", [DAMAGE, DEFICIT, LIFETIME])
def test_the_digits_do_not_depend_on_how_the_work_is_split(job):
    whole = batui(f"{job} --runs 32 --workers 1 --format csv").out
    assert batui(f"{job} --runs 32 --workers 3 --format csv").out == whole
    for shard in 1, 2:
        said(f"{job} --runs 20 --shard {shard}/2 --out {shard}.json")
    assert "holds 20 replicas" in said("merge 1.json 2.json --out sum.json")
    assert "too few replicas to judge" in said("show sum.json")
    assert "overlap: replicas" in refusal("merge 1.json sum.json --out twice.json")
    assert batui(f"{job} --runs 32 --out sum.json --resume --format csv").out == whole
    assert batui("show sum.json --format csv").out == whole
    assert "agrees with exact theory" in said("show sum.json")
    assert "--rare" in refusal(f"{job.replace('--rare', '')} --observe msd --out 1.json --resume")


@pytest.mark.parametrize("name", ["damage", "deficit", "lifetime"])
def test_a_stored_result_opens_and_its_replicas_are_made_again(name, monkeypatch):
    monkeypatch.setattr(rare, "_MOST_PER_BIN", USUAL_WALKS)
    path = DATA / f"rare-v1-{name}.json"
    stored = python.load(path)
    half = python.simulate(**stored.experiment.parameters, runs=4, seed=1)
    assert python.simulate(resume=half, runs=8) == stored
    assert python.simulate(resume=stored, runs=9) == python.simulate(resume=half, runs=9)
    now, then = json.loads(to_json(stored.result)), json.loads(path.read_text())
    assert (now["estimates"], now.get("lifetime")) == (then["estimates"], then.get("lifetime"))


def test_python_has_the_same_replicas_and_saves_a_command_that_repeats_them():
    result = python.simulate(dim=1, q=0.5, start="clean", steps=12, rare=True, seed=1)
    assert result.runs == 128
    result.save("python.json")
    assert f'"batui {DAMAGE}"' in (Path("python.json").read_text())
    said(f"{DAMAGE} --out command.json")
    assert python.load("command.json") == result


def test_tiny_and_vast_values_keep_their_digits_in_a_table():
    """Each step but the last must go the same way as the one before, and each must flip."""
    table = said("--batch -d 1 -q 0.01 --start clean --snapshots 8 --rare --runs 32 --seed 1")
    assert re.search(r"1\.\d+\(\d+\)e-18 1\.56250e-18", table)
    table = said(f"{RING} --scrub 5 -q 1e-6 --rare --runs 32")
    assert re.search(r"lasts [34]\.\d+\(\d+\)e13 steps", table) and "4.00e13" in table


def test_an_unresolved_point_has_no_mean_anywhere():
    """No walk that mends nothing has just one corrupted bit after three steps."""
    line = "--batch -d 1 --repair 0 --snapshots 3 --rare --runs 16 --seed 1"
    outcome = batui(f"{line} --format csv")
    assert [outcome.rows[0][column] for column in ("mean", "stderr", "z")] == ["", "", ""]
    assert "Unresolved, with no mean" in outcome.err
    result = python.simulate(dim=1, repair=0, snapshots=3, rare=True, runs=16, seed=1)
    assert np.isnan(result.to_xarray()["damage"].values[0, 0])
    assert "unresolved" in said(f"{DAMAGE} --runs 4")


def test_a_lifetime_states_its_approximation_and_is_withheld_where_that_is_poor():
    ring = "--batch -d 1 --size 24 --code 3/1 --interleave 4 --scrub 6 --rare --runs 16 --seed 1"
    assert "changes the mean by less than about 42 steps" in said(f"{ring} -q 0.01")
    assert "below 4,200 steps, where the periods between scrubs cannot" in said(ring)
    assert {row["mean"] for row in batui(f"{ring} --format csv").rows} == {""}
    assert "can last for ever" in said(f"{RING} --scrub 4 --rare --runs 8")


def test_an_error_is_a_goal():
    said(f"{LIFETIME} --error mean_lifetime=1% --out life.json")
    found = sim.load("life.json")
    assert found.runs > 128 and found.lifetime.mean_error <= 0.01 * found.lifetime.mean
    said(f"{DEFICIT} --error deficit=2% --out far.json")
    far = sim.load("far.json")["deficit"]
    assert (far.stderr / far.mean)[far.t == 12].max() <= 0.02
    assert "cap of --runs came first" in said(f"{RING} --scrub 4 --rare --error mean_lifetime=1%")
    assert "Name mean_lifetime" in refusal(f"{LIFETIME} --error survival=0.1")


def test_sweeps_print_and_draw():
    table = said(f"{RING} --rare --sweep scrub=5,6 --runs 32 --out a")
    assert "2 of 2 experiments: agrees" in table
    assert table.split("lifetime in steps")[1].split()[:2] == ["scrub", "replicas"]
    assert "survival-against-scrub" in said("show a --figures figures")
    grid = python.sweep(dim=1, size=12, code="3/1", interleave=4, scrub=[5, 6], rare=True, seed=1)
    assert grid.to_xarray()["lifetime_mean"].values[1] == pytest.approx(94 / 3, rel=0.1)
    assert len(grid.to_dataframe()) == 4 and len(grid["survival"].t) == 0
    assert "mean lifetime" in repr(grid)
    grid = python.sweep(q=[0.5, 1], steps=6, observe="damage,deficit", rare=True, runs=16, seed=1)
    assert grid.plot("deficit").get_yscale() == "log"


@pytest.mark.parametrize("runs", [1, 16])
def test_the_tails_are_drawn_on_a_log_axis(runs):
    result = python.simulate(
        dim=1, steps=20, observe="damage,deficit", rare=True, runs=runs, seed=1
    )
    plots = plots_for(result.experiment)
    assert list(plots) == ["tails", "deficit", "ballistic"]
    for plot in plots.values():
        figure = plot.figure(result)
        assert figure.y.log and bool(draw(figure, 80, 20))


def test_a_lower_bound_advises_the_option_where_it_serves():
    command = batui(f"{RING} --scrub 6 --steps 10 --runs 50").out.splitlines()[-1]
    assert "--rare" in command
    mean = batui(f"{command.strip().removeprefix('batui')} --format csv").rows[0]
    assert math.isclose(float(mean["mean"]), 94 / 3, abs_tol=4 * float(mean["stderr"]))
    assert "--rare" not in said(f"{RING} --scrub 6 --agents 2 --steps 3 --runs 50")


def test_all_does_not_take_in_the_deficit():
    assert Observable.DEFICIT not in sim.Experiment(sim.Model(), observe="all").observe


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--rare --size 96 --code 12/1 --scrub 5", "--batch"),
        ("--batch --observe deficit", "without the option rare"),
        ("--batch --rare", "after 500 steps"),
        ("--batch --rare --steps 9 --observe all", "cannot give all"),
        ("--batch --rare --steps 9 --observe m_agent", "cannot give m_agent"),
        ("--batch --rare --steps 9 --bias 1", "biased agent"),
        ("--batch --rare --steps 9 -q 0.999", "q up to 0.98"),
        ("--batch --rare --steps 9 -p 0.999", "p from 0.02 to 0.98"),
        ("--batch --rare --steps 9 -p 0.001", "very unlikely move"),
        ("--batch --rare --steps 9 -q 0.5 --repair 1e-4", "repair from 0.01"),
        ("--batch --rare --steps 9 -q 0", "no bit is ever corrupted"),
        ("--batch --rare --observe survival", "without a code"),
        ("--batch --rare --observe deficit --agents 2", "several agents"),
        ("--batch --rare --observe deficit --size 9", "with a size"),
        ("--batch --rare --observe deficit --steps 1e6", "after 500,000 steps"),
        (f"{LIFETIME} --observe damage --steps 9", "with a scrub"),
        (f"{LIFETIME} --agents 2", "several agents"),
        (f"{LIFETIME} --start paper", "paper's start"),
        (f"{LIFETIME} --size 13", "multiple of 12"),
        (f"{RING} --rare", "without a scrub"),
        (f"{RING} --rare --scrub 1e5", "too few walks"),
    ],
)
def test_refusals_give_their_reason(line, words):
    assert words in " ".join(refusal(line).split())


def test_a_first_step_that_cannot_differ_does_not_vouch_for_the_tails():
    line = "--batch --rare -d 1 -q 0.9 --start clean --runs 32 --seed 1"
    assert "no exact value to compare with" in said(f"{line} --snapshots 1,14")
    assert "points, up to t = 4: agrees" in said(f"{line} -d 2 -q 1 --snapshots 4,100")
