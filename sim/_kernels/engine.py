"""Run the kernel that a model needs, and grow the lattice until the runs fit."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sim._kernels.choice import (
    LARGEST_MEMORY,
    WIDEST_NARROW_STRIP,
    Kernel,
    kernel_for,
    likely_reach,
)
from sim._kernels.compiler.jit import NotCached, call, from_cache_only, has_wide_vectors
from sim._kernels.history import record_history
from sim._kernels.lattices.coded import CodedLattice, new_coded
from sim._kernels.lattices.grid import new_grid
from sim._kernels.lattices.line import new_line
from sim._kernels.lattices.line_in_lanes import new_line_in_lanes
from sim._kernels.lattices.plane import new_plane
from sim._kernels.lattices.plane_in_lanes import new_plane_in_lanes
from sim._kernels.lattices.protocols import Lattice
from sim._kernels.lattices.sparse import new_sparse
from sim._kernels.lattices.strip import new_strip
from sim._kernels.loops.by_segment import tally_by_segment
from sim._kernels.loops.by_turn import tally_by_turn
from sim._kernels.loops.rules import Rules
from sim._kernels.loops.until_loss import find_lifetimes
from sim._kernels.primitives.lanes import LANES
from sim._kernels.records.copies import Copies, Listing, new_copies, to_listing
from sim._kernels.records.counters import Counters, new_counters, to_tally
from sim._tallies.lifetime import lifetime_tables
from sim._tallies.runset import RunSet, Span
from sim._tallies.tally import Tally
from sim.declarations import Experiment, InputError, Model, Observable

Record = TypeVar("Record", Counters, Copies)  # what a kernel fills

_SPARSE = Kernel.SPARSE, Kernel.SPARSE_BY_TURN
_BY_TURN = Kernel.GRID_BY_TURN, Kernel.SPARSE_BY_TURN, Kernel.MEMORY
_FIRST_SITES = 2**17  # of a `CodedLattice`
_CODED = Model(size=3, code="triple")
_FIRST_TILES = 3_900
_SAMPLES = {  # a model for each kernel
    Kernel.HISTORY: Model(),
    Kernel.LINE: Model(dim=1),
    Kernel.PLANE: Model(dim=2),
    Kernel.VAST_PLANE: Model(dim=2),
    Kernel.SPARSE: Model(dim=3),
    Kernel.NARROW_STRIP: Model(width=WIDEST_NARROW_STRIP),
    Kernel.WIDE_STRIP: Model(width=WIDEST_NARROW_STRIP + 1),
    Kernel.GRID: Model(dim=1, repair=0),
    Kernel.GRID_BY_TURN: Model(dim=1, bias=1),
    Kernel.SPARSE_BY_TURN: Model(dim=3, bias=1),
    Kernel.LIFETIME: _CODED,
    Kernel.MEMORY: _CODED,
    Kernel.MEMORY_HISTORY: _CODED,
}


class Engine:
    """Tallies chunks of one experiment, on any number of threads.

    When a run outgrows the room that its lattice has, the chunk starts again on one twice as large,
    and later chunks start with that size. Since a run depends on its seed alone, nothing shows.
    """

    def __init__(
        self, experiment: Experiment, room: int | None = None, in_lanes: bool | None = None
    ) -> None:
        """By default, runs go `in_lanes` on the processors where that is the quicker."""
        self.experiment = experiment
        self.kernel, reach = kernel_for(experiment), likely_reach(experiment)
        in_lanes = has_wide_vectors() if in_lanes is None else in_lanes
        self.lanes = LANES if in_lanes and self.kernel in (Kernel.LINE, Kernel.PLANE) else 1
        # Sites from the origin on a dense lattice, tiles on a sparse one, sites on a coded one.
        self.room = room or (_FIRST_TILES if self.kernel in _SPARSE else reach)
        if self.kernel is Kernel.MEMORY:
            self.room = room or _FIRST_SITES
        self.room_for_lifetimes = room or _FIRST_SITES
        self._idle: SimpleQueue[CodedLattice] = SimpleQueue()  # small ones, which know their sites

    def tally(self, seed: int, runs: range, cancelled: NDArray[np.uint8] | None = None) -> Tally:
        experiment, tally = self.experiment, Tally(RunSet((Span(seed, runs.start, runs.stop),)))
        if not experiment.ends_at_loss:
            new = partial(new_counters, experiment, runs, self.lanes)
            if (counters := self._filled(new, seed, cancelled)) is None:
                return Tally()
            tally = to_tally(experiment, counters, seed, runs)
        if Observable.SURVIVAL in experiment.observe:
            if (lifetimes := self._lifetimes(seed, runs, cancelled)) is None:
                return Tally()
            tables = lifetime_tables(experiment, runs.start, lifetimes)
            tally = replace(tally, tables={**tally.tables, **tables})
        return tally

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

    def _lifetimes(
        self, seed: int, runs: range, cancelled: NDArray[np.uint8] | None
    ) -> NDArray[np.int64] | None:
        cancelled = np.zeros(1, np.uint8) if cancelled is None else cancelled
        model, steps = self.experiment.model, self.experiment.steps
        lifetimes, rules = np.empty(len(runs), np.int64), Rules.of(model)
        while not cancelled[0]:
            room = self.room_for_lifetimes
            try:
                memory = self._idle.get_nowait() if room == _FIRST_SITES else _memory(model, room)
            except Empty:
                memory = _memory(model, room)
            if call(find_lifetimes, memory, rules, seed, runs.start, steps, lifetimes, cancelled):
                if room == _FIRST_SITES:
                    self._idle.put(memory)
                return lifetimes
            if not cancelled[0]:
                self.room_for_lifetimes = max(self.room_for_lifetimes, 2 * room)
        return None

    def _fill(self, counters: Record, room: int, seed: int, cancelled: NDArray[np.uint8]) -> bool:
        # A strong bias can take an agent so far that only a sparse lattice will do.
        kernel = self.kernel if self.kernel in _SPARSE else kernel_for(self.experiment, room)
        function = tally_by_turn if kernel in _BY_TURN else tally_by_segment
        lattice, rules = self._lattice(kernel, room), Rules.of(self.experiment.model)
        return bool(call(function, lattice, rules, counters, seed, cancelled))

    def _lattice(self, kernel: Kernel, room: int) -> Lattice[Any]:
        model = self.experiment.model
        if kernel is Kernel.MEMORY:
            return _memory(model, room)
        if kernel is Kernel.LINE:
            return new_line_in_lanes(room) if self.lanes > 1 else new_line(room)
        if kernel in (Kernel.PLANE, Kernel.VAST_PLANE, Kernel.WIDE_STRIP):
            return new_plane_in_lanes(room) if self.lanes > 1 else new_plane(model, room)
        if kernel is Kernel.NARROW_STRIP:
            return new_strip(model.width or 1, room)
        return new_sparse(model, room) if kernel in _SPARSE else new_grid(model, room)


engine_for = lru_cache(maxsize=8)(Engine)


def _memory(model: Model, room: int) -> CodedLattice:
    if room > 2 * LARGEST_MEMORY:  # of which the sites of earlier runs may fill half
        raise InputError(
            "steps",
            f"lets a run visit over {LARGEST_MEMORY:,} sites, which is more than can be followed "
            "with a code. Take fewer steps, or a smaller size.",
        )
    return new_coded(model, room)


def try_out(kernel: Kernel, may_compile: bool) -> bool:
    """Run a kernel on the least of jobs, which loads or compiles it. False if it may not."""
    try:
        with contextlib.nullcontext() if may_compile else from_cache_only():
            if kernel in (Kernel.HISTORY, Kernel.MEMORY_HISTORY):
                record_history(_SAMPLES[kernel], 0, 0, 1)
            else:
                in_lanes = False if kernel is Kernel.VAST_PLANE else None
                observe = "all" if kernel is Kernel.MEMORY else None
                experiment = Experiment(_SAMPLES[kernel], steps=1, observe=observe)
                Engine(experiment, in_lanes=in_lanes).tally(0, range(1))
    except NotCached:
        return False
    return True
