"""A step's experiment without a screen, for the check and for the handout."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from batui.errors import Failure
from batui.figures.description import Figure
from batui.figures.plots.in_time import with_run
from batui.learn.content.lesson import Lesson, Step
from batui.learn.student.attempt import Attempt, Phase
from batui.learn.student.progress import Progress
from batui.live.instrument import Instrument

POLL_SECONDS = 0.002


@contextmanager
def run_step(step: Step, seed: int, *, solved: bool = True) -> Iterator[Attempt]:
    """The step as a student sees it once the experiment has ended. Raises `Failure`.

    A design task is run with its solution if `solved`, and otherwise as it begins.
    """
    instrument = Instrument(step.scene.setup(seed), pace=0, tells_story=False)
    attempt = Attempt(Lesson("", (), (step,)), instrument, Progress(), seed, 0)
    try:
        if step.design and solved:
            instrument.restart(attempt.setup.changed(**step.design.solution))
        elif attempt.phase is Phase.ASKING:
            attempt.commit(0)  # any prediction starts the experiment
        attempt.hurry()
        finish(attempt)
        attempt.update()
        yield attempt
    finally:
        attempt.close()


def finish(attempt: Attempt) -> None:
    """Wait for the ensembles, and for the run on the lattice to reach its end."""
    instrument, other = attempt.instrument, attempt.other
    while not (instrument.player.at_end and instrument.feed.idle and (not other or other.idle)):
        instrument.tick()
        if attempt.failure:
            break
        time.sleep(POLL_SECONDS)
    if attempt.failure:
        raise Failure(f"the experiment of {attempt.step.title!r} failed: {attempt.failure!r}")


def figure_of(attempt: Attempt) -> Figure | None:
    """The step's plot, if it has one."""
    name = attempt.step.scene.presentation.plot
    snapshot = attempt.instrument.feed.snapshot
    if name is None or snapshot is None:
        return None
    figure = attempt.figure(snapshot.plots[name], snapshot)
    run = attempt.instrument.player.run
    return with_run(figure, run.corrupted_history) if name == "run" else figure
