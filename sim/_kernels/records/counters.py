"""The measurements: the counters that kernels fill, and how they become a Tally."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.lattices.protocols import Agent, Lattice, Position
from sim._kernels.primitives.bits import ALL, below, plus, times, times_high, unsigned
from sim._kernels.primitives.lanes import (
    Lanes,
    add_to,
    any_lane,
    lanes_in,
    like,
    load,
    look_up,
    maximum,
    minimum,
    rarely,
    store,
    where,
    zeros,
)
from sim._tallies.runset import BLOCKS, RunSet, Span
from sim._tallies.tally import Extreme, Tally, tables_of
from sim.declarations import Experiment, InputError, Observable
from sim.declarations.kinds.arrays import TallyTable
from sim.declarations.kinds.count import squares_of

# The columns of `Counters.scalars`. A count takes three: its sum, and two words of summed squares.
ORIGIN, AGENT, CORRUPTED, MSD, COLUMNS = 0, 1, 2, 5, 8
# The columns of `Counters.windows`: the sites of a profile, and where their counters start.
REACH, STRIDE, OFFSET = range(3)
_HALF = 32  # the bits in half a word, which are enough to count the runs of a chunk


@inline_methods
class Counters(NamedTuple):
    """A kernel takes the `rows` in turn, and measures at each of the `moments`.

    Row r is run `base` + r. A kernel with lanes takes the following rows with it, and since those
    are in the following blocks, the last axis of every counter lines up with the lanes. A *group*
    is the blocks that are counted at once: one for each lane.
    """

    base: int
    wanted: tuple[int, int]  # the range of rows to count; the others just fill lanes
    rows: NDArray[np.int64]
    moments: NDArray[np.int64]
    snapshot_at: NDArray[np.int64]  # [moment]: the number of its snapshot, or -1
    windows: NDArray[np.int64]  # [snapshot, :], empty without a profile or a correlation
    patch: int  # 0 if it is not observed
    wants_msd: bool
    wants_visits: bool
    wait_moments: NDArray[np.int64]
    origin_bits: NDArray[np.int64]  # [moment, lane], flat, of the current runs
    scalars: NDArray[np.int64]  # [group, moment, column, lane], flat
    sites: NDArray[np.int64]  # [group, point, lane], flat in its last two axes: see `_add_profile`
    # [wait, moment, block]: runs in which the origin's bit differs between the two times
    changes: NDArray[np.int64]
    patches: NDArray[np.int64]  # [snapshot, row]: corrupted bits in the patch
    visits: NDArray[np.int64]  # [snapshot, row]
    damage: NDArray[np.int64]  # [snapshot, row]: corrupted bits
    final: NDArray[np.int64]  # [row]: corrupted bits at the last step

    def record(
        self, lattice: Lattice[Position], agent: Agent[Position], row: int, moment: int
    ) -> None:
        rows, position = row + lattice.lanes(), agent.position
        lanes, counts = lanes_in(rows), like(rows, ALL)
        if lanes > 1:
            counts = where((rows >= self.wanted[0]) & (rows < self.wanted[1]), ALL, 0)
        group = ((self.base + row) & (BLOCKS - 1)) // lanes
        at = lanes * COLUMNS * (group * len(self.moments) + moment)
        origin, corrupted = lattice.bit_on_axis(0) & counts, lattice.corrupted(agent)
        store(self.origin_bits, lanes * moment, origin)
        add_to(self.scalars, at + lanes * ORIGIN, origin)
        add_to(self.scalars, at + lanes * AGENT, lattice.bit_at(position) & counts)
        _add_count(self.scalars, at + lanes * CORRUPTED, corrupted & counts)
        if self.wants_msd:
            _add_count(self.scalars, at + lanes * MSD, lattice.squared_distance(position) & counts)
        snapshot = look_up(self.snapshot_at, moment)
        if rarely(snapshot >= 0):
            store(self.visits[snapshot], row, agent.visits)
            store(self.damage[snapshot], row, corrupted)
            low, high = lattice.extent()
            in_patch, half = like(rows, 0), self.patch // 2
            for x in range(maximum(low, -half), minimum(high + 1, self.patch - half)):
                in_patch += lattice.bit_on_axis(x)
            store(self.patches[snapshot], row, in_patch)
            if len(self.windows):
                weight = counts & (1 << (_HALF * origin))
                _add_profile(lattice, self.windows[snapshot], low, high, self.sites[group], weight)

    def record_position(
        self, lattice: Lattice[Position], position: Position, row: int, moment: int, number: int
    ) -> None:
        """No observable asks where each of several agents is. `Copies` needs this method."""

    def close_run(self, lattice: Lattice[Position], agent: Agent[Position], row: int) -> None:
        block, corrupted = (self.base + row) & (BLOCKS - 1), lattice.corrupted(agent)
        store(self.final, row, corrupted)
        lanes = lanes_in(corrupted)
        for wait in range(len(self.wait_moments)):
            then = load(self.origin_bits, lanes * self.wait_moments[wait], corrupted)
            for moment in range(self.wait_moments[wait], len(self.moments)):
                now = load(self.origin_bits, lanes * moment, then)
                add_to(self.changes[wait, unsigned(moment)], block, then ^ now)


@inline
def _add_count(scalars: NDArray[np.int64], at: int, count: Lanes) -> None:
    """Add a count to one column, and its square to the next two."""
    add_to(scalars, at, count)
    square, column = times(count, count), lanes_in(count)
    low = plus(load(scalars, at + column, count), square)
    store(scalars, at + column, low)
    carry = below(low, square)
    if rarely(any_lane(carry | (count >> 32))):
        add_to(scalars, at + 2 * column, times_high(count, count) + carry)


@inline
def _add_profile(
    lattice: Lattice[Position],
    window: NDArray[np.int64],
    low: int,
    high: int,
    sites: NDArray[np.int64],
    weight: Lanes,
) -> None:
    """Count corrupted sites: in a word's lower half if the origin is clean, else in its upper."""
    reach, stride = window[REACH], window[STRIDE]
    first, last = -(minimum(-low, reach) // stride), minimum(high, reach) // stride
    centre = window[OFFSET] + reach // stride
    for n in range(first, last + 1):
        add_to(
            sites,
            lanes_in(weight) * (centre + n),
            where(lattice.bit_on_axis(n * stride), weight, 0),
        )


def new_counters(experiment: Experiment, runs: range, lanes: int = 1) -> Counters:
    observe = set(experiment.observe)
    snapshots = experiment.snapshots if any(o.schedule == "snapshots" for o in observe) else ()
    waits = experiment.wait if Observable.AUTOCORRELATION in observe else ()
    moments = np.array(sorted({*experiment.times, *snapshots, *waits, experiment.steps}), np.int64)
    snapshot_at = np.full(len(moments), -1, np.int64)
    snapshot_at[np.searchsorted(moments, snapshots)] = range(len(snapshots))
    windows, points = [], 0
    if observe & {Observable.PROFILE, Observable.CORRELATION}:
        for sites in map(experiment.sites, snapshots):
            windows.append((sites[-1], sites.step, points))
            points += len(sites)
    base = runs.start - runs.start % lanes
    rows = runs.stop - base
    # The rows are taken block by block, so that the counters in use stay in the processor's cache.
    order = [np.arange(first, rows, BLOCKS, dtype=np.int64) for first in range(0, BLOCKS, lanes)]
    return Counters(
        base=base,
        wanted=(runs.start - base, rows),
        rows=np.concatenate(order),
        moments=moments,
        snapshot_at=snapshot_at,
        windows=np.array(windows, np.int64).reshape(-1, 3),
        patch=experiment.patch if Observable.PATCH in observe else 0,
        wants_msd=Observable.MSD in observe,
        wants_visits=Observable.VISITS in observe,
        wait_moments=np.searchsorted(moments, waits).astype(np.int64),
        origin_bits=zeros(len(moments) * lanes),
        scalars=zeros(BLOCKS * len(moments) * COLUMNS),
        sites=zeros(BLOCKS // lanes, lanes * points),
        changes=zeros(len(waits), len(moments), BLOCKS),
        patches=zeros(len(snapshots), rows + lanes),
        visits=zeros(len(snapshots), rows + lanes),
        damage=zeros(len(snapshots), rows + lanes),
        final=zeros(rows + lanes),
    )


def to_tally(experiment: Experiment, counters: Counters, seed: int, runs: range) -> Tally:
    """Spins and counts are summed already, for speed. The others have a reading for each run."""
    wanted = slice(*counters.wanted)
    by_moment = _by_block(counters.scalars, counters).reshape(BLOCKS, -1, COLUMNS)
    scalars = by_moment[:, np.searchsorted(counters.moments, experiment.times)]
    sites = _by_block(counters.sites, counters)
    with_origin, without_origin = sites >> _HALF, sites & (2**_HALF - 1)
    readings = {  # [time, row]
        Observable.PATCH: counters.patches,
        Observable.VISITS: counters.visits,
        Observable.DAMAGE: counters.damage,
    }
    tables: dict[str, TallyTable] = {}
    for observable in experiment.observe:
        name = observable.value
        match observable:
            case _ if observable in readings:
                of_each_run = readings[observable][:, wanted].T
                tables |= tables_of(experiment, observable, runs.start, of_each_run)
            case Observable.M_ORIGIN:
                tables[name] = scalars[..., ORIGIN].copy()
            case Observable.M_AGENT:
                tables[name] = scalars[..., AGENT].copy()
            case Observable.CORRUPTED:
                tables |= _count_tables(name, scalars[..., CORRUPTED:])
            case Observable.MSD:
                tables |= _count_tables(name, scalars[..., MSD:])
            case Observable.PROFILE:
                tables[name] = with_origin + without_origin
            case Observable.CORRELATION:  # -1 where just one of the two bits is corrupted
                widths = np.diff(counters.windows[:, OFFSET], append=sites.shape[1])
                origin = np.repeat(by_moment[:, counters.snapshot_at >= 0, ORIGIN], widths, 1)
                tables[name] = without_origin + origin - with_origin
            case Observable.AUTOCORRELATION:
                t, wait = experiment.points(observable)
                waits = np.searchsorted(experiment.wait, np.asarray(wait))
                moments = np.searchsorted(counters.moments, t)
                tables[name] = counters.changes[waits, moments].T.copy()
            case Observable.SURVIVAL:
                pass  # `until_loss` finds it
            case _:
                raise InputError("observe", f"cannot have {name}: the engine does not count it")
    final = counters.final[wanted]
    least = Extreme(int(final.min()), seed, runs[int(final.argmin())])
    most = Extreme(int(final.max()), seed, runs[int(final.argmax())])
    return Tally(RunSet((Span(seed, runs.start, runs.stop),)), tables, least, most)


def _by_block(sums: NDArray[np.int64], counters: Counters) -> NDArray[np.int64]:
    """From the layout [group, :, lane] to [block, :]."""
    groups = len(counters.sites)
    return sums.reshape(groups, -1, BLOCKS // groups).swapaxes(1, 2).reshape(BLOCKS, -1)


def _count_tables(name: str, columns: NDArray[np.int64]) -> dict[str, TallyTable]:
    """The first three columns are those that `_add_count` fills."""
    total, low, high = np.moveaxis(columns[..., :3].astype(np.uint64).astype(object), -1, 0)
    return {name: total.copy(), squares_of(name): low + (high << 64)}
