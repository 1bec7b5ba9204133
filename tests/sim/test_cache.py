"""Compiled kernels are kept between processes, and can be done without."""

import contextlib
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

import sim
from sim._kernels.cache import file_name
from sim._kernels.choice import Kernel
from sim._workers import compiling
from tests.batui.commands import wait_until
from tests.sim.compilers import FAULTS, mock_compilers

PROGRAM = """
import logging
from sim._kernels.compiler import jit
from sim._kernels.probe import first_word
logging.basicConfig(level=logging.INFO)
print(jit.call(first_word, 1))
"""
PROBE = """
from sim._kernels.primitives.streams import draw
def first_word(a):
    return draw((a, 2, 3, 4))[1]
def never_ready():
    slow()
"""
FIRST_WORD = 41943041  # of xoshiro256++ from the state 1, 2, 3, 4


@pytest.fixture
def kernels(tmp_path):
    """A copy of the package, with a kernel that compiles at once."""
    shutil.copytree(Path(sim.__file__).parent, tmp_path / "sim", ignore=lambda *_: ["__pycache__"])
    (tmp_path / "sim/_kernels/probe.py").write_text(PROBE)
    return tmp_path / "sim/_kernels"


def start(kernels, program=PROGRAM, **environment):
    """What a new process prints, and whether it said that it was compiling."""
    root = kernels.parents[1]
    home = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(root / "home"))
    done = subprocess.run(
        [sys.executable, "-B", "-c", program],
        cwd=root,
        env=os.environ | home | {"PYTHONPATH": str(root)} | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return int(done.stdout), "Compiling" in done.stderr


def test_a_kernel_is_compiled_once_and_again_when_one_of_its_parts_changes(kernels):
    assert start(kernels) == (FIRST_WORD, True)
    assert start(kernels) == (FIRST_WORD, False)
    part = kernels / "primitives/streams.py"
    part.write_bytes(part.read_bytes().replace(b"plus(a, d), 23)", b"plus(a, d), 24)"))
    assert start(kernels) == (2 * FIRST_WORD - 1, True)


def test_a_change_in_any_folder_of_the_package_renames_the_kernels(kernels):
    deep = kernels / "lattices/and/deeper/still"
    deep.mkdir(parents=True)
    (deep / "__init__.py").touch()
    folders = len(list(kernels.parent.rglob("__init__.py")))
    program = """
import importlib, pathlib
from sim._kernels import cache, probe
digests = {cache.digest_of(probe.first_word)}
for file in pathlib.Path("sim").rglob("__init__.py"):
    file.write_bytes(file.read_bytes() + b"# A change.")
    digests.add(importlib.reload(cache).digest_of(probe.first_word))
print(len(digests))
"""
    assert start(kernels, program) == (1 + folders, False)


def test_a_damaged_kernel_is_compiled_again_and_each_processor_has_its_own(kernels):
    start(kernels)
    (file,) = kernels.parents[1].rglob("*.nbc")
    whole = file.read_bytes()
    for damaged in (b"", whole[:-999] + bytes(99) + whole[-900:]):
        file.write_bytes(damaged)
        assert start(kernels) == (FIRST_WORD, True)
    assert start(kernels, NUMBA_CPU_NAME="generic") == (FIRST_WORD, True)
    assert start(kernels) == (FIRST_WORD, False)
    assert len(list(file.parent.iterdir())) == 2


def test_a_cached_kernel_is_loaded_while_another_is_being_compiled(kernels):
    program = f"""
import threading
from numba.extending import overload
from sim._kernels import probe
from sim._kernels.compiler import jit
is_compiling, may_finish = threading.Event(), threading.Event()
probe.slow = lambda: None

@overload(probe.slow)
def _():
    is_compiling.set()
    assert may_finish.wait(60)
    return lambda: None

other = threading.Thread(target=jit.call, args=[probe.never_ready], daemon=True)
other.start()
assert is_compiling.wait(60)
{PROGRAM}
assert other.is_alive()
"""
    start(kernels)
    assert start(kernels, program) == (FIRST_WORD, False)


def test_the_processor_its_features_and_numbas_version_are_in_the_name(monkeypatch):
    def name(*processor):
        codegen = SimpleNamespace(magic_tuple=lambda: processor)
        return file_name("kernel", (), codegen)

    names = {name("x86", "zen", "+avx2"), name("x86", "zen", "-avx2"), name("x86", "core", "+avx2")}
    monkeypatch.setattr("numba.__version__", "9.9")
    assert len(names | {name("x86", "zen", "+avx2")}) == 4


def test_it_runs_where_no_cache_folder_is_writable(kernels):
    """On Windows, `tempfile` tries such a folder without end, so it must not be asked."""
    # A file in a folder's place stops even the superuser, whom permissions would not.
    root = kernels.parents[1]
    (kernels / "__pycache__").touch()
    (root / "home").touch()
    program = f"import tempfile; tempfile._get_candidate_names = None\n{PROGRAM}"
    assert start(kernels, program, NUMBA_CACHE_DIR="") == (FIRST_WORD, True)
    assert not list(root.rglob("*.nbc"))


def test_a_small_job_needs_no_compiler_but_many_of_them_get_one(kernels):
    program = """
import sys, sim, sim._workers.compiling
experiment = sim.Experiment(sim.Model(dim=1), times=1000)
print(sim.simulate(experiment, runs=100, seed=1).tally.tables["corrupted"].sum())
assert "numba" not in sys.modules
asks = [sim._workers.compiling.plain_is_quicker("line", 10**6) for _ in range(3)]
assert asks == [True, True, False]
"""
    assert start(kernels, program) == (2664, False)


def test_another_process_compiles_for_a_screen(kernels):
    program = """
import logging
from sim._workers.compiling import Kernel, in_preparation
logging.basicConfig(level=logging.INFO)
print(int(in_preparation(Kernel.HISTORY).result()))
"""
    assert start(kernels, program) == (1, False)
    assert list(kernels.parents[1].rglob("*record_run*.nbc"))


def test_that_process_ends_when_its_parent_is_killed(kernels):
    program = "from sim._workers.compiling import *; in_preparation(Kernel.SPARSE).result()"
    root = kernels.parents[1]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(root / "home"), "PYTHONPATH": str(root)}
    with subprocess.Popen([sys.executable, "-c", program], cwd=root, env=environment) as parent:
        wait_until(psutil.Process(parent.pid).children, parent)
        (child,) = psutil.Process(parent.pid).children()
        parent.kill()
    with contextlib.suppress(psutil.NoSuchProcess):
        wait_until(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)
    assert not list(root.rglob("*.nbc"))  # it did not just finish its work


