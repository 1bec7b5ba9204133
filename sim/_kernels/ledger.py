"""The measurements: the counters that kernels fill, and how they become a Tally.

To add an observable, name it in `Observable`, count it in `Ledger.record`, and give its table in
`to_tally`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._experiment import Experiment
from sim._kernels.bits import plus, signed, times, times_high, unsigned
from sim._kernels.jit import inline, inline_methods
from sim._observables import AT_SNAPSHOTS, Observable
from sim._runset import BLOCKS, RunSet, Span
from sim._tally import Extreme, Table, Tally, squares_of

Words = NDArray[np.int64]

# The columns of `Ledger.scalars`. A count takes three: its sum, and two words of summed squares.
ORIGIN, AGENT, CORRUPTED, MSD, COLUMNS = 0, 1, 2, 5, 8
# The columns of `Ledger.windows`: the sites of a profile, and where their counters start.
REACH, STRIDE, OFFSET = range(3)


@inline_methods
class Ledger(NamedTuple):
    """A kernel halts at each of the `stops`. `row` is a run's place in `runs`."""

    runs: Words
    stops: Words
    snapshot_at: Words  # [stop]: the number of its snapshot, or -1
    windows: Words  # [snapshot, :], empty without a profile or a correlation
    patch: int  # 0 if it is not observed
    wants_msd: bool
    wants_visits: bool
    wait_stops: Words
    origin_bits: Words  # [stop], of the current run
    scalars: Words  # [block, stop, :]
    sites: Words  # [block, the origin's bit, point]: runs in which the site was corrupted
    changes: Words  # [block, wait, stop]: runs in which the origin's bit differs between the two
    patches: Words  # [row, snapshot]: corrupted bits in the patch
    visits: Words  # [row, snapshot]
    final: Words  # [row]: corrupted bits at the last step

    def record(self, lattice: Any, agent: Any, row: int, stop: int) -> None:
        block = unsigned(self.runs[unsigned(row)] & BLOCKS - 1)
        origin = lattice.bit_on_axis(0)
        self.origin_bits[unsigned(stop)] = origin
        scalars = self.scalars[block, unsigned(stop)]
        scalars[ORIGIN] += origin
        scalars[AGENT] += lattice.bit_under(agent)
        _add_count(scalars, CORRUPTED, agent.corrupted)
        if self.wants_msd:
            _add_count(scalars, MSD, lattice.squared_distance(agent))
        snapshot = self.snapshot_at[unsigned(stop)]
        if snapshot >= 0:
            self.visits[row, snapshot] = agent.visits
            low, high = lattice.extent()
            for x in range(max(low, -(self.patch // 2)), min(high + 1, (self.patch + 1) // 2)):
                self.patches[row, snapshot] += lattice.bit_on_axis(x)
            if len(self.windows):
                _add_profile(lattice, self.windows[snapshot], low, high, self.sites[block, origin])

    def close_run(self, agent: Any, row: int) -> None:
        self.final[row] = agent.corrupted
        for wait in range(len(self.wait_stops)):
            changes = self.changes[self.runs[row] & BLOCKS - 1, wait]
            then = self.origin_bits[self.wait_stops[wait]]
            for stop in range(len(self.stops)):
                changes[stop] += then ^ self.origin_bits[stop]


@inline
def _add_count(scalars: Words, column: int, count: int) -> None:
    square = times(count, count)
    low = plus(scalars[column + 1], square)
    scalars[column] += count
    scalars[column + 1] = low
    scalars[column + 2] += times_high(count, count) + signed(unsigned(low) < unsigned(square))


@inline
def _add_profile(lattice: Any, window: Words, low: int, high: int, counters: Words) -> None:
    reach, stride = window[REACH], window[STRIDE]
    first, last = -(min(-low, reach) // stride), min(high, reach) // stride
    centre = window[OFFSET] + reach // stride
    for n in range(first, last + 1):
        counters[unsigned(centre + n)] += lattice.bit_on_axis(n * stride)


def new_ledger(experiment: Experiment, runs: range) -> Ledger:
    observe = set(experiment.observe)
    snapshots = experiment.snapshots if observe & set(AT_SNAPSHOTS) else ()
    waits = experiment.wait if Observable.AUTOCORRELATION in observe else ()
    stops = np.array(sorted({*experiment.times, *snapshots, *waits, experiment.steps}), np.int64)
    snapshot_at = np.full(len(stops), -1, np.int64)
    snapshot_at[np.searchsorted(stops, snapshots)] = range(len(snapshots))
    windows, points = [], 0
    if observe & {Observable.PROFILE, Observable.CORRELATION}:
        for sites in map(experiment.sites, snapshots):
            windows.append((sites[-1], sites.step, points))
            points += len(sites)
    # One block after another, so that the counters in use stay in the processor's cache.
    order = [np.arange(first, runs.stop, BLOCKS, dtype=np.int64) for first in runs[:BLOCKS]]
    return Ledger(
        runs=np.concatenate(order),
        stops=stops,
        snapshot_at=snapshot_at,
        windows=np.array(windows, np.int64).reshape(-1, 3),
        patch=experiment.patch if Observable.PATCH in observe else 0,
        wants_msd=Observable.MSD in observe,
        wants_visits=Observable.VISITS in observe,
        wait_stops=np.searchsorted(stops, waits).astype(np.int64),
        origin_bits=np.zeros(len(stops), np.int64),
        scalars=np.zeros((BLOCKS, len(stops), COLUMNS), np.int64),
        sites=np.zeros((BLOCKS, 2, points), np.int64),
        changes=np.zeros((BLOCKS, len(waits), len(stops)), np.int64),
        patches=np.zeros((len(runs), len(snapshots)), np.int64),
        visits=np.zeros((len(runs), len(snapshots)), np.int64),
        final=np.zeros(len(runs), np.int64),
    )


def to_tally(experiment: Experiment, ledger: Ledger, seed: int, runs: range) -> Tally:
    tables: dict[str, Table] = {}
    scalars = ledger.scalars[:, np.searchsorted(ledger.stops, experiment.times)]
    for observable in experiment.observe:
        name = observable.value
        match observable:
            case Observable.M_ORIGIN | Observable.M_AGENT:
                tables[name] = scalars[..., ORIGIN if name == "m_origin" else AGENT].copy()
            case Observable.CORRUPTED | Observable.MSD:
                column = CORRUPTED if name == "corrupted" else MSD
                words = scalars[..., column : column + 3].astype(np.uint64).astype(object)
                tables[name] = words[..., 0]
                tables[squares_of(observable)] = words[..., 1] + (words[..., 2] << 64)
            case Observable.PROFILE:
                tables[name] = ledger.sites.sum(axis=1)
            case Observable.CORRELATION:  # -1 where just one of the two bits is corrupted
                widths = np.diff(ledger.windows[:, OFFSET], append=ledger.sites.shape[2])
                origin = np.repeat(ledger.scalars[:, ledger.snapshot_at >= 0, ORIGIN], widths, 1)
                tables[name] = ledger.sites[:, 0] + origin - ledger.sites[:, 1]
            case Observable.PATCH:
                tables[name] = _histograms(ledger.patches, experiment.patch + 1)
            case Observable.VISITS:
                tables[name] = _histograms(ledger.visits, ledger.visits.max() + 1)
            case Observable.AUTOCORRELATION:
                t, wait = experiment.points(observable)
                waits = np.searchsorted(experiment.wait, np.asarray(wait))
                tables[name] = ledger.changes[:, waits, np.searchsorted(ledger.stops, t)]
    least, most = (
        Extreme(int(count), seed, int(ledger.runs[ledger.final == count].min()))
        for count in (ledger.final.min(), ledger.final.max())
    )
    return Tally(RunSet((Span(seed, runs.start, runs.stop),)), tables, least, most)


def _histograms(values: Words, bins: int) -> Words:
    return np.array([np.bincount(column, minlength=bins) for column in values.T], np.int64)
