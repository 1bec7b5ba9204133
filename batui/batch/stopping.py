"""Signals that ask a job to stop, so that it can save first."""

import signal
import time
from types import FrameType
from typing import Any, Self

PATIENCE_SECONDS = 2.0  # `timeout`, `make` and Slurm may each pass on one signal twice at once


class Signals:
    """While entered, notes Ctrl+C, SIGTERM or a closed terminal, and lets the program go on.

    If the program then hangs, on a dead disk or a full pipe, a later signal ends it.
    """

    def __init__(self) -> None:
        self.caught: signal.Signals | None = None
        self._caught_at = 0.0
        self._previous: dict[signal.Signals, Any] = {}

    def __enter__(self) -> Self:
        numbers = [signal.SIGINT, signal.SIGTERM]
        hangup = getattr(signal, "SIGHUP", None)
        if hangup and signal.getsignal(hangup) != signal.SIG_IGN:  # nohup ignores it
            numbers.append(hangup)
        self._previous = {number: signal.signal(number, self._note) for number in numbers}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def _note(self, number: int, _: FrameType | None) -> None:
        if self.caught is None:
            self.caught, self._caught_at = signal.Signals(number), time.monotonic()
        elif time.monotonic() > self._caught_at + PATIENCE_SECONDS:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
