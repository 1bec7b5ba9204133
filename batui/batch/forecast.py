"""Theory can take seconds. Worked out beside the runs, it delays neither them nor a stop."""

import threading
from collections.abc import Callable

import numpy as np

from batui.comparison import Compared, Comparison
from sim import Experiment, Result

GRACE_SECONDS = 0.4  # that a stopped job waits for it


class Forecast:
    """Fills the cache of `Comparison` with an experiment's theory, on a thread."""

    def __init__(self, experiment: Experiment) -> None:
        def work() -> None:
            for name in experiment.observe:
                Comparison(Result(experiment))[name]

        self._thread = threading.Thread(target=work, name="forecast", daemon=True)
        self._thread.start()

    def beside(self, result: Result, must_stop: Callable[[], bool]) -> Comparison:
        while self._thread.is_alive() and not must_stop():
            self._thread.join(0.05)
        self._thread.join(GRACE_SECONDS)
        return WithoutTheory(result) if self._thread.is_alive() else Comparison(result)


class WithoutTheory(Comparison):
    """The estimates of a job that was stopped before its theory was ready."""

    def __getitem__(self, name: str) -> Compared:
        estimate = self.result[name]
        unknown = np.full(len(estimate.t), np.nan)
        return Compared(**vars(estimate), exact=unknown, continuum=unknown, z=unknown)
