"""Run the kernel that a model needs, and grow the lattice until the runs fit."""

import contextlib
import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sim._kernels.by_segment import Rules, tally_by_segment
from sim._kernels.by_turn import new_agents, record_run, tally_by_turn
from sim._kernels.choice import Kernel, kernel_for, require_kernel, spread
from sim._kernels.copies import Copies, Listing, new_copies, to_listing
from sim._kernels.counters import Counters, new_counters, to_tally
from sim._kernels.jit import NotCached, call, from_cache_only
from sim._kernels.lanes import LANES
from sim._kernels.lattice import Lattice
from sim._kernels.line import new_line
from sim._kernels.plane import new_plane
from sim._kernels.sparse import new_sparse, used_sites
from sim._plain import History
from sim._tally import Tally
from sim.declarations import Experiment, Model

Record = TypeVar("Record", Counters, Copies)  # what a kernel fills


class Engine:
    """Tallies chunks of one experiment, on any number of threads.

    The lattice has no edge. When a run outgrows it, the chunk starts again on one twice as large,
    and later chunks start with that size. Since a run depends on its seed alone, nothing shows.
    """

    def __init__(self, experiment: Experiment, room: int | None = None) -> None:
        self.experiment = experiment
        self.kernel = kernel_for(experiment)
        self._dense = self.kernel in (Kernel.LINE, Kernel.PLANE)
        self.lanes = LANES if self._dense else 1
        # Sites from the origin on a dense lattice, and tiles on a sparse one.
        self.room = room or (math.ceil(6 * spread(experiment)) + 1 if self._dense else 3_900)

    def tally(self, seed: int, runs: range, cancelled: NDArray[np.uint8] | None = None) -> Tally:
        new = partial(new_counters, self.experiment, runs, self.lanes)
        counters = self._filled(new, seed, cancelled)
        return Tally() if counters is None else to_tally(self.experiment, counters, seed, runs)

    def states(
        self, seed: int, runs: range, most_sites: int, cancelled: NDArray[np.uint8] | None = None
    ) -> Listing | None:
        """The whole state of each run at each of the experiment's `times`. None if cancelled."""
        new = partial(new_copies, self.experiment, runs, self.lanes, most_sites)
        copies = self._filled(new, seed, cancelled)
        return None if copies is None else to_listing(copies)

    def _filled(
        self, new: Callable[[], Record], seed: int, cancelled: NDArray[np.uint8] | None
    ) -> Record | None:
        cancelled = np.zeros(1, np.uint8) if cancelled is None else cancelled
        while not cancelled[0]:
            room, record = self.room, new()
            if self._fill(record, room, seed, cancelled):
                return record
            if not cancelled[0]:
                self.room = max(self.room, 2 * room)
        return None

    def _fill(self, counters: Record, room: int, seed: int, cancelled: NDArray[np.uint8]) -> bool:
        model, lattice = self.experiment.model, self._lattice(room)
        if self.kernel is Kernel.TURNS:
            return bool(call(tally_by_turn, lattice, new_agents(model), counters, seed, cancelled))
        return bool(call(tally_by_segment, lattice, Rules.of(model), counters, seed, cancelled))

    def _lattice(self, room: int) -> Lattice[Any]:
        model = self.experiment.model
        if not self._dense:
            return new_sparse(model.dim, model.width, room)
        return (new_line if model.dim == 1 else new_plane)(room)


engine_for = lru_cache(maxsize=8)(Engine)


def record_history(model: Model, seed: int, run: int, steps: int) -> History:
    """What `sim._plain.record` gives, by a kernel."""
    require_kernel(model)
    slots = np.empty((steps + 1, model.agents), np.int32)
    events = np.empty((steps, model.agents), np.int8)
    # Room for every turn is too much where the agent keeps coming back.
    room = steps * model.agents // (256 if model.dim == 1 or model.width else 6) + 1
    room = max(room, min(steps * model.agents, 2**13 - 2**8))  # a short run should not start twice
    while True:
        lattice = new_sparse(model.dim, model.width, room, tile_bits=0)
        if call(record_run, lattice, new_agents(model), seed, run, slots, events):
            break
        room *= 2
    used, sites = used_sites(lattice)
    number = np.empty(len(lattice.slots), np.int32)
    number[used] = np.arange(len(used))
    return History(sites, number[slots], events)


def try_out(kernel: Kernel, may_compile: bool) -> bool:
    """Run a kernel on the least of jobs, which loads or compiles it. False if it may not."""
    dim = {Kernel.LINE: 1, Kernel.SPARSE: 3}.get(kernel, 2)
    model = Model(dim=dim, agents=2 if kernel is Kernel.TURNS else 1)
    try:
        with contextlib.nullcontext() if may_compile else from_cache_only():
            if kernel is Kernel.HISTORY:
                record_history(model, 0, 0, 1)
            else:
                Engine(Experiment(model, steps=1)).tally(0, range(1))
    except NotCached:
        return False
    return True
