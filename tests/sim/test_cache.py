"""Compiled kernels are kept between processes, and can be done without."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sim

PROGRAM = """
import logging
from sim._kernels import jit
from sim._kernels.probe import first_word
logging.basicConfig(level=logging.INFO)
print(jit.call(first_word, 1))
"""
PROBE = """
from sim._kernels.streams import draw
def first_word(a):
    return draw((a, 2, 3, 4))[1]
"""
FIRST_WORD = 41943041  # of xoshiro256++ from the state 1, 2, 3, 4


@pytest.fixture
def kernels(tmp_path):
    """A copy of the package, with a kernel that compiles at once."""
    shutil.copytree(Path(sim.__file__).parent, tmp_path / "sim", ignore=lambda *_: ["__pycache__"])
    (tmp_path / "sim/_kernels/probe.py").write_text(PROBE)
    return tmp_path / "sim/_kernels"


def start(kernels, program=PROGRAM):
    """What a new process prints, and whether it said that it was compiling."""
    root = kernels.parents[1]
    home = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(root / "home"))
    done = subprocess.run(
        [sys.executable, "-B", "-c", program],
        cwd=root,
        env=os.environ | home | {"PYTHONPATH": str(root)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return int(done.stdout), "Compiling" in done.stderr


def test_a_kernel_is_compiled_once_and_again_when_one_of_its_parts_changes(kernels):
    assert start(kernels) == (FIRST_WORD, True)
    assert start(kernels) == (FIRST_WORD, False)
    part = kernels / "streams.py"
    part.write_text(part.read_text().replace("plus(a, d), 23)", "plus(a, d), 24)"))
    assert start(kernels) == (2 * FIRST_WORD - 1, True)


def test_it_runs_where_no_cache_folder_is_writable(kernels):
    # A file in a folder's place stops even the superuser, whom permissions would not.
    root = kernels.parents[1]
    (kernels / "__pycache__").touch()
    (root / "home").touch()
    program = """
import logging, sim
logging.basicConfig(level=logging.INFO)
result = sim.simulate(sim.Experiment(sim.Model(dim=1), times=1000), runs=100, seed=1)
print(result.tally.tables["corrupted"].sum())
"""
    assert start(kernels, program) == (2664, True)  # as pinned in test_streams.py
    assert not list(root.rglob("*.nb[ic]"))
