"""Add paths and visits to copied states, for agents on a line or a ring without a bias."""

import numpy as np

from sim._one_run.states import Batch, Ints
from sim.declarations import Model


def with_paths(batch: Batch, model: Model, seed: int) -> Batch:
    from sim._kernels.paths import line_paths  # numba takes a third of a second to import

    runs, times = _runs_and_times(batch)
    paths = line_paths(model, seed, runs, int(times[-1]))
    paths.flags.writeable = False  # the states of a run share its path
    return batch._replace(paths=[path[: t + 1] for path in paths for t in times.tolist()])


def with_visits(batch: Batch, model: Model, seed: int) -> Batch:
    """The batch lists the corrupted sites. The one that is returned lists the visited ones."""
    from sim._kernels.paths import line_visits

    first_sites, counts, jumps = line_visits(model, seed, *_runs_and_times(batch))
    starts = np.cumsum(counts) - counts
    sites = np.arange(len(jumps)) + np.repeat(first_sites - starts, counts)
    corrupted = batch.sites[0] - np.repeat(first_sites, batch.counts)  # within each state's list
    if model.size:
        sites %= model.size
        corrupted %= model.size
    spins = np.ones(len(jumps), np.int8)
    spins[np.repeat(starts, batch.counts) + corrupted] = -1
    return batch._replace(
        counts=counts, sites=sites.astype(np.int32)[None], spins=spins, visits=jumps
    )


def _runs_and_times(batch: Batch) -> tuple[range, Ints]:
    """A batch has consecutive runs, each at the same times."""
    runs = range(batch.runs[0], batch.runs[-1] + 1)
    return runs, batch.times[: len(batch.times) // len(runs)]
