"""Progress and messages on standard error: a bar on a terminal, a line now and then in a log."""

import contextlib
import logging
import sys
import time
from collections import deque
from collections.abc import Iterator
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from batui.text.notation import compact

FRAME_SECONDS = 0.1
FIRST_LINE_SECONDS, LATER_LINE_SECONDS = 5.0, 300.0  # the gaps between a log's lines double
RATE_SECONDS = 20.0  # the rate is that of the recent past


def say(message: str) -> None:
    """A message is never worth the job: its terminal may be gone, or its disk full."""
    with contextlib.suppress(OSError):
        print(message, file=sys.stderr, flush=True)


class Progress(logging.Handler):
    """Counts runs towards `total`. While entered, it passes on what the engine logs."""

    def __init__(
        self, total: int, done: int, *, quiet: bool, noun: str = "runs", delay: float = 0
    ) -> None:
        super().__init__()
        self._noun = noun
        self.total, self.done = total, done
        self._quiet = quiet
        self._console = Console(stderr=True)
        self._on_terminal = sys.stderr.isatty() and self._console.is_interactive
        self._live: Live | None = None
        self._notes: deque[str] = deque()
        self._marks: deque[tuple[float, int]] = deque()
        self._gap = FRAME_SECONDS if self._on_terminal else FIRST_LINE_SECONDS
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

    def advance(self, runs: int, label: str, steps: int) -> None:
        """Count `runs` more runs, of so many `steps` each. Without steps, no time is foretold."""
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
        if self._on_terminal:
            self._draw(label, self._status(steps))
        else:
            say(f"{label}  {self._status(steps)}".strip())
            self._gap = min(2 * self._gap, LATER_LINE_SECONDS)
        self._due = now + self._gap

    def _status(self, steps: int) -> str:
        share = f"{100 * self.done // max(self.total, 1)}%"
        words = [share, f"{compact(self.done)} of {compact(self.total)} {self._noun}"]
        if len(self._marks) > 1 and steps:
            (then, before), (now, after) = self._marks[0], self._marks[-1]
            rate = (after - before) / (now - then)
            left = duration((self.total - self.done) / rate)
            words += [f"{compact(rate * steps)} steps/s", f"{left} left"]
        return "  ".join(words)

    def _draw(self, label: str, status: str) -> None:
        line = Table.grid(padding=(0, 1))
        room = max(5, min(40, self._console.width - len(label) - 56))
        texts = [Text(text, no_wrap=True) for text in (label, status) if text]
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


def duration(seconds: float) -> str:
    """12 s, 5 min, 3.2 h, 40 days."""
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("h", 3_600), ("min", 60)):
        if (count := seconds / length) >= 2:
            return f"{count:.1f} {unit}" if count < 10 else f"{compact(count)} {unit}"
    return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
