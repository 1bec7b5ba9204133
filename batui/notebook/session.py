"""What surrounds long work in Python: its progress, its cluster, and the user's interrupt."""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from types import FrameType
from typing import Any, ClassVar, NamedTuple, TypeVar

from batui.errors import Failure
from batui.running.cluster import pool_of
from batui.running.ensemble import Ensemble
from batui.running.goal import Goal
from batui.running.loop import run_to_goal
from batui.running.progress import JobProgress, say
from sim.declarations import WORKERS, InputError
from sim.internal import MeasureError, Pool

QUIET_SECONDS = 1.0  # before progress appears
AGAIN_SECONDS = 1.0  # an interrupt so soon after another is meant for the whole program

Outcome = TypeVar("Outcome")


class Task(NamedTuple):
    """An ensemble, and what its progress shows."""

    ensemble: Ensemble
    label: str
    steps_per_run: int | None


@dataclass
class Session:
    """One call of `simulate`, `sweep` or `measure`, with the arguments that they all take."""

    workers: int | None
    scheduler: Any
    shows_progress: bool
    interrupted: bool = False

    _last_interrupt: ClassVar[float] = -math.inf

    def run(self, tasks: Sequence[Task], goal: Goal, outcome: Callable[[bool], Outcome]) -> Outcome:
        """Run each task to the goal, and return the `outcome`, which is told if it is unfinished.

        Ctrl+C or a notebook's stop button ends the work, and keeps the runs so far. An error that
        ends it carries them as its attribute `result`.
        """
        progress = self._progress(tasks, goal)
        done_before = progress.done
        workers = WORKERS.check(self.workers)
        try:
            with pool_of(self.scheduler, workers) as pool, progress, self._noting_interrupts():
                self._work(tasks, goal, pool, progress)
        except (Failure, InputError, MeasureError, MemoryError) as error:
            if progress.done > done_before:
                vars(error)["result"] = outcome(True)
                error.add_note(
                    "The runs that were finished are in this error's attribute `result`."
                )
            raise
        if self.interrupted:
            if progress.done == done_before:
                raise KeyboardInterrupt  # there is nothing to lose
            say(
                f"Interrupted at {progress.in_words()}. The result holds those, and goes on "
                "if you pass it as `resume`.\nTo stop a loop of calls, interrupt twice in a second."
            )
        return outcome(self.interrupted)

    def run_unbroken(self, task: Task, goal: Goal) -> None:
        """Run a task of which a part is worth nothing. Ctrl+C raises `KeyboardInterrupt`."""
        workers = WORKERS.check(self.workers)
        with pool_of(self.scheduler, workers) as pool, self._progress([task], goal) as progress:
            self._work([task], goal, pool, progress)

    def _progress(self, tasks: Sequence[Task], goal: Goal) -> JobProgress:
        counts = [goal.count(task.ensemble) for task in tasks]
        quiet = not self.shows_progress
        return JobProgress(counts, goal, quiet=quiet, delay=QUIET_SECONDS)

    def _work(self, tasks: Sequence[Task], goal: Goal, pool: Pool, progress: JobProgress) -> None:
        for number, task in enumerate(tasks):
            with contextlib.closing(run_to_goal(task.ensemble, goal, pool)) as counts:
                for count in counts:
                    progress.update(number, count, task.label, task.steps_per_run)
                    if self.interrupted:
                        return

    @contextlib.contextmanager
    def _noting_interrupts(self) -> Iterator[None]:
        """A program that handles the signal in its own way keeps that."""
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, self._note)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _note(self, number: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        is_repeated = self.interrupted or now < Session._last_interrupt + AGAIN_SECONDS
        Session._last_interrupt = now
        if is_repeated:
            raise KeyboardInterrupt
        self.interrupted = True
