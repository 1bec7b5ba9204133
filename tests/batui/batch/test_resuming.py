"""However a job is stopped, nothing is lost and nothing is counted twice."""

import errno
import os
import random
import signal
import sys
import threading
import time
from pathlib import Path

import pytest

import sim
from batui.analysis.prediction import Prediction
from tests.batui.commands import (
    EXPERIMENT,
    SMALL,
    batui,
    finish,
    refusal,
    runs_in,
    started,
    wait_until,
)

FILE = Path("r.json")
# Saving without a pause makes it likely that a kill lands in the middle of a save.
ALWAYS_SAVING = "import batui.storage.checkpoint as c; c.SAVE_SECONDS, c.SAVING_SHARE = 0, 1e9"
needs_pipes = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pipes in folders")


@pytest.mark.skipif(sys.platform == "win32", reason="it sends Unix signals")
def test_killed_at_random_moments_it_gives_the_tallies_of_an_unbroken_run():
    line = "--batch -d 1 --steps 1000 --observe all --workers 3 --out r.json --resume"
    chance = random.Random(1)
    for number in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL, signal.SIGTERM, signal.SIGKILL):
        before = runs_in(FILE)
        with started(f"{line} --runs 1e12", ALWAYS_SAVING) as process:
            wait_until(lambda before=before: runs_in(FILE) > before, process)
            time.sleep(chance.uniform(0, 0.3))
            process.send_signal(number)
            outcome = finish(process)
        if number == signal.SIGKILL:
            assert outcome.code == -number
        else:
            assert outcome.code == 128 + number
            assert f" {runs_in(FILE):,} runs" in outcome.out
            assert outcome.err.endswith("--out r.json --runs 1e12 --resume\n")
    broken = sim.load(FILE)
    runs = broken.tally.runs.spans[-1].stop + 100
    assert batui(f"{line} --runs {runs}").code == 0
    assert sim.load(FILE) == sim.simulate(broken.experiment, runs=runs, seed=broken.seeds[0])
    assert list(Path().iterdir()) == [FILE]


def test_every_job_adds_runs_however_short_its_time_limit():
    line = f"{SMALL} --runs 1e12 --out r.json --time-limit 1e-9 --force"
    for _ in range(3):
        before, outcome = runs_in(FILE), batui(line)
        assert outcome.code == 0
        assert runs_in(FILE) > before
        assert "Stopped by the time limit" in outcome.err
        assert "m_origin" in outcome.out
        line = outcome.err.splitlines()[-1].strip().removeprefix("batui ")


def test_a_stop_does_not_wait_for_the_theory(monkeypatch):
    def slow(*arguments, real=Prediction.work_out, **more):
        ended.wait()
        return real(*arguments, **more)

    ended = threading.Event()
    monkeypatch.setattr(Prediction, "work_out", slow)
    outcome = batui(f"{SMALL} --runs 1e12 --time-limit 1e-9 --format csv")
    ended.set()
    assert {(bool(row["mean"]), row["exact"]) for row in outcome.rows} == {(True, "")}
    assert "The theory was not ready" in outcome.err


def test_a_finished_result_is_extended_with_the_seed_of_its_file():
    batui(f"{SMALL} --runs 100 --out r.json --resume")
    assert batui("--batch -d 1 --steps 100 --runs 250 --out r.json --resume").code == 0
    assert sim.load(FILE) == sim.simulate(EXPERIMENT, runs=250, seed=1)


def test_asking_for_fewer_runs_takes_none_away():
    batui(f"{SMALL} --runs 100 --out r.json")
    text = FILE.read_text()
    outcome = batui(f"{SMALL} --runs 10 --out r.json --resume")
    assert "100 runs" in outcome.out
    assert "Nothing to add" in outcome.err
    assert FILE.read_text() == text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "Add --resume to continue it, or --force"),
        ("--resume -q 0.5", "--flip differs: 1.0 and 0.5"),
        ("--resume --times 5,100", "--times differs"),
        ("--resume --seed 2", "holds seed 1, not 2"),
        ("--resume --shard 1/2", "not of shard 1/2"),
        ("--force -q 2", "--flip must be"),
    ],
)
def test_a_file_is_left_alone_by_another_command(options, message):
    batui(f"{SMALL} --runs 10 --out r.json")
    text = FILE.read_text()
    assert message in refusal(f"{SMALL} --out r.json {options}")
    assert FILE.read_text() == text


def test_force_replaces():
    FILE.write_text("notes")
    assert "not a batui result" in refusal(f"{SMALL} --out r.json --resume")
    assert FILE.read_text() == "notes"
    batui(f"{SMALL} --runs 10 --out r.json --force")
    assert runs_in(FILE) == 10


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("absent/r.json", "there is no folder"),
        (".", "is a folder"),
        (os.devnull, "not a regular file"),
        pytest.param("pipe", "not a regular file", marks=needs_pipes),
        ("r" * 250, "cannot be written"),
    ],
)
def test_an_unwritable_path_is_refused_before_any_work(path, message, monkeypatch):
    if path == "pipe":
        os.mkfifo(path)
    monkeypatch.setattr(sim, "ensemble", lambda *_, **__: pytest.fail("the work began"))
    assert message in refusal(f"{SMALL} --out {path} --force")


def test_a_full_disk_keeps_the_last_good_file_and_prints_the_results(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    batui(f"{SMALL} --runs 10 --out r.json")
    monkeypatch.setattr(os, "fsync", full)
    outcome = batui(f"{SMALL} --runs 500 --out r.json --resume")
    assert outcome.code == 1
    assert "500 runs" in outcome.out
    assert "No space left" in outcome.err
    assert "keeps its last 10 runs" in outcome.err
    assert runs_in(FILE) == 10
    assert list(Path().iterdir()) == [FILE]


def test_a_failure_of_the_engine_saves_what_was_done(monkeypatch):
    def chunk(experiment, seed, runs, stop, real=sim._ensembles.tallying.run_chunk):
        if runs.start:
            raise MemoryError
        return real(experiment, seed, runs, stop)

    monkeypatch.setattr(sim._ensembles.tallying, "run_chunk", chunk)
    outcome = batui(f"{SMALL} --workers 1 --out r.json")
    assert (outcome.code, runs_in(FILE)) == (1, 1)
    assert "out of memory" in outcome.err


def test_a_file_being_written_can_be_shown_but_not_written():
    lines = [f"{SMALL} --out r.json --resume", "merge r.json --out r.json --force"]
    if sys.platform != "win32":  # there, to make a link takes a special right
        Path("link.json").symlink_to(FILE)
        lines.append(f"{SMALL} --out link.json --force")
    with started(f"{SMALL} --runs 1e12 --workers 1 --out r.json") as process:
        wait_until(FILE.exists, process)
        assert "m_origin" in batui("show r.json").out
        for line in lines:
            assert "another process is writing" in refusal(line, code=1)


def test_a_result_file_is_never_named_as_a_csv(tmp_path):
    done = batui(f"--batch --runs 1 --format csv --out {tmp_path / 'table.csv'}")
    assert done.code == 2
    assert "would hold JSON" in done.err
    assert not list(tmp_path.iterdir())
