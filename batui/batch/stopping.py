"""Signals that ask a job to stop, so that it can save first."""

import signal
from types import FrameType
from typing import Any, Self


class Signals:
    """While entered, notes Ctrl+C, SIGTERM or a closed terminal, and lets the program go on."""

    def __init__(self) -> None:
        self.caught: signal.Signals | None = None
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
        self.caught = self.caught or signal.Signals(number)
