"""Time the real `batui` on a pseudo-terminal, by turns with an earlier commit of it.

It reads what the app writes, as a terminal would. CPU time and memory come from Linux's /proc.
"""

import argparse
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
from collections import defaultdict
from pathlib import Path

LARGE, USUAL = (160, 48), (120, 36)  # columns and rows
ROOT = Path(__file__).resolve().parent.parent
RELEASE = "0efbd24"
# What a terminal answers to the app's questions, by the protocol that it has. A cell is 10 by 20.
_ANY_PROTOCOL = {b"\x1b[16t": b"\x1b[6;20;10t", b"\x1b[5n": b"\x1b[0n"}
ANSWERS = {
    "cells": {b"\x1b[c": b"\x1b[?62c", b"\x1b[5n": b"\x1b[0n"},
    "kitty": {b"\x1b[c": b"\x1b[?62c", b"a=q": b"\x1b_Gi=31;OK\x1b\\", **_ANY_PROTOCOL},
    "sixel": {b"\x1b[c": b"\x1b[?62;4c", **_ANY_PROTOCOL},
}
PICTURE = re.compile(rb"\x1b7.*?\x1b8", re.DOTALL)  # between saving and restoring the cursor


class App:
    """One `batui` process, and what it has written since the last key."""

    def __init__(
        self,
        options: str,
        size: tuple[int, int] = LARGE,
        protocol: str = "cells",
        python: Path | str = sys.executable,
        **environment: str,
    ) -> None:
        columns, rows = size
        self.answers = ANSWERS[protocol]
        self.unanswered = b""  # the end of the output, in which a question may have begun
        self.terminal, child = pty.openpty()
        fcntl.ioctl(child, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
        self.began = time.perf_counter()
        self.output = bytearray()
        self.process = subprocess.Popen(
            [python, "-P", "-m", "batui", *options.split()],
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
                data = os.read(self.terminal, 1 << 16)
                self.output += data
                self.answer(data)
            except OSError:  # it has ended
                return
            if time.perf_counter() >= end:
                return

    def answer(self, data: bytes) -> None:
        *asked, rest = re.split(
            b"(%b)" % b"|".join(map(re.escape, self.answers)), self.unanswered + data
        )
        self.unanswered = rest[-8:]
        for question in asked[1::2]:
            os.write(self.terminal, self.answers[question])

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
        self.began = time.perf_counter()
        self.output = bytearray()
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


Figures = dict[str, float]  # by what they measure


def unit() -> float:
    """The seconds that no Textual app with NumPy can beat."""
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import textual.app, numpy"], check=True)
    return time.perf_counter() - began


def start(source: str) -> Figures:
    one = statistics.median(unit() for _ in range(5))
    figures = {"The unit: importing Textual and NumPy, s": one}
    with tempfile.TemporaryDirectory() as empty:
        app = App("--seed 1", PYTHONPATH=source, NUMBA_CACHE_DIR=empty)
        for name, words in (
            ("first picture", "origin"),
            ("the agent has moved", "t = 1\x1b"),
            ("first verdict", "agrees with"),
        ):
            figures[f"Empty cache: {name}, in units"] = app.until(words) / one
        app.press("3").until("3D")
        app.until("too few")
        figures["Empty cache: first verdict after pressing 3, in units"] = app.until("agrees") / one
        figures["Empty cache: quit, s"] = app.quit()
    return figures


def motion(
    source: str, name: str, options: str, t: str, faster: int, protocol: str = "cells"
) -> Figures:
    """The header shows the time, so while the run is quick each frame writes a new one.

    A commit that has no real pixels shows the same run in cells.
    """
    size = LARGE if protocol == "cells" else USUAL
    app = App(f"{options} --seed 1 --runs 1e18", size, protocol, PYTHONPATH=source)
    app.until("G steps/s" if "-d 1" in options else "M steps/s")
    app.press("g").until("Go to a time")
    app.press(f"{t}\r").until("paused")
    app.press("-" * 25 + "+" * faster + " ").read(1)
    app.press("").read(5)
    frames = len(set(re.findall(rb"(t = [\d,]+)\x1b", app.output))) / 5
    frames = len(PICTURE.findall(app.output)) / 5 or frames
    kilobytes = len(app.output) / 5e3 / frames
    delays = []
    for _ in range(15):
        delays.append(app.press(" ").until("paused"))
        delays.append(app.press(" ").until("▶"))
        delays.append(app.press("d").until("residuals"))
        app.press("d").read(0.15)
    app.quit()
    return {
        f"{name}: frames a second": frames,
        f"{name}: kB a frame": kilobytes,
        f"{name}: median key, ms": 1e3 * statistics.median(delays),
        f"{name}: worst key of 45, ms": 1e3 * max(delays),
    }


def rest_and_memory(source: str) -> Figures:
    app = App("--runs 64 --seed 1", PYTHONPATH=source)
    app.until("done")
    app.press(" ").read(3)
    before = app.cpu_seconds()
    app.read(3)
    figures = {"Paused and finished: % of a core": 100 * (app.cpu_seconds() - before) / 3}
    for restart in range(1, 61):
        app.press("123"[restart % 3]).until("runs range")
        if restart % 50 == 10:
            figures[f"Memory after {restart} restarts, MB"] = app.megabytes()
    app.quit()
    return figures


def cost_of_the_mean(repeats: int) -> float:
    """The ensemble's speed with the picture of the mean over that without, on a single core."""
    from batui.live.feed import Feed
    from batui.live.setup import Setup

    def seconds(*, with_mean: bool) -> float:
        feed = Feed(Setup.of(seed=1, runs=200_000), 1, pace=1e-6)
        began = time.perf_counter()
        feed.start(None)
        feed.sampler.is_seen = with_mean
        if with_mean:
            feed.sample()
        feed.work.result()
        taken = time.perf_counter() - began
        feed.cancel()
        return taken

    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    seconds(with_mean=False)  # This loads the kernel, and is not counted.
    without, with_it = [], []
    for _ in range(repeats):
        without.append(seconds(with_mean=False))
        with_it.append(seconds(with_mean=True))
    os.sched_setaffinity(0, cores)
    return statistics.median(without) / statistics.median(with_it)


def fill_cache(source: str) -> None:
    program = """
import compileall, os, sim, sys
compileall.compile_dir(os.environ["PYTHONPATH"] + "/batui", quiet=1)
for model in ({"dim": 1}, {"dim": 2}, {"dim": 3}, {"bias": 1}):
    sim.simulate(sim.Experiment(sim.Model(**model)), runs=1000)
sim.Run(sim.Model(), seed=1, steps=10**7)
compiling = sys.modules.get("sim._workers.compiling") or sys.modules["sim._compiling"]
for kernel in compiling.Kernel:  # or the screen would compile them while it is timed
    compiling.load(kernel)
"""
    environment = os.environ | {"PYTHONPATH": source}
    subprocess.run([sys.executable, "-P", "-c", program], env=environment, check=True)


MEASUREMENTS = {
    "start": start,
    "plane": lambda source: motion(source, "2D", "", "5000", 7),
    "line": lambda source: motion(source, "1D", "-d 1", "5000", 7),
    "long": lambda source: motion(source, "2D at t = 8×10⁶", "--steps 1e7", "8e6", 15),
    "kitty-plane": lambda source: motion(source, "2D in kitty's pixels", "", "5000", 7, "kitty"),
    "kitty-line": lambda source: motion(source, "1D in kitty's pixels", "-d 1", "5000", 7, "kitty"),
    "sixel-plane": lambda source: motion(source, "2D in sixel", "", "5000", 7, "sixel"),
    "sixel-line": lambda source: motion(source, "1D in sixel", "-d 1", "5000", 7, "sixel"),
    "rest": rest_and_memory,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default=RELEASE, help="a commit, or a folder (the release)")
    parser.add_argument("--repeats", type=int, default=3, help="the median of so many counts (3)")
    parser.add_argument("--only", nargs="*", choices=MEASUREMENTS, default=list(MEASUREMENTS))
    options = parser.parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program has its bytecode
    with tempfile.TemporaryDirectory() as earlier:
        if Path(options.against).is_dir():
            earlier = options.against
        else:
            archive = subprocess.check_output(["git", "archive", options.against], cwd=ROOT)
            subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        sources = str(ROOT), earlier
        for source in sources:
            fill_cache(source)
        print(
            f"| Cells at 160×48, pixels at 120×36 | Now | {options.against} |\n| --- | --- | --- |"
        )
        for name in options.only:
            samples = defaultdict(lambda: defaultdict(list))
            for source in sources * options.repeats:
                for what, value in MEASUREMENTS[name](source).items():
                    samples[what][source].append(value)
            for what, each in samples.items():
                cells = (f"{statistics.median(each[source]):.3g}" for source in sources)
                print(f"| {what} | {' | '.join(cells)} |", flush=True)
    share = cost_of_the_mean(options.repeats)
    print(
        f"\nWith the mean on the screen, the ensemble keeps {share:.0%} of its speed on one core."
    )


if __name__ == "__main__":
    main()
