"""Wait for theory, which can take minutes for several agents, and show how far it has got."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from typing import Any

from batui.analysis.comparison import ComparedResult
from batui.analysis.prediction import Prediction
from batui.running.progress import ProgressMeter
from sim.internal import Result, in_background

QUIET_SECONDS = 1.0
GRACE_SECONDS = 0.4  # that a stopped job waits


class Theory:
    """An experiment's theory, worked out on a thread from now on, beside any runs."""

    def __init__(self, known: Result) -> None:
        self._prediction = Prediction(known.experiment)
        self._work: list[Future[None]] = [in_background(lambda: self._prediction.work_out(known))]

    def beside(
        self, result: Result, *, quiet: bool = False, must_stop: Callable[[], bool] = lambda: False
    ) -> ComparedResult:
        """After a stop, the comparison has as much of the theory as is known by then."""
        prediction = self._prediction
        # A histogram has gained bins from the runs.
        work = [*self._work, in_background(lambda: prediction.work_out(result, open_ended=True))]
        wait_for(work, prediction, quiet=quiet, must_stop=must_stop)
        for finished in wait(work, GRACE_SECONDS).done:
            finished.result()
        prediction.abandoned = not all(each.done() for each in work)
        return ComparedResult(result, prediction)


def wait_for(
    work: Sequence[Future[Any]],
    prediction: Prediction,
    *,
    quiet: bool = False,
    must_stop: Callable[[], bool] = lambda: False,
) -> None:
    """Wait while threads work on a prediction, and show its progress if that takes long."""
    if must_stop() or not wait(work, 0.05).not_done:
        return
    with ProgressMeter(
        prediction.points, 0, quiet=quiet, noun="exact values", delay=QUIET_SECONDS
    ) as progress:
        while wait(work, 0.05).not_done and not must_stop():
            progress.total = prediction.points
            progress.advance(prediction.points_done - progress.done, "Theory", 0)
