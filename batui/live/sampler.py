"""The picture of the ensemble: its first runs, played again on a background thread and added up."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from batui.live.mean.sums import Mean, Sum
from batui.live.setup import Setup
from sim.internal import history_kernel, in_background, is_awaited, is_loaded, kernel_for, record

LONGEST_RUN = 10**6  # turns; the picture of a longer run is of its beginning
LONGEST_UNSEEN = 10**5  # adding up a longer run can delay a key, so it waits until it is wanted
MOST_TURNS, MOST_RUNS = 2 * 10**8, 20_000
# Of one core's time: while the picture is not on the screen, while it is, and after the ensemble.
SHARE_UNSEEN, SHARE, SHARE_AFTERWARDS = 0.05, 0.18, 0.5
BURST_SECONDS, REFRESH_SECONDS = 0.01, 0.5


class Sampler:
    """`runs_so_far` tells how far the ensemble has got, since the sample must stay part of it."""

    def __init__(self, setup: Setup, runs_so_far: Callable[[], int]) -> None:
        self.mean: Mean | None = None
        self.work: Future[None] | None = None
        self.is_seen = self.is_next = False  # whether the picture is on the screen, or about to be
        self._setup = setup
        self._runs_so_far = runs_so_far

    @property
    def failure(self) -> BaseException | None:
        return self.work.exception() if self.work and self.work.done() else None

    def start(self, going: threading.Event, cancelled: threading.Event) -> None:
        self.work = self.work or in_background(lambda: self._run(going, cancelled))

    def _run(self, going: threading.Event, cancelled: threading.Event) -> None:
        setup, model = self._setup, self._setup.model
        steps = min(setup.experiment.steps, LONGEST_RUN // model.agents)
        most = min(setup.runs, MOST_RUNS, MOST_TURNS // (steps * model.agents))
        total = Sum(model, steps)
        due = 0.0
        while total.runs < most and going.wait() and not cancelled.is_set():
            began = time.monotonic()
            ready = min(self._runs_so_far(), most)
            is_wanted = self.is_seen or self.is_next
            if total.runs == ready or (steps * model.agents > LONGEST_UNSEEN and not is_wanted):
                cancelled.wait(0.05)
                continue
            while total.runs < ready and time.monotonic() < began + BURST_SECONDS:
                total.add(record(model, setup.seed, total.runs, steps, self._is_plain))
            if total.runs == ready or time.monotonic() > due:
                self.mean = total.mean()
                due = time.monotonic() + REFRESH_SECONDS * (1 if self.is_seen else 4)
            if not is_wanted:
                share = SHARE_UNSEEN
            elif self._runs_so_far() == setup.runs:
                share = SHARE_AFTERWARDS
            else:
                share = SHARE
            if total.runs < most:
                cancelled.wait((time.monotonic() - began) * (1 / share - 1))

    def _is_plain(self) -> bool:
        """The ensemble's own kernel is compiled first."""
        first, own = kernel_for(self._setup.experiment), history_kernel(self._setup.model)
        return not is_loaded(own) and (is_awaited(first) or is_awaited(own))
