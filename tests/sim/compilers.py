"""Mock processes in the place of those that compile for a screen, and a mock cache."""

import contextlib
import errno
import subprocess
import sys
import threading
from types import SimpleNamespace

from sim._workers import compiling

FAULTS = ["hangs", "dies", "cannot be started", "has no writable cache"]
PROGRAMS = {
    "hangs": "import time; time.sleep(999)",
    "is slow": "import time; time.sleep(999)",
    "dies": "raise SystemExit(1)",
    "has no writable cache": "pass",
}


class Compilers:
    def __init__(self, behaviour):
        self.behaviour = behaviour
        self.attempts = 0
        self.processes = []
        self.cache = set()
        self.compiled_here = []

    @property
    def have_ended(self):
        return all(process.poll() is not None for process in self.processes)

    def start(self, command, **options):
        self.attempts += 1
        if self.behaviour == "cannot be started":
            raise OSError(errno.EAGAIN, "too many processes")
        program = PROGRAMS[self.behaviour]
        process = subprocess.Popen([sys.executable, "-S", "-c", program], **options)
        self.processes.append(process)
        return process

    def try_out(self, kernel, may_compile):
        if kernel not in self.cache and may_compile:
            self.compiled_here.append(kernel)
            return True
        return kernel in self.cache


@contextlib.contextmanager
def mock_compilers(monkeypatch, behaviour):
    """It is as if this process had just started, with an empty cache."""
    compilers = Compilers(behaviour)
    mock_subprocess = SimpleNamespace(**vars(subprocess) | {"Popen": compilers.start})
    monkeypatch.setattr(compiling, "subprocess", mock_subprocess)
    monkeypatch.setattr("sim._kernels.engine.try_out", compilers.try_out)
    monkeypatch.setattr(compiling, "_loaded", set())
    monkeypatch.setattr(compiling, "_any_loaded", threading.Event())
    monkeypatch.setattr(compiling, "_compiler_has_failed", threading.Event())
    if behaviour == "hangs":
        monkeypatch.setattr(compiling, "PATIENCE_SECONDS", compiling.POLL_SECONDS)
        monkeypatch.setattr(compiling, "SPARE_TIME_PATIENCE_SECONDS", compiling.POLL_SECONDS)
    compiling.in_preparation.cache_clear()
    try:
        yield compilers
    finally:
        compiling.in_preparation.cache_clear()
        for process in compilers.processes:
            process.kill()
