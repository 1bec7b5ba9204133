"""One walk of a rare experiment, as a run that can be played."""

import numpy as np

from sim._one_run.run import Run
from sim._plain.history import History, history_of, new_run
from sim._workers.chunks import Flag
from sim.declarations import RUN, SEED, Experiment, InputError, Model, Observable


class TracedRun(Run):
    """A walk that was chosen for its damage. Its `index` is that of its replica, and of no run."""

    def __init__(self, model: Model, seed: int, replica: int, history: History) -> None:
        self.model, self.seed, self.index, self.steps = model, seed, replica, len(history.events)
        self._begin(history)
        self.final_count = self.corrupted_at(self.steps)


def run_with_damage(
    experiment: Experiment,
    *,
    seed: int,
    count: int,
    replica: int = 0,
    cancelled: Flag | None = None,
) -> TracedRun | None:
    """A walk that has `count` corrupted bits at the last snapshot, traced back through a replica.

    Within the replica, each such walk is drawn by its weight. It costs as much as the replica does.
    None if the replica has no such walk, or if `cancelled[0]` becomes 1.
    """
    from sim._kernels.rare.replicas import turns_to_damage  # numba takes a third of a second

    if not (experiment.rare and Observable.DAMAGE in experiment.observe):
        raise InputError("experiment", "must be a rare one that observes damage")
    seed, replica = SEED.values.check("seed", seed), RUN.values.check("replica", replica)
    if cancelled is None:
        cancelled = np.zeros(1, np.uint8)
    turns = turns_to_damage(experiment, seed, replica, count, cancelled)
    if turns is None:
        return None
    model = experiment.model
    state = new_run(model, seed, replica)
    for agent, dice in enumerate(state.dice):  # the plain model plays the walk, with loaded dice
        own = turns[agent :: model.agents]
        jumps = [turn for turn in own if turn.jumps]
        dice.hops = iter([turn.jumps for turn in own])
        dice.directions = iter([turn.direction for turn in jumps])
        dice.flips = iter([turn.flips for turn in jumps])
        dice.repairs = iter([turn.flips for turn in jumps])
    history = history_of(state, experiment.snapshots[-1])
    assert history
    return TracedRun(model, seed, replica, history)
