"""Other people's environments, file systems and shells. Windows is played by `sys.platform`."""

import asyncio
import errno
import io
import os
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest

import sim
import theory
from batui import Result
from batui.running.theory import Theory
from batui.text import shell, spelling
from sim._kernels.choice import Kernel
from sim.internal import RunSet, Span
from tests.batui.commands import EXPERIMENT, SMALL, batui, finish, refusal, started
from tests.batui.learn.student import studying
from tests.batui.live.driver import live, on_screen
from tests.sim.compilers import mock_compilers

# Its runs are too long for the plain model, so it cannot end without a kernel.
LONG_LESSON = """
format = 1
title = "Long runs"
[[step]]
title = "Wait"
text = "It takes a kernel."
question = "How many runs?"
measure = "runs"
within = 1
explain = "It did {runs} runs."
dim = 1
steps = 2_600_000
runs = 2
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def windows(monkeypatch):
    # Libraries must be imported on the real system. A smaller batch would not import numba.
    batui(f"{SMALL} --runs 2e5")
    batui(f"{SMALL} --runs 1 --out first.json")
    monkeypatch.setattr(sys, "platform", "win32")


def test_a_lesson_is_checked_and_printed_though_its_compiler_hangs(monkeypatch):
    Path("long.toml").write_text(LONG_LESSON)
    for option in ("--check", "--handout sheet.html --key"):
        with mock_compilers(monkeypatch, "hangs") as compilers:
            assert batui(f"learn long.toml --seed 1 {option}").code == 0
            assert Kernel.LINE in compilers.compiled_here
    assert "It did 2 runs" in Path("sheet.html").read_text("utf-8")


@on_screen
async def test_a_lesson_goes_on_though_its_compiler_hangs(monkeypatch):
    Path("long.toml").write_text(LONG_LESSON)
    with mock_compilers(monkeypatch, "hangs") as compilers:
        async with studying("long.toml") as student:
            await student.answer("2")
            assert "It did 2 runs" in student.page
        assert Kernel.LINE in compilers.compiled_here


def test_a_notebooks_settings_do_not_stop_the_figures(monkeypatch):
    assert batui(f"{SMALL} --runs 5 --observe msd --out r.json").code == 0
    monkeypatch.setenv("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    with started("show r.json --figures f") as process:
        assert finish(process).code == 0
    assert Path("f/msd.png").stat().st_size


@pytest.mark.parametrize("name", ["sim", "theory"])
def test_the_users_own_module_of_the_same_name_is_named(name):
    Path(f"{name}.py").write_text("raise SystemExit('this must not run')")
    Path("study.py").write_text("import batui")
    done = subprocess.run([sys.executable, "study.py"], capture_output=True, text=True)
    assert f"{Path(name).resolve()}.py hides it. Rename" in done.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("encoding", "written"),
    [("cp1252", "[ok] [wrong] |z| <= 3 ± 1, lambda = 10^4 é \\u732b"), ("utf-8", None)],
)
def test_a_narrow_encoding_gets_spellings_that_keep_the_meaning(monkeypatch, encoding, written):
    text, stream = "✓ ✗ |z| ≤ 3 ± 1, λ = 10⁴ é 猫", io.TextIOWrapper(io.BytesIO(), encoding)
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, stream)
    spelling.use(spelling.IN_WORDS)
    print(text, end="", flush=True)
    assert stream.buffer.getvalue().decode(encoding) == (written or text)


def test_a_program_can_print_a_result_in_a_narrow_encoding(monkeypatch):
    """On Windows, that is the encoding of `py study.py > out.txt`."""
    result = Result(sim.simulate(EXPERIMENT, runs=100, seed=1))
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.setattr(sys, "stdout", stream)
    print(result, flush=True)
    assert b"|z| <= " in stream.buffer.getvalue()
    assert stream.errors == "strict"


@pytest.mark.parametrize(
    "line",
    ["show ~nosuchuser/x.json", "merge ~nosuchuser/*.json --out y", f"{SMALL} --out ~nosuchuser/x"],
)
def test_the_home_of_no_user_is_one_clear_line(line):
    (said,) = refusal(line).splitlines()
    # Windows takes a home to lie beside one's own, whether or not the user exists.
    assert ("\\nosuchuser\\" if sys.platform == "win32" else "~nosuchuser/") in said


def test_an_empty_shard_writes_a_file_that_merges_and_can_be_extended():
    outcome = batui(f"{SMALL} --runs 105 --shard 105/105 --out s.json")
    assert "None of so few runs" in outcome.err
    assert batui(f"{SMALL} --runs 105 --shard 1/105 --out t.json").code == 0
    assert batui("merge s.json t.json --out sum.json").code == 0
    assert sim.load("sum.json") == sim.load("t.json")
    assert batui(f"{SMALL} --runs 1000 --shard 105/105 --out s.json --resume").code == 0
    assert sim.load("s.json").runs > 0


def test_slow_theory_shows_progress_and_a_stop_keeps_what_is_known(monkeypatch, capsys):
    real, go_on, calls, said = theory.exact.corrupted, threading.Event(), [], []

    def slow(params, t):
        calls.append(t)
        if len(calls) > 1:
            go_on.wait()
        return real(params, t)

    def must_stop():
        said.append(capsys.readouterr().err)
        return len(calls) > 1 and "exact values" in "".join(said)

    monkeypatch.setattr(theory.exact, "corrupted", slow)
    monkeypatch.setattr("batui.running.theory.QUIET_SECONDS", 0.01)
    experiment = sim.Experiment(sim.Model(dim=1, agents=2), times=range(100), observe="all")
    result = sim.simulate(experiment, runs=3, seed=1)
    comparison = Theory(sim.Result(experiment)).beside(result, must_stop=must_stop)
    known = {name: (comparison[name].exact > -2).mean() for name in experiment.observe}
    go_on.set()
    assert known["m_origin"] == known["profile"] == known["visits"] == 1
    assert 0 < known["corrupted"] < 1


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no flock")
def test_without_locks_it_goes_on_and_says_so(monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr("fcntl.flock", flock)
    outcome = batui(f"{SMALL} --runs 5 --out r.json")
    assert "has no locks" in outcome.err
    assert sim.load("r.json").runs == 5
    assert list(Path().iterdir()) == [Path("r.json")]


def test_netcdf_takes_billions_of_runs():
    tally, times = sim.simulate(EXPERIMENT, runs=32, seed=1).tally, 2**27
    tables = {name: table * times for name, table in tally.tables.items()}
    huge = replace(tally, runs=RunSet((Span(1, 0, 32 * times),)), tables=tables)
    dataset = Result(sim.Result(EXPERIMENT, huge)).to_xarray()
    dataset.to_netcdf("r.nc", engine="scipy")
    assert dataset.attrs["runs"] == 2**32


def test_merge_expands_wildcards_but_a_files_own_name_comes_first():
    for shard, name in enumerate(("shard-1", "shard-2", "s[1]"), 1):
        batui(f"{SMALL} --runs 30 --shard {shard}/3 --out {name}.json")
    assert batui("merge shard-*.json s[1].json --out all.json").code == 0
    assert sim.load("all.json").runs == 30
    assert "none-*.json" in refusal("merge none-*.json --out x.json")


def test_on_windows_a_printed_command_can_be_pasted(windows):
    stopped = batui(f"{SMALL} --runs 1e12 --time-limit 1e-9 --out Prüfung.json")
    assert stopped.err.endswith("--out Prüfung.json --resume\n")
    words = ["C:\\my runs\\", "0,10", 'a"b', ""]
    assert shell.join(words) == '"C:\\my runs\\\\" "0,10" "a\\"b" ""'


def test_on_windows_a_save_waits_for_a_scanner(windows, monkeypatch):
    real, refusals = Path.replace, [PermissionError(errno.EACCES, "in use")] * 2

    def scanned(draft, target):
        if refusals:
            raise refusals.pop()
        return real(draft, target)

    monkeypatch.setattr(Path, "replace", scanned)
    sim.save(sim.load("first.json"), "r.json")
    assert sim.load("r.json").runs == 1 and not refusals


def test_on_windows_a_folder_in_the_place_of_a_file_is_named(windows, monkeypatch):
    def denied(path, *arguments, real=Path.open, **options):
        if path.name in ("folder", "first.json"):
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return real(path, *arguments, **options)

    Path("folder").mkdir()
    monkeypatch.setattr(Path, "open", denied)
    assert "folder: Is a directory" in refusal("learn folder")
    assert "first.json: Permission denied" in refusal("show first.json")


@on_screen
async def test_many_notices_cannot_take_all_the_threads_of_the_screen():
    """On Windows, Textual's timer for each notice waits on one of these threads."""
    notices = 40
    all_are_waiting = threading.Barrier(notices, timeout=60)
    async with live(steps=10):
        await asyncio.gather(*(asyncio.to_thread(all_are_waiting.wait) for _ in range(notices)))


def test_on_windows_a_wildcard_that_matches_nothing_is_bad_input(windows, monkeypatch):
    def invalid(path, *_):
        raise OSError(errno.EINVAL, "Invalid argument", str(path))

    monkeypatch.setattr(Path, "open", invalid)
    assert "none-*.json: No such file" in refusal("merge none-*.json --out x.json")


def test_on_windows_a_closed_pipe_is_silent(windows, monkeypatch):
    def closed(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("batui.batch.output.Output.add", closed)
    assert refusal("show first.json", code=141) == ""
