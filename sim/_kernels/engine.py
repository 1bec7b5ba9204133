"""Run the kernel that a model needs, and grow the lattice until the runs fit."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sim._kernels import lattices, loops
from sim._kernels.choice import COPYING, KERNELS, Kernel, Loop, Walk, kernel_for, lifetime_kernel
from sim._kernels.compiler.jit import NotCached, call, from_cache_only, has_wide_vectors
from sim._kernels.foresight import easier_trial, visits_too_many
from sim._kernels.history import record_history
from sim._kernels.lattices.coded import too_many_sites
from sim._kernels.lattices.protocols import Lattice
from sim._kernels.loops.rules import Rules
from sim._kernels.primitives.lanes import LANES
from sim._kernels.rare.replicas import RareEngine
from sim._kernels.records.copies import Copies, Listing, new_copies, to_listing
from sim._kernels.records.counters import Counters, new_counters, to_tally
from sim._tallies.runset import RunSet, Span
from sim._tallies.tally import Tally, tables_of
from sim.declarations import Experiment, Observable

Record = TypeVar("Record", Counters, Copies)  # what a kernel fills
Outcome = TypeVar("Outcome")


class Engine:
    """Tallies chunks of one experiment, on any number of threads.

    When a run outgrows the room that its lattice has, the chunk starts again on one twice as large,
    and later chunks start with that size. A run depends on its seed alone, so it stays the same.
    """

    def __init__(
        self, experiment: Experiment, room: int | None = None, in_lanes: bool | None = None
    ) -> None:
        """By default, runs go `in_lanes` on the processors that have wide vectors."""
        self.experiment = experiment
        self.kernel = kernel_for(experiment)
        if in_lanes is None:
            in_lanes = has_wide_vectors()
        self.lanes = LANES if in_lanes and KERNELS[self.kernel].lattice_in_lanes else 1
        self._walk = Walk.of(experiment.model, experiment.steps)
        # Lifetimes have a kernel of their own, so an engine may use two, each with its own room.
        self._rooms = {
            kernel: room or row.first_room(self._walk) for kernel, row in KERNELS.items()
        }
        self._idle_lattices: SimpleQueue[Lattice[Any]] = SimpleQueue()

    @property
    def room(self) -> int:
        return self._rooms[self.kernel]

    def tally(self, seed: int, runs: range, cancelled: NDArray[np.uint8] | None = None) -> Tally:
        if self._is_hopeless:
            raise too_many_sites()
        experiment = self.experiment
        tally = Tally(RunSet((Span(seed, runs.start, runs.stop),)))
        if not experiment.ends_at_loss:
            new = partial(new_counters, experiment, runs, self.lanes)
            if (counters := self._filled(new, seed, cancelled)) is None:
                return Tally()
            tally = to_tally(experiment, counters, seed, runs)
        if Observable.SURVIVAL in experiment.observe:
            if (lifetimes := self._lifetimes(seed, runs, cancelled)) is None:
                return Tally()
            tables = tables_of(experiment, Observable.SURVIVAL, runs.start, lifetimes[:, None])
            tally = replace(tally, tables={**tally.tables, **tables})
        return tally

    @cached_property
    def _is_hopeless(self) -> bool:
        """Whether its runs are sure to outgrow the largest coded lattice."""
        experiment = self.experiment
        if self.kernel is Kernel.MEMORY:
            return visits_too_many(experiment)
        trial = easier_trial(experiment) if Observable.SURVIVAL in experiment.observe else None
        if trial is None:
            return False
        lifetimes = Engine(trial)._lifetimes(seed=0, runs=range(1), cancelled=None)
        return lifetimes is not None and bool(lifetimes[0] > trial.steps)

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
        def attempt(room: int, cancelled: NDArray[np.uint8]) -> Record | None:
            kernel = self._kernel_with(room)
            lattice = self._new_lattice(kernel, room)
            record = new()
            return record if self._run(kernel, lattice, record, seed, cancelled) else None

        return self._with_enough_room(self.kernel, attempt, cancelled)

    def _lifetimes(
        self, seed: int, runs: range, cancelled: NDArray[np.uint8] | None
    ) -> NDArray[np.int64] | None:
        kernel = lifetime_kernel(self.experiment.model)
        steps = self.experiment.steps
        lifetimes = np.empty(len(runs), np.int64)

        def attempt(room: int, cancelled: NDArray[np.uint8]) -> NDArray[np.int64] | None:
            # A used lattice is quicker, since it knows its sites. Only small ones are kept.
            is_small = room == KERNELS[kernel].first_room(self._walk)
            if is_small:
                lattice = self._idle_or_new(kernel, room)
            else:
                lattice = self._new_lattice(kernel, room)
            if not self._run(kernel, lattice, seed, runs.start, steps, lifetimes, cancelled):
                return None
            if is_small:
                self._idle_lattices.put(lattice)
            return lifetimes

        return self._with_enough_room(kernel, attempt, cancelled)

    def _with_enough_room(
        self,
        kernel: Kernel,
        attempt: Callable[[int, NDArray[np.uint8]], Outcome | None],
        cancelled: NDArray[np.uint8] | None,
    ) -> Outcome | None:
        """Double the kernel's room until the attempt gives something. None if it is cancelled."""
        if cancelled is None:
            cancelled = np.zeros(1, np.uint8)
        while not cancelled[0]:
            room = self._rooms[kernel]
            outcome = attempt(room, cancelled)
            if outcome is not None:
                return outcome
            if not cancelled[0]:
                # Another thread may have raised it further in the meantime.
                self._rooms[kernel] = max(self._rooms[kernel], 2 * room)
        return None

    def _kernel_with(self, room: int) -> Kernel:
        """A strong bias can take an agent so far that only a sparse lattice will do.

        Runs in lanes keep their kernel, because their records are laid out for it.
        """
        if self.lanes > 1 or KERNELS[self.kernel].suits(self._walk._replace(reach=room)):
            return self.kernel
        return kernel_for(self.experiment, room)

    def _new_lattice(self, kernel: Kernel, room: int) -> Lattice[Any]:
        row = KERNELS[kernel]
        name = row.lattice_in_lanes if self.lanes > 1 and row.lattice_in_lanes else row.lattice
        return getattr(lattices, name)(self.experiment.model, room)

    def _idle_or_new(self, kernel: Kernel, room: int) -> Lattice[Any]:
        try:
            return self._idle_lattices.get_nowait()
        except Empty:
            return self._new_lattice(kernel, room)

    def _run(self, kernel: Kernel, lattice: Lattice[Any], *arguments: Any) -> bool:
        """False if a run outgrew the lattice, or was cancelled."""
        loop = getattr(loops, KERNELS[kernel].loop)
        return bool(call(loop, lattice, Rules.of(self.experiment.model), *arguments))


def new_engine(experiment: Experiment) -> Engine | RareEngine:
    return RareEngine(experiment) if experiment.rare else Engine(experiment)


engine_for = lru_cache(maxsize=8)(new_engine)


def try_out(kernel: Kernel, may_compile: bool) -> bool:
    """Run a kernel on its sample, which loads or compiles it. False if it may not be compiled."""
    originals = {copying: original for original, copying in COPYING.items()}
    row = KERNELS[originals.get(kernel, kernel)]
    try:
        with contextlib.nullcontext() if may_compile else from_cache_only():
            if row.loop is Loop.RECORD:
                record_history(row.sample.model, 0, 0, row.sample.steps)
            elif kernel in originals:
                Engine(row.sample).states(0, range(1), most_sites=1)
            else:
                new_engine(row.sample).tally(0, range(1))
    except NotCached:
        return False
    return True
