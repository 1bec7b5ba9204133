"""`--error`: it stops soon after the error is reached, and always at the same run."""

from itertools import pairwise

import pytest

import sim
from batui.running import precision, progress
from batui.running.goal import Goal, RunCount
from batui.running.precision import read_errors
from batui.running.progress import JobProgress
from tests.batui.commands import EXPERIMENT, SMALL, batui, refusal


def _error(runs, name):
    estimate = sim.simulate(EXPERIMENT, runs=runs, seed=1)[name]
    return estimate.stderr[-1], estimate.mean[-1]


@pytest.mark.parametrize(
    ("option", "name", "allowed"),
    [
        ("corrupted=0.3%", "corrupted", lambda mean: 0.003 * mean),
        ("m_agent=1e-2", "m_agent", lambda mean: 0.01),
        ("corrupted=5%,m_agent=1e-2", "m_agent", lambda mean: 0.01),
    ],
)
def test_it_stops_at_the_first_check_that_passes_for_any_workers(option, name, allowed):
    line = f"{SMALL} --error {option} --format csv"
    one, *others = (batui(f"{line} --workers {workers}") for workers in (1, 2, 7))
    runs = int(one.rows[0]["runs"])
    assert {each.out for each in others} == {one.out}
    assert one.out == batui(f"{SMALL} --runs {runs} --format csv").out
    before = precision.between_checks(runs)[-1].start
    assert runs < 1.04 * before
    for count, passes in (runs, True), (before, False):
        error, mean = _error(count, name)
        assert (error <= allowed(mean)) == passes


def test_checks_are_close_enough_for_a_clear_pass_to_be_told_from_a_stopped_job():
    checks = [each.stop for each in precision.between_checks(10**18)]
    assert max(later / earlier for earlier, later in pairwise(checks)) <= 1.0625


def test_a_job_stopped_anywhere_resumes_to_the_same_count():
    line = f"{SMALL} --error corrupted=1% --out r.json --resume"
    assert batui(line).code == 0
    unbroken = sim.load("r.json")
    for held in (range(50), range(unbroken.runs - 1), [range(9), range(300, 400)]):
        sim.save(sim.simulate(EXPERIMENT, runs=held, seed=1), "r.json")
        assert "Resuming seed 1" in batui(line).err
        assert sim.load("r.json") == unbroken
    assert "Nothing to add: r.json is that precise" in batui(line).err
    assert batui(line.replace("1%", "0.5%")).code == 0
    assert 3 < sim.load("r.json").runs / unbroken.runs < 5
    batui(f"{SMALL} --runs 10001 --out r.json --resume")
    assert "Nothing to add" in batui(line).err


def test_the_cap_stops_it_and_says_how_far_it_got():
    outcome = batui(f"{SMALL} --error corrupted=0.1% --runs 1000")
    error, mean = _error(1000, "corrupted")
    assert (outcome.code, "1,000 runs" in outcome.out) == (0, True)
    assert f"corrupted is {100 * error / mean:.2g}%, not 0.1%" in outcome.err


def test_each_point_of_a_sweep_stops_by_itself():
    line = f"{SMALL} --error corrupted=2% --format csv"
    rows = batui(f"{line} --sweep q=0.1,1").rows
    assert rows == [row for q in (0.1, 1) for row in batui(f"{line} -q {q}").rows]
    assert len({row["runs"] for row in rows}) == 2


def test_runs_that_all_agree_are_no_proof_of_precision():
    rows = batui(f"{SMALL} -q 1e-9 --error m_origin=1e-3 --format csv").rows
    assert 2_000 <= int(rows[0]["runs"]) < 2_100


def test_every_bin_of_a_histogram_reaches_the_error():
    rows = batui(f"{SMALL} --observe damage --snapshots 100 --error damage=0.01 --format csv").rows
    assert 0.0095 < max(float(row["stderr"]) for row in rows) <= 0.01


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--error 0.1%", "must name an observable"),
        ("--error corupted=1%", "Did you mean corrupted?"),
        ("--error corrupted=0", "more than 0"),
        ("--error corrupted=", "must be a number"),
        ("--error corrupted=1% --error corrupted=2%", "twice"),
        ("--error msd=1%", "names msd, so add msd"),
        ("--error visits=1% --observe visits", "cannot be a share"),
        ("--error m_origin=1% --sweep q=1,0.5", "whose exact mean is 0 for 1D, p 1, q 0.5"),
        ("--error corrupted=1% -q 0 --start clean --bias 1", "whose exact mean is 0"),
        ("--error corrupted=1% --shard 1/2", "all the runs in one job"),
    ],
)
def test_what_cannot_be_reached_is_refused(options, message):
    assert message in refusal(f"{SMALL} {options}")


def test_the_time_left_is_foretold_from_the_error(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: now[0])
    report = JobProgress(
        [RunCount(0, None)] * 2, Goal(None, read_errors("corrupted=1%")), quiet=False
    )
    for second in range(1, 16):
        now[0], runs = float(second), 1000 * second
        # The error is ten times too large at 1,000 runs, but at first there is no telling.
        left = precision.runs_left(runs, 10 / second**0.5, 10**9) if second > 5 else None
        report.update(0, RunCount(runs, left), "q=1", 100)
    assert capsys.readouterr().err.splitlines() == [
        "q=1  5,000 runs  100 k steps/s  unknown time left",
        f"q=1  7%  15 k of about {2 * precision.next_check(100_000) / 1000:.0f} k runs  "
        "100 k steps/s  3.1 min left",
    ]
