"""Copies of the runs' states, which a kernel fills in the place of `Counters`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline_methods
from sim._kernels.lattices.protocols import Agent, Lattice, Position
from sim._kernels.primitives.lanes import LANES, maximum, minimum, store, zeros
from sim.declarations import Experiment


@inline_methods
class Copies(NamedTuple):
    """The first five fields, and the methods, are those that a kernel uses of `Counters`."""

    base: int
    wanted: tuple[int, int]
    rows: NDArray[np.int64]
    moments: NDArray[np.int64]
    wants_visits: bool
    at_once: int  # the runs that a row stands for: one, or one in each lane
    positions: NDArray[np.int64]  # [moment, agent, axis, row]
    counts: NDArray[np.int64]  # [moment, row]: corrupted bits
    starts: NDArray[np.int64]  # [moment, row]: where their list begins in `sites`
    sites: NDArray[np.int32]  # [axis, entry]
    filled: NDArray[np.int64]  # [1]: the entries so far, even those that `sites` has no room for

    def record(
        self, lattice: Lattice[Position], agent: Agent[Position], row: int, moment: int
    ) -> None:
        self.record_position(lattice, agent.position, row, moment, 0)
        store(self.counts[moment], row, lattice.corrupted(agent))
        for own in range(maximum(row, self.wanted[0]), minimum(row + self.at_once, self.wanted[1])):
            self.starts[moment, own] = start = self.filled[0]
            self.filled[0] += self.counts[moment, own]
            if self.filled[0] <= self.sites.shape[1]:
                lattice.list_corrupted(own - row, self.sites, start)

    def record_position(
        self, lattice: Lattice[Position], position: Position, row: int, moment: int, number: int
    ) -> None:
        for axis in range(len(self.sites)):
            store(self.positions[moment, number, axis], row, lattice.coordinate(position, axis))

    def close_run(self, lattice: Lattice[Position], agent: Agent[Position], row: int) -> None:
        pass


class Listing(NamedTuple):
    """The agents and the corrupted sites of some runs, at some times.

    Each state has a list of its corrupted sites. The lists follow one another in `sites` without
    gaps. Neither the lists nor the sites within a list are in any particular order.
    """

    positions: NDArray[np.int64]  # [run, time, agent, axis]
    counts: NDArray[np.int64]  # [run, time]: the length of a state's list
    starts: NDArray[np.int64]  # [run, time]: where it begins
    sites: NDArray[np.int32] | None  # [axis, entry]; None if there were too many


def new_copies(experiment: Experiment, runs: range, lanes: int, most_sites: int) -> Copies:
    model = experiment.model
    moments = np.array(experiment.times, np.int64)
    base = runs.start - runs.start % lanes
    rows = runs.stop - base
    return Copies(
        base=base,
        wanted=(runs.start - base, rows),
        rows=np.arange(0, rows, lanes, dtype=np.int64),
        moments=moments,
        wants_visits=False,
        at_once=lanes,
        positions=zeros(len(moments), model.agents, model.dim, rows + LANES),
        counts=zeros(len(moments), rows + LANES),
        starts=zeros(len(moments), rows + LANES),
        sites=np.empty((model.dim, most_sites), np.int32),
        filled=zeros(1),
    )


def to_listing(copies: Copies) -> Listing:
    wanted = slice(*copies.wanted)
    filled = copies.filled[0]
    return Listing(
        np.moveaxis(copies.positions[..., wanted], -1, 0),
        copies.counts[:, wanted].T,
        copies.starts[:, wanted].T,
        copies.sites[:, :filled] if filled <= copies.sites.shape[1] else None,
    )
