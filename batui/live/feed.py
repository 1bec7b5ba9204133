"""The ensemble behind the side panels, on a background thread."""

import threading
import time
from concurrent.futures import Future, wait
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sim
from batui.live.sampler import Sampler
from batui.live.setup import Setup
from sim.declarations import CodeLayout, Observable
from sim.internal import in_background, in_preparation, is_loaded, kernel_for

if TYPE_CHECKING:
    from batui.analysis.compared import Derived
    from batui.analysis.comparison import ComparedResult
    from batui.figures.catalogue import Plot

PACE_SECONDS = 0.6  # for each doubling of the ensemble, while that is quicker
REFRESH_SECONDS = 0.8  # once it runs flat out, and the picture changes little


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Everything slow is already worked out, so the screen can draw it at once."""

    comparison: "ComparedResult"
    plots: "dict[str, Plot]"
    coupling: "Derived | None"
    exponent: "Derived | None"
    rate: float | None  # steps a second, once the ensemble runs flat out
    finished: bool

    @property
    def result(self) -> sim.Result:
        return self.comparison.result


class Feed:
    """Runs one setup's ensemble: 1, 2, 4, … runs, so that the error bars can be seen to shrink.

    At a `pace` of 0 it does them all at once, which spares the theory and fits of each doubling.
    The screen reads `snapshot`. New parameters get a new feed, so no result can outlive its own.
    """

    def __init__(self, setup: Setup, workers: int, pace: float) -> None:
        self.snapshot: Snapshot | None = None
        self.work: Future[None] | None = None
        self._setup, self._workers, self._pace = setup, workers, pace
        self._cancelled, self._going = threading.Event(), threading.Event()
        self._going.set()
        self.sampler = Sampler(setup, lambda: self.snapshot.result.runs if self.snapshot else 0)

    def start(self, after: "Future[None] | None") -> None:
        """Begin once an earlier feed's work has ended, so that quick changes do not pile up."""
        earlier = [after] if after else []
        self.work = in_background(lambda: self._run(earlier))

    def sample(self) -> None:
        """Begin to make the picture of the mean, unless that has begun."""
        self.sampler.start(self._going, self._cancelled)

    def cancel(self) -> None:
        self._cancelled.set()
        self._going.set()

    def hold(self, held: bool) -> None:
        """Leave the CPU to something else for a while, and lose nothing."""
        (self._going.clear if held else self._going.set)()

    @property
    def idle(self) -> bool:
        return self.work is not None and (self.work.done() or not self._going.is_set())

    @property
    def failure(self) -> BaseException | None:
        return self.work.exception() if self.work and self.work.done() else None

    def _run(self, earlier: "list[Future[None]]") -> None:
        wait(earlier)
        earlier.clear()
        if self._cancelled.is_set():
            return
        due = time.monotonic()  # a slow start is made up for, so the first verdict is on time
        in_preparation(kernel_for(self._setup.experiment))
        setup, result = self._setup, sim.Result(self._setup.experiment)
        self._publish(result, None)
        while result.runs < setup.runs and not self._cancelled.is_set():
            doubled = min(max(1, 2 * result.runs), setup.runs)
            result = self._grow(result, doubled if self._pace else setup.runs)
            due = max(due + self._pace, time.monotonic() + self._pace / 10)
            if result.runs < setup.runs:
                self._cancelled.wait(due - time.monotonic())

    def _grow(self, result: sim.Result, runs: int) -> sim.Result:
        experiment, before, began = result.experiment, result.runs, time.monotonic()
        due, compiled = began + REFRESH_SECONDS, is_loaded(kernel_for(experiment))
        results = sim.ensemble(
            experiment,
            runs=runs,
            seed=self._setup.seed,
            workers=self._workers,
            resume=result,
            _at_once=True,
        )
        with closing(results):
            for result in results:
                self._going.wait()
                now = time.monotonic()
                if self._cancelled.is_set():
                    break
                if result.runs == runs or (now >= due and result.runs > before):
                    # Runs that end at their loss take fewer steps than they may.
                    flat_out = compiled and now - began > REFRESH_SECONDS
                    flat_out = flat_out and not experiment.ends_at_loss
                    steps = (result.runs - before) * experiment.steps
                    self._publish(result, steps / (now - began) if flat_out else None)
                    # Where the theory is slow, it gets no more than a fifth of the time.
                    due = now + max(REFRESH_SECONDS, 5 * (time.monotonic() - now))
                if result.runs == runs:
                    break
        return result

    def _publish(self, result: sim.Result, rate: float | None) -> None:
        from batui.analysis import fits
        from batui.analysis.comparison import ComparedResult
        from batui.figures.catalogue import plots_for

        comparison = ComparedResult(result)
        for observable in result.experiment.observe:
            if self._cancelled.is_set():
                return
            comparison[observable]
        has_fits = Observable.M_AGENT in result.experiment.observe
        if words := CodeLayout.of(result.experiment.model):
            _ = comparison.lifetime, words.least_distance  # both are kept, for the table
        self.snapshot = Snapshot(
            comparison,
            plots_for(result.experiment, with_run=True),
            fits.coupling(comparison) if has_fits else None,
            fits.exponent(comparison) if has_fits else None,
            rate or (self.snapshot.rate if self.snapshot else None),
            finished=result.runs == self._setup.runs,
        )
