"""Progress and messages: a bar on a terminal or in a notebook, a line now and then in a log."""

import contextlib
import logging
import sys
import time
from collections import deque
from collections.abc import Iterator, Sequence
from html import escape
from typing import Any, Self

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from batui.running.goal import Goal, RunCount
from batui.text.notation import compact, counted, run_noun
from batui.text.spelling import visible

FRAME_SECONDS = 0.1
NOTEBOOK_SECONDS = 0.25  # between frames, each of which is a message to a browser
FIRST_LINE_SECONDS, LATER_LINE_SECONDS = 5.0, 300.0  # the gaps between a log's lines double
STATUS_WIDTH = 56  # the room that is kept for the words beside a bar
RATE_SECONDS = 20.0  # the rate is that of the recent past


def say(message: str) -> None:
    """A message is never worth the job: its terminal may be gone, or its disk full."""
    with contextlib.suppress(OSError):
        print(visible(message, keep="\n"), file=sys.stderr, flush=True)


class ProgressMeter(logging.Handler):
    """Counts runs towards `total`, if that is known. While entered, it shows the engine's log."""

    is_estimate = False  # whether `total` is only an estimate

    def __init__(
        self, total: int | None, done: int, *, quiet: bool, noun: str = "runs", delay: float = 0
    ) -> None:
        super().__init__()
        self._noun = noun
        self.total, self.done = total, done
        self._quiet = quiet
        self._console = Console(stderr=True)
        self._on_terminal = sys.stderr.isatty() and self._console.is_interactive
        self._in_notebook = self._console.is_jupyter
        self._live: Live | None = None
        self._cell: Any = None  # the notebook's handle on the bar
        self._notes: deque[str] = deque()
        self._marks: deque[tuple[float, int]] = deque()
        if self._in_notebook:
            self._gap = NOTEBOOK_SECONDS
        elif self._on_terminal:
            self._gap = FRAME_SECONDS
        else:
            self._gap = FIRST_LINE_SECONDS
        self._due = time.monotonic() + (delay or self._gap)

    def __enter__(self) -> Self:
        logger = logging.getLogger("sim")
        self._level = logger.level
        logger.setLevel(logging.INFO)
        logger.addHandler(self)
        return self

    def __exit__(self, *_: object) -> None:
        logger = logging.getLogger("sim")
        logger.removeHandler(self)
        logger.setLevel(self._level)
        self.hide()

    def emit(self, record: logging.LogRecord) -> None:
        self._notes.append(record.getMessage())  # from a worker's thread, which must not draw

    def warn(self, message: str) -> None:
        self.hide()
        say(message)

    def note(self, message: str) -> None:
        """A message that `--quiet` silences."""
        if not self._quiet:
            self.warn(message)

    def hide(self) -> None:
        """Take the bar off the screen until the next `advance`, so that other text can appear."""
        if self._live:
            with self._drawing():
                self._live.stop()
            self._live = None
        if self._cell:
            self._cell.update({"text/plain": "", "text/html": ""}, raw=True)

    def advance(self, runs: int, label: str, steps: int | None) -> None:
        """Count `runs` more runs, of so many `steps` each, or None if that varies.

        With 0 steps, no time is foretold.
        """
        now = time.monotonic()
        self.done += runs
        if runs and (not self._marks or now - self._marks[-1][0] > FRAME_SECONDS):
            self._marks.append((now, self.done))
            while len(self._marks) > 2 and now - self._marks[0][0] > RATE_SECONDS:
                self._marks.popleft()
        while self._notes:
            self.note(self._notes.popleft())
        if self._quiet or now < self._due:
            return
        if self._in_notebook:
            self._display(f"{label}  {self._status(steps)}".strip())
        elif self._on_terminal:
            self._draw(label, self._status(steps))
        else:
            say(f"{label}  {self._status(steps)}".strip())
            self._gap = min(2 * self._gap, LATER_LINE_SECONDS)
        self._due = now + self._gap

    @property
    def _about(self) -> str:
        return "about " if self.is_estimate else ""

    def _status(self, steps: int | None) -> str:
        if self.total is None:
            words = [f"{compact(self.done)} {self._noun}"]
        else:
            share = f"{100 * self.done // max(self.total, 1)}%"
            total = f"{self._about}{compact(self.total)}"
            words = [share, f"{compact(self.done)} of {total} {self._noun}"]
        if len(self._marks) > 1 and steps != 0:
            words += self._speed_and_time_left(steps)
        return "  ".join(words)

    def _speed_and_time_left(self, steps: int | None) -> list[str]:
        then, done_then = self._marks[0]
        now, done_now = self._marks[-1]
        rate = (done_now - done_then) / (now - then)
        left = "unknown time" if self.total is None else duration((self.total - self.done) / rate)
        speed, unit = (rate * steps, "steps/s") if steps else (rate, f"{self._noun}/s")
        if speed < 1:
            return [f"{left} left"]
        return [f"{compact(speed)} {unit}", f"{left} left"]

    def _display(self, status: str) -> None:
        from IPython.display import display

        share = f' value="{self.done / self.total:.3f}"' if self.total else ""
        bar = {"text/plain": status, "text/html": f"<progress{share}></progress> {escape(status)}"}
        if self._cell:
            self._cell.update(bar, raw=True)
        else:
            self._cell = display(bar, raw=True, display_id=True)

    def _draw(self, label: str, status: str) -> None:
        line = Table.grid(padding=(0, 1))
        room = max(5, min(40, self._console.width - len(label) - STATUS_WIDTH - len(self._about)))
        texts = [Text(visible(text), no_wrap=True) for text in (label, status) if text]
        line.add_row(*texts[:-1], ProgressBar(self.total, self.done, room), texts[-1])
        with self._drawing():
            if self._live is None:
                self._live = Live(
                    console=self._console,
                    auto_refresh=False,
                    transient=True,
                    redirect_stdout=False,
                    redirect_stderr=False,
                )
                self._live.start()
            self._live.update(line, refresh=True)

    @contextlib.contextmanager
    def _drawing(self) -> Iterator[None]:
        try:
            yield
        except OSError:  # the terminal has closed
            self._quiet = True


