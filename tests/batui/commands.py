"""Ways to run the command line: in this process, and in a real one."""

import contextlib
import csv
import io
import shlex
import subprocess
import sys
import time
from typing import NamedTuple

import sim
from batui.cli import run

SMALL = "--batch -d 1 --steps 100 --seed 1"
EXPERIMENT = sim.Experiment(sim.Model(dim=1), steps=100)


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))


def words_of(line):
    """A backslash is an ordinary character, as it must be in Windows' paths."""
    splitter = shlex.shlex(line, posix=True)
    splitter.whitespace_split = True
    splitter.commenters = ""
    splitter.escape = ""
    return list(splitter)


def batui(line):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        code = run(words_of(line))
    return Outcome(code, out.getvalue(), err.getvalue())


def refusal(line, code=2):
    """The message with which a command is refused."""
    outcome = batui(line)
    assert (outcome.code, outcome.out) == (code, ""), outcome
    return outcome.err


@contextlib.contextmanager
def started(line, before="pass", **options):
    """A real process, which runs the statement `before` first. It does not outlive the block."""
    program = f"{before}\nfrom batui.cli import main\nmain()"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    with subprocess.Popen([sys.executable, "-c", program, *words_of(line)], **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def finish(process):
    out, err = process.communicate(timeout=120)
    return Outcome(process.returncode, out, err)


def wait_until(condition, *processes):
    """Fails if one of the processes ends first. The limit only keeps a broken test from hanging."""
    limit = time.monotonic() + 120
    while not condition():
        for process in processes:
            assert process.poll() is None, process.communicate()
        assert time.monotonic() < limit
        time.sleep(0.01)


def runs_in(path):
    return sim.load(path).runs if path.exists() else 0
