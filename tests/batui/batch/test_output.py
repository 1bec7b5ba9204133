"""The table, the CSV, the JSON and the progress report."""

import logging
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import sim
from batui.analysis.comparison import ComparedResult
from batui.running import progress
from tests.batui.commands import EXPERIMENT, SMALL, batui


def test_the_csv_holds_every_number_in_full():
    outcome = batui(f"{SMALL} -q 1/4 --runs 500 --observe all --format csv --quiet")
    assert outcome.out.partition("\n")[0] == (
        "observable,t,x,mean,stderr,runs,exact,continuum,z,"
        "dim,p,q,start,width,repair,bias,agents,steps,patch,seed,"
        "size,code,interleave,scrub,scattered,least_distance,origin"
    )
    assert outcome.out.split("\n")[1].endswith(",1,1.0,0.25,paper,,0.25,0.0,1,100,21,1,,,1,,,,0")
    experiment = sim.Experiment(sim.Model(dim=1, q=0.25), steps=100, observe="all")
    comparison = ComparedResult(sim.simulate(experiment, runs=500, seed=1))
    for name in experiment.observe:
        rows = [row for row in outcome.rows if row["observable"] == name]
        for column in ("t", "x", "mean", "stderr", "exact", "continuum", "z"):
            values = getattr(comparison[name], column)
            expected = [None] * len(rows) if values is None else values.tolist()
            written = [float(row[column]) if row[column] else None for row in rows]
            assert written == [value if value == value else None for value in expected]


def test_an_unknown_error_is_empty_and_not_zero():
    assert {row["stderr"] for row in batui(f"{SMALL} --runs 1 --format csv").rows} == {""}


@pytest.mark.parametrize("format", ["table", "csv"])
def test_the_output_does_not_depend_on_the_workers(format):
    outputs = {batui(f"{SMALL} --runs 5k --format {format} --workers {n}").out for n in (1, 2, 3)}
    assert len(outputs) == 1
    assert "corrupted" in outputs.pop()


def test_json_is_the_content_of_the_result_file():
    outcome = batui(f"{SMALL} --runs 50 --format json --out r.json")
    assert outcome.out == Path("r.json").read_text()
    assert batui("show r.json --format json").out == outcome.out
    assert sim.load("r.json") == sim.simulate(EXPERIMENT, runs=50, seed=1)


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--size 24 --code 3/1",
        "--observe all",
        "--observe profile",
        "--steps 1e6 --observe all",
        "-p 0",
    ],
)
def test_the_table_fits_a_small_screen(options):
    outcome = batui(f"--batch -d 1 --runs 40 --quiet {options}")
    lines = (outcome.out + outcome.err).splitlines()
    assert outcome.code == 0
    assert len(lines) < 22  # without --quiet, a line tells the seed and another the time taken
    assert max(map(len, lines)) <= 80


def test_a_large_z_never_stands_unexplained_beside_agreement():
    def verdict(line):
        return " ".join(batui(f"--batch -d 1 --steps 1000 {line}").out.split())

    rough = verdict("--runs 30 --observe msd --seed 36")
    assert "agrees" not in rough.lower() and "too few runs to judge. The errors are" in rough
    said = [verdict(f"--runs 100 --observe profile --seed {seed}") for seed in range(12)]
    bounds = [float(z) for each in said for z in re.findall(r"\|z\| ≤ (\d\.\d)", each)]
    explained = sum("chance can give up to" in each for each in said)
    assert max(bounds) < 3 and 0 < explained == len(said) - len(bounds)


def test_the_table_shows_the_last_step_and_a_verdict():
    table = batui(f"{SMALL} --runs 2000 --observe corrupted").out
    mean = sim.simulate(EXPERIMENT, runs=2000, seed=1)["corrupted"].mean[-1]
    assert re.search(rf"100 +{mean:.2f}\(\d+\) +8.43888 +7.4987 ", table)
    assert "agrees with exact theory" in table