class JobProgress(ProgressMeter):
    """The progress of all the points of a job towards their goal."""

    def __init__(
        self, counts: Sequence[RunCount], goal: Goal, *, quiet: bool, delay: float = 0
    ) -> None:
        done = sum(each.held for each in counts)
        self.unit = run_noun(goal.is_rare)
        super().__init__(expected_runs(counts), done, quiet=quiet, noun=f"{self.unit}s")
        self._due = max(self._due, time.monotonic() + delay)
        self._counts, self.is_estimate = list(counts), bool(goal.errors)

    @property
    def is_finished(self) -> bool:
        return all(each.left == 0 for each in self._counts)

    def update(self, point: int, count: RunCount, label: str, steps: int | None) -> None:
        before = self._counts[point]
        self._counts[point] = count
        if self.is_estimate:
            self.total = expected_runs(self._counts)
        self.advance(count.held - before.held, label, steps)

    def in_words(self) -> str:
        """1,000 of 5,000 runs."""
        if self.total is None:
            return counted(self.done, self.unit)
        total = f"about {compact(self.total)}" if self.is_estimate else f"{self.total:,}"
        return f"{self.done:,} of {total} {self._noun}"


def expected_runs(counts: Sequence[RunCount]) -> int | None:
    """Of all the points. One that has not begun, and may need any number, counts as an average."""
    known = [held + left for held, left in counts if left is not None]
    if not known or any(held > 1 and left is None for held, left in counts):
        return None
    return sum(known) * len(counts) // len(known)


def duration(seconds: float) -> str:
    """12 s, 5 min, 3.2 h, 40 days."""
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("h", 3_600), ("min", 60)):
        if (count := seconds / length) >= 2:
            return f"{count:.1f} {unit}" if count < 10 else f"{compact(count)} {unit}"
    return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
