"""Run the kernels of a rare experiment, and turn what they fill into readings."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.choice import rare_kernel
from sim._kernels.compiler.jit import call
from sim._kernels.rare.damage import new_damage_walks
from sim._kernels.rare.drifting import drift_walks, new_bands
from sim._kernels.rare.loss import LOST, new_loss_walks
from sim._kernels.rare.splitting import FACES, FLIP, LIGHTEST_BIN, MOVES, STAY, split_walks
from sim._streams import place_in_bin
from sim._tallies.runset import RunSet, Span
from sim._tallies.tally import Tally, tables_of
from sim.declarations import Experiment, Observable, rare
from sim.declarations.kinds.renewal import readings_of

Flag = NDArray[np.uint8]


class RareEngine:
    """Tallies replicas of one experiment, on any number of threads, as `Engine` does runs."""

    lanes = 1

    def __init__(self, experiment: Experiment) -> None:
        self.experiment = experiment
        self.kernel, *_ = [rare_kernel(experiment.model, each) for each in experiment.observe]

    def tally(self, seed: int, runs: range, cancelled: Flag | None = None) -> Tally:
        """If `cancelled[0]` becomes 1, the tally is empty."""
        if cancelled is None:
            cancelled = np.zeros(1, np.uint8)
        tables: dict[str, Any] = {}
        for observable in self.experiment.observe:
            readings = []
            for replica in runs:
                readings.append(_READINGS[observable](self.experiment, seed, replica, cancelled))
                if cancelled[0]:
                    return Tally()
            tables |= tables_of(self.experiment, observable, runs.start, np.array(readings))
        return Tally(RunSet((Span(seed, runs.start, runs.stop),)), tables)


def _damage(experiment: Experiment, seed: int, replica: int, cancelled: Flag) -> list[float]:
    model, steps = experiment.model, experiment.snapshots[-1]
    rules, population = new_damage_walks(model, steps, rare.walks_per_count(model, steps))
    call(split_walks, rules, population, seed, replica, cancelled)
    return [
        population.totals[t * model.agents, count]
        for t in experiment.snapshots
        for count in rare.damage_counts(model, t)
    ]


def _lifetime(experiment: Experiment, seed: int, replica: int, cancelled: Flag) -> list[float]:
    model = experiment.model
    assert model.scrub
    rules, population = new_loss_walks(model, model.scrub, rare.walks_per_distance(model))
    call(split_walks, rules, population, seed, replica, cancelled)
    return readings_of(population.totals[1:, LOST])


def _deficit(experiment: Experiment, seed: int, replica: int, cancelled: Flag) -> list[float]:
    model, walks = experiment.model, rare.walks_per_drift(sum(experiment.snapshots))
    readings: list[float] = []
    for t in experiment.snapshots:
        for band in new_bands(model, t, rare.deficit_sites(model, t)):
            call(drift_walks, band, walks, seed, replica, cancelled)
            readings += (band.at_start + band.weights * band.sums / walks).tolist()
    return readings


_READINGS: dict[Observable, Callable[[Experiment, int, int, Flag], list[float]]] = {
    Observable.DAMAGE: _damage,
    Observable.SURVIVAL: _lifetime,
    Observable.DEFICIT: _deficit,
}


class Turn(NamedTuple):
    jumps: bool
    flips: bool
    direction: int


def turns_to_damage(
    experiment: Experiment, seed: int, replica: int, count: int, cancelled: Flag
) -> list[Turn] | None:
    """The turns of a walk that ends with so many corrupted bits.

    It is one of the replica's last walks. Those of a bin have equal weights, so any is a fair draw.
    None if the replica has none, or is cancelled.
    """
    model, steps = experiment.model, experiment.snapshots[-1]
    turns = steps * model.agents
    rules, population = new_damage_walks(model, steps, rare.walks_per_count(model, steps))
    ancestry = np.empty((turns, len(population.weights)), np.int32)
    population = population._replace(ancestry=ancestry)
    if not call(split_walks, rules, population, seed, replica, cancelled):
        return None
    if not 0 <= count < population.totals.shape[1] or population.totals[-1, count] < LIGHTEST_BIN:
        return None
    if turns == 0:
        return []
    size = int(population.sizes[-1, count])
    walk = int(population.firsts[count]) + place_in_bin(seed, replica, count, size)
    backwards = []
    for turn in reversed(range(turns)):
        branch, direction = divmod(int(ancestry[turn, walk]), FACES)
        walk, move = divmod(branch, MOVES)
        backwards.append(Turn(move != STAY, move == FLIP, direction))
    return backwards[::-1]
