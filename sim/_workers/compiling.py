"""When a kernel is compiled, and where. Until it is, the plain model can give the same bits.

Compiling takes seconds, and holds Python's lock for most of them. So a small job does without, and
a screen has it done by another process, which leaves the code in the cache on disk.
"""

import contextlib
import os
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import Future
from functools import cache

from sim._kernels.choice import Kernel
from sim._workers.shared_cache import is_in_shared_cache
from sim._workers.threads import in_background

# The plain model takes about half a million turns a second.
TURNS_TO_LOAD = 300_000  # so many take less time than importing numba and loading a kernel
TURNS_TO_COMPILE = 2_500_000  # and so many take less than compiling one
PAUSE_SECONDS = 0.0003

_loaded: set[Kernel] = set()
_any_loaded = threading.Event()
_plain_turns: Counter[Kernel] = Counter()
_locks = {kernel: threading.Lock() for kernel in Kernel}


def is_loaded(kernel: Kernel) -> bool:
    return kernel in _loaded


def load(kernel: Kernel, *, may_compile: bool = True) -> bool:
    """Make a kernel ready in this process. False if that would need forbidden compiling."""
    if kernel not in _loaded:
        from sim._kernels.engine import try_out

        if try_out(kernel, may_compile):
            _loaded.add(kernel)
            _any_loaded.set()
    return kernel in _loaded


def plain_is_quicker(kernel: Kernel, turns: int) -> bool:
    """Whether to do so many turns without the kernel.

    A process's turns add up, so that a loop over many small jobs soon gets the kernel too.
    """
    _plain_turns[kernel] += turns
    if kernel in _loaded or _plain_turns[kernel] > TURNS_TO_COMPILE:
        return False
    return _plain_turns[kernel] <= TURNS_TO_LOAD or not load(kernel, may_compile=False)


@cache
def in_preparation(kernel: Kernel) -> "Future[bool]":
    """Get a kernel ready in the background. Only without a writable cache does it compile here."""
    return in_background(lambda: _compile_elsewhere(kernel) or load(kernel))


def is_awaited(kernel: Kernel) -> bool:
    """Whether a kernel is still in preparation.

    The plain model asks this often. Each time it pauses, so that a screen gets Python's lock.
    """
    if kernel in _loaded or in_preparation(kernel).done():
        return False
    time.sleep(PAUSE_SECONDS)
    return True


def prepare_all() -> None:
    """Once any kernel is ready, get the others ready too, on time that nothing else wants."""

    def work() -> bool:
        _any_loaded.wait()
        return all(_compile_elsewhere(kernel, niceness=19) for kernel in Kernel)

    in_background(work)


def _compile_elsewhere(kernel: Kernel, niceness: int = 1) -> bool:
    with _locks[kernel]:
        if is_in_shared_cache(lambda: load(kernel, may_compile=False)):
            return True
        # Even to look in the cache is to import numba. At the very start, the other process looks.
        if _any_loaded.is_set() and load(kernel, may_compile=False):
            return True
        command = [sys.executable, "-P", "-m", __name__, kernel, str(niceness)]
        same_modules = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
        with (
            contextlib.suppress(OSError),
            subprocess.Popen(
                command, stdin=pipe, stdout=nowhere, stderr=nowhere, env=same_modules
            ) as process,
        ):
            process.wait()
        return load(kernel, may_compile=False)


def _compile_for_parent(kernel: str, niceness: str) -> None:
    """Standard input closes when the parent ends, however it ends, and then so does this."""
    if hasattr(os, "nice"):
        os.nice(int(niceness))
    in_background(lambda: load(Kernel(kernel))).add_done_callback(lambda _: os._exit(0))
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)


if __name__ == "__main__":
    _compile_for_parent(*sys.argv[1:])