def test_that_process_leaves_standard_input_free_while_it_compiles():
    """On Windows, NumPy cannot be imported while another thread waits to read from there."""
    program = """
import os
from sim._workers import compiling
compiling.load = lambda kernel: os.write(1, b"read: " + os.read(0, 1))
compiling._compile_for_parent("line", "1")
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], **pipes) as child:
        child.wait(120)
        assert child.stdout.read() == b"read: "


@pytest.mark.parametrize("fault", FAULTS)
def test_if_that_process_fails_the_kernels_are_compiled_here(monkeypatch, fault):
    with mock_compilers(monkeypatch, fault) as compilers:
        for kernel in (Kernel.LINE, Kernel.PLANE):
            assert compiling.in_preparation(kernel).result(120)
            assert not compiling.is_awaited(kernel)
        assert not compiling.prepare_all().result(120)
        assert compilers.compiled_here == [Kernel.LINE, Kernel.PLANE]
        assert compilers.attempts == 1
        assert compilers.have_ended


def test_a_python_that_cannot_find_its_own_program_compiles_here(monkeypatch):
    monkeypatch.setattr(sys, "executable", None)
    with mock_compilers(monkeypatch, "hangs") as compilers:
        assert compiling.in_preparation(Kernel.LINE).result(120)
        assert compilers.compiled_here == [Kernel.LINE] and compilers.attempts == 0


def test_a_process_that_takes_a_minute_is_waited_for(monkeypatch):
    def sleep(seconds):
        slept.append(seconds)
        if sum(slept) > 60:
            compilers.cache.add(Kernel.LINE)
            compilers.processes[0].kill()
            compilers.processes[0].wait()

    slept = []
    with mock_compilers(monkeypatch, "is slow") as compilers:
        monkeypatch.setattr(compiling, "time", SimpleNamespace(sleep=sleep))
        assert compiling.in_preparation(Kernel.LINE).result(120)
        assert compilers.compiled_here == []


@pytest.mark.parametrize("first_to_finish", [0, 1], ids=["in spare time", "at once"])
def test_a_needed_kernel_comes_from_whichever_process_finishes_first(monkeypatch, first_to_finish):
    with mock_compilers(monkeypatch, "is slow") as compilers:
        compilers.cache.update(set(Kernel) - {Kernel.LINE})
        compiling.load(Kernel.PLANE)
        everything = compiling.prepare_all()
        wait_until(lambda: len(compilers.processes) == 1)
        needed = compiling.in_preparation(Kernel.LINE)
        wait_until(lambda: len(compilers.processes) == 2)
        compilers.cache.add(Kernel.LINE)
        compilers.processes[first_to_finish].kill()
        assert needed.result(120) and everything.result(120)
        assert compilers.compiled_here == [] and compilers.have_ended


def test_a_process_that_gets_no_spare_time_is_ended_and_another_may_be_started(monkeypatch):
    with mock_compilers(monkeypatch, "hangs") as compilers:
        compilers.cache.add(Kernel.PLANE)
        compiling.load(Kernel.PLANE)
        assert not compiling.prepare_all().result(120)
        assert compilers.compiled_here == [] and compilers.have_ended
        assert compiling.in_preparation(Kernel.LINE).result(120)
        assert compilers.attempts == 2
