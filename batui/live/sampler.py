"""The picture of the ensemble: its first runs, played again on a background thread and added up."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from batui.live.mean.sums import Mean, Sum
from batui.live.setup import Setup
from sim.internal import (
    COPYING,
    corrupted_sites,
    history_kernel,
    in_background,
    in_preparation,
    is_awaited,
    is_loaded,
    kernel_for,
    record,
)

LONGEST_RUN = 10**6  # turns; the picture of a longer run is of its beginning
LONGEST_UNSEEN = 10**5  # adding up a longer run can delay a key, so it waits until it is wanted
MOST_TURNS, MOST_RUNS = 2 * 10**8, 20_000
# Of one core's time: while the picture is not on the screen, while it is, and after the ensemble.
# A copying kernel needs only seconds, and leaves Python's lock free, so on screen it never rests.
SHARE_UNSEEN, SHARE, SHARE_AFTERWARDS = 0.05, 0.18, 0.5
BURST_SECONDS, REFRESH_SECONDS = 0.01, 0.5
RUNS_TO_COMPILE = 100  # so few are soon added up without a copying kernel
LANES = 8  # a kernel does so many runs for the cost of one
USUAL_SITES, MOST_SITES = 2**18, 2**22  # in one list from a copying kernel


class Sampler:
    """It adds up runs 0, 1, 2, … of the seed, and never more than the ensemble is to have.

    While the picture is not wanted, it stays behind the ensemble, which has `runs_so_far`.
    """

    def __init__(self, setup: Setup, runs_so_far: Callable[[], int]) -> None:
        self.mean: Mean | None = None
        self.work: Future[None] | None = None
        self.is_seen = self.is_next = False  # whether the picture is on the screen, or about to be
        self._setup = setup
        self._runs_so_far = runs_so_far
        self._batch = LANES  # the runs of the next list, or 0 once a list has been too long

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
        copying = COPYING.get(kernel_for(total.experiment))
        refreshed = -math.inf
        while total.runs < most and going.wait() and not cancelled.is_set():
            began = time.monotonic()
            is_wanted = self.is_seen or self.is_next
            ready = most if is_wanted else min(self._runs_so_far(), most)
            if total.runs >= ready or (steps * model.agents > LONGEST_UNSEEN and not is_wanted):
                cancelled.wait(0.05)
                continue
            # The ensemble's own kernel comes first, so that the first verdict is not delayed.
            is_worth_it = is_wanted and most > RUNS_TO_COMPILE
            if copying and is_worth_it and is_loaded(kernel_for(setup.experiment)):
                in_preparation(copying)
            is_copied = copying is not None and is_loaded(copying) and self._batch > 0
            if is_copied:
                self._add_batch(total, ready)
            else:
                while total.runs < ready and time.monotonic() < began + BURST_SECONDS:
                    total.add(record(model, setup.seed, total.runs, steps, self._is_plain))
            is_due = time.monotonic() > refreshed + REFRESH_SECONDS * (1 if self.is_seen else 4)
            if total.runs and (total.runs == ready or is_due):
                self.mean = total.mean()
                refreshed = time.monotonic()
            if total.runs < most:
                cancelled.wait((time.monotonic() - began) * (1 / self._share(is_copied) - 1))

    def _add_batch(self, total: Sum, ready: int) -> None:
        """Add the next runs from a copying kernel, and suit the next batch to what these took."""
        began = time.thread_time()
        runs = range(total.runs, min(total.runs + self._batch, ready))
        listed = corrupted_sites(total.experiment, self._setup.seed, runs, MOST_SITES)
        if listed is None:  # With so much damage, histories are the shorter lists.
            self._batch = 0
            return
        moments, sites = listed
        total.add_sites(len(runs), moments, sites)
        effort = max(len(sites) / USUAL_SITES, (time.thread_time() - began) / BURST_SECONDS, 0.5)
        self._batch = LANES * math.ceil(len(runs) / effort / LANES)

    def _share(self, is_copied: bool) -> float:
        if self.is_seen and is_copied:
            return 1
        if not (self.is_seen or self.is_next):
            return SHARE_UNSEEN
        return SHARE_AFTERWARDS if self._runs_so_far() == self._setup.runs else SHARE

    def _is_plain(self) -> bool:
        """The ensemble's own kernel is compiled first."""
        first, own = kernel_for(self._setup.experiment), history_kernel(self._setup.model)
        return not is_loaded(own) and (is_awaited(first) or is_awaited(own))