def test_the_table_names_the_extreme_runs():
    table = batui(f"{SMALL} --runs 60").out
    alone = [sim.simulate(EXPERIMENT, runs=range(k, k + 1), seed=1) for k in range(60)]
    counts = [int(result["corrupted"].mean[-1]) for result in alone]
    for word, count in (("Most", max(counts)), ("Least", min(counts))):
        command = f"batui -d 1 --steps 100 --seed 1 --run {counts.index(count)}\n"
        assert re.search(rf"{word} corrupted, {count} bits?: +{command}", table)


def test_the_table_says_when_a_replay_ends_before_the_run():
    job = "--batch -d 1 -p 0 --runs 1 --observe corrupted --steps"
    assert "only the first 10,000,000 steps" in batui(f"{job} 10000001").out
    assert "only the first" not in batui(f"{job} 10000000").out


@pytest.mark.parametrize("more", ["", "--format csv", "--sweep q=0.5,1"])
def test_the_output_says_when_msd_counts_one_axis(more):
    for width, is_said in ("", False), ("--width 5", True):
        outcome = batui(f"--batch --size 5 {width} --steps 3 --runs 2 --observe msd {more}")
        assert ("msd counts only the first axis" in outcome.out + outcome.err) == is_said


@pytest.mark.parametrize("sweep", ["size=3,5", "size=3,none", "width=3,5"])
def test_a_sweep_of_shapes_names_their_dimension(sweep):
    table = batui(f"--batch -d 3 --steps 3 --runs 2 --seed 1 --sweep {sweep}").out
    assert table.splitlines()[0].endswith(", 3D, p 1, q 1, seed 1")
    assert table.count("3D") == 1


def test_a_drawn_seed_is_reported_and_repeats_the_run():
    first = batui("--batch -d 1 --steps 100 --runs 50 --format csv")
    seed = first.rows[0]["seed"]
    assert f"seed {seed}" in first.err
    assert batui(f"--batch -d 1 --steps 100 --runs 50 --format csv --seed {seed}").out == first.out


def test_where_no_theory_exists_the_outputs_say_so():
    line = f"{SMALL} --runs 50 --bias -1 --agents 2 --repair 0 --wait 5 --observe all"
    assert "No theory exists" in batui(line).out
    outcome = batui(f"{line} --format csv")
    assert "No theory exists" in outcome.err
    cells = {tuple(r[c] for c in ("exact", "z", "bias", "agents", "repair")) for r in outcome.rows}
    assert cells == {("", "", "-1.0", "2", "0.0")}
    assert {row["x"] for row in outcome.rows if row["observable"] == "autocorrelation"} == {"5"}


def test_quiet_says_nothing():
    assert batui("--batch -d 1 --steps 100 --runs 50 --quiet").err == ""


def _advance_for_a_minute(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    with progress.ProgressMeter(100_000, 0, quiet=False) as report:
        logging.getLogger("sim").info("Compiling [it]")
        for second in range(1, 61):
            clock.now = float(second)
            report.advance(1000, "q=1", 100)


def test_a_log_gets_a_plain_line_now_and_then(monkeypatch, capsys):
    _advance_for_a_minute(monkeypatch)
    assert capsys.readouterr().err.splitlines() == [
        "Compiling [it]",
        "q=1  5%  5,000 of 100 k runs  100 k steps/s  95 s left",
        "q=1  15%  15 k of 100 k runs  100 k steps/s  85 s left",
        "q=1  35%  35 k of 100 k runs  100 k steps/s  65 s left",
    ]


def test_a_terminal_gets_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: False)
    _advance_for_a_minute(monkeypatch)
    drawn = capsys.readouterr().err
    assert "━" in drawn
    assert "60%  60 k of 100 k runs  100 k steps/s  40 s left" in drawn
    assert drawn.count("\x1b[?25l") == drawn.count("\x1b[?25h")  # the cursor comes back
