"""Pick the kernel and the lattice for a model, and grow the lattice until the runs fit."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from sim._experiment import Experiment
from sim._kernels.jit import call
from sim._kernels.lanes import LANES
from sim._kernels.ledger import Ledger, new_ledger, to_tally
from sim._kernels.line import Line, new_line
from sim._kernels.plane import Plane, new_plane
from sim._kernels.sparse import Sparse, new_sparse, used_sites
from sim._kernels.stepper import new_crowd, record_run, step_runs
from sim._kernels.walker import Rules, walk_runs
from sim._model import Model
from sim._tally import Tally

_WIDEST_PLANE = 1_000  # the standard deviation, in sites, at which the squares take 150 MB


class Engine:
    """Tallies chunks of one experiment, on any number of threads.

    The lattice has no edge. When a run outgrows it, the chunk starts again on one twice as large,
    and later chunks start with that size. Since a run depends on its seed alone, nothing shows.
    """

    def __init__(self, experiment: Experiment, room: int | None = None) -> None:
        self.experiment = experiment
        model = experiment.model
        spread = math.sqrt(model.p * experiment.steps / model.dim)
        self._dense = not (model.is_variant or model.width) and (
            model.dim == 1 or (model.dim == 2 and spread <= _WIDEST_PLANE)
        )
        self.lanes = LANES if self._dense else 1
        # Sites from the origin on a dense lattice, and tiles on a sparse one.
        self.room = room or (math.ceil(6 * spread) + 1 if self._dense else 3_900)

    def tally(self, seed: int, runs: range, stop: NDArray[np.uint8] | None = None) -> Tally:
        stop = np.zeros(1, np.uint8) if stop is None else stop
        while not stop[0]:
            room, ledger = self.room, new_ledger(self.experiment, runs, self.lanes)
            if self._fill(ledger, room, seed, stop):
                return to_tally(self.experiment, ledger, seed, runs)
            if not stop[0]:
                self.room = max(self.room, 2 * room)
        return Tally()

    def _fill(self, ledger: Ledger, room: int, seed: int, stop: NDArray[np.uint8]) -> bool:
        model, lattice = self.experiment.model, self._lattice(room)
        if model.is_variant:
            return bool(call(step_runs, lattice, new_crowd(model), ledger, seed, stop))
        return bool(call(walk_runs, lattice, Rules.of(model), ledger, seed, stop))

    def _lattice(self, room: int) -> Line | Plane | Sparse:
        model = self.experiment.model
        if not self._dense:
            return new_sparse(model.dim, model.width, room)
        return (new_line if model.dim == 1 else new_plane)(room)


engine_for = lru_cache(maxsize=8)(Engine)


def record_history(
    model: Model, seed: int, run: int, steps: int
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int8]]:
    """The sites that a run reaches, the site of each agent at each time, and each turn's event."""
    slots = np.empty((steps + 1, model.agents), np.int32)
    events = np.empty((steps, model.agents), np.int8)
    # Room for every turn is too much where the agent keeps coming back.
    room = steps * model.agents // (256 if model.dim == 1 or model.width else 6) + 1
    while True:
        lattice = new_sparse(model.dim, model.width, room, tile_bits=0)
        if call(record_run, lattice, new_crowd(model), seed, run, slots, events):
            break
        room *= 2
    used, sites = used_sites(lattice)
    number = np.empty(len(lattice.slots), np.int32)
    number[used] = np.arange(len(used))
    return sites, number[slots], events
