"""What surrounds long work in Python: its progress, its cluster, and the user's interrupt."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any, ClassVar, Self

from batui.errors import Failure
from batui.running.cluster import Cluster
from batui.running.progress import JobProgress, RunCount, say
from sim.declarations import WORKERS
from sim.internal import MeasureError

QUIET_SECONDS = 1.0  # before progress appears
AGAIN_SECONDS = 1.0  # an interrupt so soon after another is meant for the whole program


class Session(contextlib.ExitStack):
    """While entered, Ctrl+C or a notebook's stop button only sets `interrupted`.

    `so_far` gives the result as it stands. An error that ends the work carries it as `result`.
    """

    _last_interrupt: ClassVar[float] = -math.inf

    def __init__(
        self,
        standings: Sequence[RunCount],
        so_far: Callable[[], object],
        *,
        is_estimate: bool,
        scheduler: Any,
        workers: int | None,
        progress: bool,
    ) -> None:
        super().__init__()
        self.interrupted, self.workers = False, WORKERS.check(workers)
        self.cluster = None if scheduler is None else Cluster(scheduler, self.workers)
        self.progress = JobProgress(
            standings, is_estimate=is_estimate, quiet=not progress, delay=QUIET_SECONDS
        )
        self._so_far, self._done_before = so_far, self.progress.done

    def __enter__(self) -> Self:
        self.push(self._conclude)
        if self.cluster:
            self.enter_context(self.cluster)
        self.enter_context(self.progress)
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            self.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, self._note))
        return self

    def _note(self, number: int, frame: FrameType | None) -> None:
        last, Session._last_interrupt = Session._last_interrupt, time.monotonic()
        if self.interrupted or Session._last_interrupt < last + AGAIN_SECONDS:
            raise KeyboardInterrupt
        self.interrupted = True

    def _conclude(self, kind: object, error: BaseException | None, traceback: object) -> None:
        has_gained = self.progress.done > self._done_before
        if isinstance(error, Failure | MeasureError | MemoryError) and has_gained:
            vars(error)["result"] = self._so_far()
            error.add_note("The runs that were finished are in this error's attribute `result`.")
        elif self.interrupted and error is None:
            if not has_gained:
                raise KeyboardInterrupt  # there is nothing to lose
            say(
                f"Interrupted at {self.progress.in_words()}. The result holds those, and goes on "
                "if you pass it as `resume`.\nTo stop a loop of calls, interrupt twice in a second."
            )
