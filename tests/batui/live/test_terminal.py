"""What real terminals and keyboards do to the live screen."""

import os
import signal
from pathlib import Path

import psutil
import pytest
from matplotlib.image import imread
from textual import events

from tests.batui.live.driver import live, on_screen
from tests.batui.terminal import on_a_terminal


def test_stray_bytes_are_ignored_ctrl_z_suspends_and_sigterm_restores_the_terminal():
    with on_a_terminal() as terminal:
        # As keys, the mouse report would pause, and the second one would quit.
        terminal.type(b"\x1b[M\x20\x90\x30\xff\xfe\x1b[M\x20q")
        terminal.until("t = ")
        terminal.type(b"q1\x1b[<35;2")  # and the start of a report of the mouse
        terminal.until("1D")
        terminal.type(b"1;14M\x1b[?62;4c?")
        terminal.until("Brownian")
        assert b"4D" not in terminal.output
        terminal.type(b"\x1b")
        terminal.until("1D")
        assert b"paused" not in terminal.output

        terminal.type(b"\x1a")
        app = psutil.Process(terminal.process.pid)
        terminal.until(lambda: app.status() == psutil.STATUS_STOPPED and terminal.is_restored)
        terminal.output = b""
        app.resume()
        terminal.until("pause")
        assert not terminal.is_restored

        app.terminate()
        assert terminal.exit_code() == 128 + signal.SIGTERM
        assert terminal.is_restored


def test_it_ends_when_its_terminal_closes_though_the_signal_is_ignored():
    with on_a_terminal("import signal; signal.signal(signal.SIGHUP, signal.SIG_IGN)") as terminal:
        os.close(terminal.master)
        terminal.master = -1
        assert terminal.process.wait(60) == 128 + signal.SIGHUP


def test_a_crash_of_the_input_thread_is_no_success():
    with on_a_terminal(
        "import batui.live.terminal.driver as d; d.Translator.translate = None"
    ) as terminal:
        terminal.type("x")
        assert terminal.exit_code() == 1
        assert terminal.is_restored


def test_a_file_asked_for_just_before_quitting_is_whole_and_announced(tmp_path, monkeypatch):
    """The environment is also a notebook's, on a terminal that knows only ASCII."""
    monkeypatch.chdir(tmp_path)
    foreign = {"MPLBACKEND": "no_such_backend", "PYTHONIOENCODING": "ascii"}
    with on_a_terminal(**foreign) as terminal:
        terminal.until("1 run . done")
        assert b"-----" in terminal.output and b"\\u" not in terminal.output
        terminal.type("Sq")
        assert terminal.exit_code() == 0
    assert b"Saved batui-2d-seed1-origin.png" in terminal.output.rpartition(b"\x1b[?1049l")[2]
    assert imread(Path("batui-2d-seed1-origin.png")).size


@pytest.mark.parametrize(
    ("letter", "run", "hint"), [("R", 1, "Caps Lock"), ("к", 1, ""), ("ρ", 0, "layout")]
)
@on_screen
async def test_a_key_works_in_another_case_or_layout_or_there_is_a_hint(letter, run, hint):
    async with live((80, 24), steps=10, runs=2) as screen:
        screen.app.post_message(events.Key(letter, letter))
        await screen.settle()
        assert screen.run.index == run
        notices = [notice.message for notice in screen.app._notifications]
        assert len(notices) == bool(hint) and all(hint in notice for notice in notices)
