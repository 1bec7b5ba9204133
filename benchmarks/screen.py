"""Time the real `batui` on a pseudo-terminal: start, frames, keys, idling, memory and quitting.

It reads what the app writes, as a terminal would. CPU time and memory come from Linux's /proc.
"""

import fcntl
import os
import pty
import re
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import termios
import time
from pathlib import Path

COLUMNS, ROWS = 160, 48


class App:
    """One `batui` process, and what it has written since the last key."""

    def __init__(
        self, options: str, python: Path | str = sys.executable, **environment: str
    ) -> None:
        self.terminal, child = pty.openpty()
        fcntl.ioctl(child, termios.TIOCSWINSZ, struct.pack("4H", ROWS, COLUMNS, 0, 0))
        self.began, self.output = time.perf_counter(), b""
        self.process = subprocess.Popen(
            [python, "-m", "batui", *options.split()],
            stdin=child,
            stdout=child,
            stderr=child,
            env=os.environ | {"TERM": "xterm-256color", "COLORTERM": "truecolor"} | environment,
            start_new_session=True,
        )
        os.close(child)

    def read(self, seconds: float) -> None:
        end = time.perf_counter() + seconds
        while select.select([self.terminal], [], [], max(0, end - time.perf_counter()))[0]:
            try:
                self.output += os.read(self.terminal, 1 << 16)
            except OSError:  # it has ended
                return
            if time.perf_counter() >= end:
                return

    def until(self, words: str) -> float:
        """The seconds from the last key, or the start, until the words appear."""
        while words.encode() not in self.output:
            self.output = self.output[-100:]
            self.read(0.002)
            if time.perf_counter() - self.began > 120 or self.process.poll() is not None:
                raise RuntimeError(f"never saw {words!r}")
        return time.perf_counter() - self.began

    def press(self, keys: str) -> "App":
        self.read(0.02)
        self.began, self.output = time.perf_counter(), b""
        os.write(self.terminal, keys.encode())
        return self

    def quit(self) -> float:
        self.press("q")
        while self.process.poll() is None:
            self.read(0.002)
        os.close(self.terminal)
        return time.perf_counter() - self.began

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def megabytes(self) -> float:
        pages = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def row(what: str, figure: str) -> None:
    print(f"| {what} | {figure} |", flush=True)


def start() -> None:
    with tempfile.TemporaryDirectory() as empty:
        for cache in ("empty", "warm"):
            app = App("--seed 1", NUMBA_CACHE_DIR=empty)
            picture, moving, ensemble = map(app.until, ("origin", "▶", "runs range"))
            figures = (
                f"{picture:.2f} s; agent moves at {moving:.1f} s, first run at {ensemble:.1f} s"
            )
            row(f"First picture, {cache} cache", figures)
            app.quit()
    with tempfile.TemporaryDirectory() as empty:
        app = App("--seed 1", NUMBA_CACHE_DIR=empty)
        app.read(3)
        row("Quit while compiling", f"{app.quit():.2f} s")


def motion(name: str, options: str, t: str, faster: int) -> None:
    """The header shows the time, so while the run is quick each frame writes a new one."""
    app = App(f"{options} --seed 1 --runs 1e18")
    app.until("M steps/s" if "1e7" in options or "-d 1" not in options else "G steps/s")
    app.press("g").until("Go to a time")
    app.press(f"{t}\r").until("paused")
    app.press("-" * 25 + "+" * faster + " ").read(1)
    app.press("").read(5)
    frames = len(set(re.findall(rb"m(t = [\d,]+)\x1b", app.output))) / 5
    delays = []
    for _ in range(15):
        delays.append(app.press(" ").until("paused"))
        delays.append(app.press(" ").until("▶"))
        delays.append(app.press("d").until("residuals"))
        app.press("d").read(0.15)
    keys = f"median {1e3 * statistics.median(delays):.0f} ms, worst {1e3 * max(delays):.0f} ms"
    row(name, f"{frames:.0f} frames/s; keys {keys}; quit {app.quit():.2f} s")


def rest_and_memory() -> None:
    app = App("--runs 64 --seed 1")
    app.until("done")
    app.press(" ").read(1)
    before = app.cpu_seconds()
    app.read(5)
    row("CPU, paused and finished", f"{(app.cpu_seconds() - before) / 5:.1%} of a core")
    sizes = []
    for restart in range(1, 111):
        app.press("123"[restart % 3]).until("runs range")
        if restart % 50 == 10:
            sizes.append(f"{app.megabytes():.0f}")
    row("Memory after 10, 60 and 110 restarts", f"{', '.join(sizes)} MB")
    app.quit()


if __name__ == "__main__":
    print(f"| At {COLUMNS}×{ROWS} | Measured |\n| --- | --- |")
    start()
    motion("2D, ensemble flat out", "", "5000", 7)
    motion("1D, ensemble flat out", "-d 1", "5000", 7)
    motion("2D, 10⁷ steps, from t = 8×10⁶", "--steps 1e7", "8e6", 15)
    rest_and_memory()
