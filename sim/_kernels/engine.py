"""Pick the kernel and the lattice for a model, and grow the lattice until the runs fit."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim._kernels import by_segment, by_turn
from sim._kernels.by_segment import Rules, tally_by_segment
from sim._kernels.by_turn import new_agents, record_run, tally_by_turn
from sim._kernels.counters import Counters, new_counters, to_tally
from sim._kernels.jit import call
from sim._kernels.lanes import LANES
from sim._kernels.lattice import Lattice
from sim._kernels.line import new_line
from sim._kernels.plane import new_plane
from sim._kernels.sparse import new_sparse, used_sites
from sim._tally import Tally
from sim.declarations import Experiment, Model, require_handled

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
        self._by_turn = not model.changed.keys() <= by_segment.HANDLED
        if self._by_turn:
            require_handled(model, by_turn.HANDLED, "the engine")
        self._dense = not (self._by_turn or model.width) and (
            model.dim == 1 or (model.dim == 2 and spread <= _WIDEST_PLANE)
        )
        self.lanes = LANES if self._dense else 1
        # Sites from the origin on a dense lattice, and tiles on a sparse one.
        self.room = room or (math.ceil(6 * spread) + 1 if self._dense else 3_900)

    def tally(self, seed: int, runs: range, cancelled: NDArray[np.uint8] | None = None) -> Tally:
        cancelled = np.zeros(1, np.uint8) if cancelled is None else cancelled
        while not cancelled[0]:
            room, counters = self.room, new_counters(self.experiment, runs, self.lanes)
            if self._fill(counters, room, seed, cancelled):
                return to_tally(self.experiment, counters, seed, runs)
            if not cancelled[0]:
                self.room = max(self.room, 2 * room)
        return Tally()

    def _fill(self, counters: Counters, room: int, seed: int, cancelled: NDArray[np.uint8]) -> bool:
        model, lattice = self.experiment.model, self._lattice(room)
        if self._by_turn:
            return bool(call(tally_by_turn, lattice, new_agents(model), counters, seed, cancelled))
        return bool(call(tally_by_segment, lattice, Rules.of(model), counters, seed, cancelled))

    def _lattice(self, room: int) -> Lattice[Any]:
        model = self.experiment.model
        if not self._dense:
            return new_sparse(model.dim, model.width, room)
        return (new_line if model.dim == 1 else new_plane)(room)


engine_for = lru_cache(maxsize=8)(Engine)


def record_history(
    model: Model, seed: int, run: int, steps: int
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int8]]:
    """What `sim._run` records, by a kernel."""
    require_handled(model, by_turn.HANDLED, "the engine")
    slots = np.empty((steps + 1, model.agents), np.int32)
    events = np.empty((steps, model.agents), np.int8)
    # Room for every turn is too much where the agent keeps coming back.
    room = steps * model.agents // (256 if model.dim == 1 or model.width else 6) + 1
    while True:
        lattice = new_sparse(model.dim, model.width, room, tile_bits=0)
        if call(record_run, lattice, new_agents(model), seed, run, slots, events):
            break
        room *= 2
    used, sites = used_sites(lattice)
    number = np.empty(len(lattice.slots), np.int32)
    number[used] = np.arange(len(used))
    return sites, number[slots], events
