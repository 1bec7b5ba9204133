"""The corrupted sites of many runs in one list, for a picture that adds them up."""

import numpy as np

from sim._one_run.bins import Integers
from sim.declarations import Experiment


def corrupted_sites(
    experiment: Experiment, seed: int, runs: range, most: int
) -> tuple[Integers, Integers] | None:
    """An entry for each corrupted bit of each run, at each of the experiment's `times`.

    Returns the index of each entry's time, and the sites as [entry, axis]. None if there are more
    than `most` entries.
    """
    from sim._kernels.engine import Engine, engine_for  # numba takes a third of a second to import

    engine = engine_for(experiment)
    assert isinstance(engine, Engine)  # replicas have no states
    listing = engine.states(seed, runs, most)
    if listing is None or listing.sites is None:
        return None
    states = np.argsort(listing.starts, axis=None)  # in the order of their lists
    moments = np.repeat(states % len(experiment.times), listing.counts.ravel()[states])
    return moments, listing.sites.T
