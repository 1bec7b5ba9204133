"""The one loop that runs an ensemble to a goal."""

from collections.abc import Generator
from contextlib import closing

from batui.running.ensemble import Ensemble
from batui.running.goal import Goal, RunCount
from sim.internal import Pool


def run_to_goal(ensemble: Ensemble, goal: Goal, pool: Pool) -> Generator[RunCount, None, None]:
    """Grow the ensemble until the goal is met, and yield how far it has got.

    It yields at least once, and at least twenty times a second, so that the caller can show
    progress, save or stop. Closing the generator stops the work at once.
    """
    count = goal.count(ensemble)
    if count.left == 0:
        yield count
        return
    with closing(ensemble.grow(goal.wanted, pool, in_order=bool(goal.errors))) as growing:
        for has_grown in growing:
            if has_grown:
                count = goal.count(ensemble, is_growing=True)
            yield count
            if count.left == 0:
                return
