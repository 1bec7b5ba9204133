"""The command line itself: help, start-up, refusals and pipes."""

import subprocess
import sys

import pytest

import sim._version
from tests.batui.commands import SMALL, batui, finish, refusal, started


@pytest.mark.parametrize("option", ["--help", "--version"])
def test_help_and_version_import_nothing_heavy(option):
    command = [sys.executable, "-X", "importtime", "-m", "batui", option]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "scipy", "textual", "matplotlib", "plotext"}


def test_version():
    assert batui("--version").out == f"batui {sim._version.__version__}\n"


def test_help_sets_the_variants_apart_and_has_examples():
    text = batui("--help").out
    beyond = text.partition("Beyond the paper")[2].partition("Live screen")[0]
    assert all(name in beyond for name in ("repair", "bias", "agents", "wait"))
    assert "steps" not in beyond
    assert "Examples" in text


def test_without_batch_the_live_screen_gets_the_options(monkeypatch):
    calls = []
    monkeypatch.setattr(
        "batui.cli.live.launch", lambda *given, **rest: calls.append((*given, rest))
    )
    look = "--theme Light --no-braille --graphics Sixel"
    assert batui(f"-q 1/2 --seed 1k --run 0 {look} --message [b]").code == 0
    [(values, look, rest)] = calls
    assert values == {"q": 0.5, "seed": 1000}
    assert look == {"theme": "light", "braille": False, "graphics": "sixel"}
    assert rest == {"run": 0, "workers": None, "message": "[b]"}
    assert "kitty" in refusal("--graphics iterm")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--batch -q 1.5", "--flip must be a number from 0 to 1, not 1.5"),
        ("--batch -p nan", "--hop must be a number"),
        ("--batch -d 7", "--dim must be a whole number from 1 to 6"),
        ("--batch --runs -5", "--runs must be a whole number from 1"),
        ("--batch --runs 1e19", "--runs must be a whole number from 1"),
        ("--batch --steps 1e10", "--steps must be a whole number from 1 to 1,000,000,000"),
        ("--batch --workers 0", "--workers must be"),
        ("--batch --seed -1", "--seed must be"),
        ("--batch --steps ''", "--steps needs a value"),
        ("--batch --out --resume", "--out needs a value"),
        ("--batch --time-limit soon", "--time-limit must be a time"),
        ("--batch --observe m_orgin", "Did you mean m_origin?"),
        ("--batch --format cvs", "Did you mean csv?"),
        ("--batch --start [red]x", "'[red]x'"),
        ("--batch --stpes 5", "--steps"),
        ("shwo", "Did you mean 'show'?"),
        ("--theme lihgt", "Did you mean light?"),
        ("--batch --run 3", "--run belongs to the live screen"),
        ("--batch --no-braille", "--no-braille belongs to the live screen"),
        ("--format csv", "Add --batch"),
        ("--sweep q=0,1", "Add --batch"),
        ("-d 1 show x", "--dim cannot come before show"),
        ("--batch --resume", "Add --out FILE"),
        ("--batch --out x --resume --force", "Choose one"),
        ("--batch --shard 0/4 --seed 1", "I counts from 1 to N"),
        ("--batch --shard 1/4", "--shard needs a --seed"),
        ("--batch --shard 1/4 --runs 3 --seed 1", "cannot cut 3 runs into 4"),
    ],
)
def test_bad_input_is_refused_in_a_line_or_two(line, message):
    said = refusal(line)
    assert message in said
    assert len(said.splitlines()) <= 2


@pytest.mark.parametrize(
    "times", ["--times 0, 10, 100", "--times=0 10 100", "--times '0 ,10, 1e2'"]
)
def test_spaces_in_a_list_need_no_quotes(times):
    rows = batui(f"{SMALL} {times} --observe m_agent, msd --runs 2 --format csv").rows
    assert [(row["observable"], row["t"]) for row in rows] == [
        (name, t) for name in ("m_agent", "msd") for t in ("0", "10", "100")
    ]


def test_a_closed_pipe_ends_it_silently():
    with started(f"{SMALL} --runs 10 --format csv --quiet") as process:
        process.stdout.close()
        assert process.stderr.read() == ""
        assert process.wait() == 141


def test_a_locale_without_dashes_still_gets_its_table(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    with started(f"{SMALL} --runs 1") as process:
        outcome = finish(process)
    assert outcome.code == 0
    assert "m_origin" in outcome.out
