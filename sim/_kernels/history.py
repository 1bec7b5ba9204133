"""Record one run by a kernel. It gives what `sim._plain.measuring.record` gives."""

import numpy as np
from numpy.typing import NDArray

from sim._kernels.choice import require_kernel
from sim._kernels.compiler.jit import call
from sim._kernels.lattices.coded import CodedLattice, new_coded, scrubs_of
from sim._kernels.lattices.protocols import NEVER, NO_ROOM
from sim._kernels.lattices.sparse import new_sparse, used_sites
from sim._kernels.loops.by_turn import record_run
from sim._kernels.loops.rules import Rules
from sim._plain.history import History
from sim.declarations import Model


def record_history(model: Model, seed: int, run: int, steps: int) -> History:
    require_kernel(model)
    slots = np.empty((steps + 1, model.agents), np.int32)
    events = np.empty((steps, model.agents), np.int8)
    turns, lifetime = steps * model.agents, NO_ROOM
    # Room for every turn is too much where the agent keeps coming back.
    room = turns // (256 if model.dim == 1 or model.width else 6) + 1
    room = max(room, min(turns, 2**13 - 2**8))  # a short run should not start twice
    while lifetime == NO_ROOM:
        lattice = new_coded(model, room, turns + 1) if model.code else new_sparse(model, room, 0)
        lifetime = call(record_run, lattice, Rules.of(model), seed, run, slots, events)
        room *= 2
    if isinstance(lattice, CodedLattice):
        (used, sites), (times, scrubbed) = _visited(lattice, slots), scrubs_of(lattice).T
    else:
        (used, sites), (times, scrubbed) = used_sites(lattice), np.zeros((2, 0), np.int32)
    number = np.empty(used.max() + 1, np.int32)
    number[used] = np.arange(len(used))
    scrubs = np.column_stack([times, number[scrubbed]])[np.lexsort([number[scrubbed], times])]
    return History(sites, number[slots], events, scrubs, None if lifetime == NEVER else lifetime)


def _visited(
    lattice: CodedLattice, slots: NDArray[np.int32]
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The positions in order of first visit, and their coordinates. A bias knows further sites."""
    sites, rows = lattice.sites, slots.ravel() // lattice.sites.row_length
    first_visits = np.full(len(sites.numbers), len(rows))
    np.minimum.at(first_visits, rows, np.arange(len(rows)))
    rows = rows[np.sort(first_visits[first_visits < len(rows)])]
    coordinates = sites.numbers[rows, None] // sites.strides % sites.shape
    return rows * sites.row_length, coordinates.astype(np.int32, order="F")
