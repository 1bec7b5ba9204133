"""The mean is, count for count, what a plain loop over `sim.Run` gives."""

import threading
import time
from collections import Counter
from concurrent.futures import Future

import numpy as np
import pytest

import sim
from batui.live import sampler
from batui.live.mean import sums
from batui.live.setup import Setup
from sim._workers.compiling import load
from sim.internal import COPYING, Kernel, corrupted_sites, kernel_for

SEED, STEPS, RUNS = 3, 300, 43
COPIED = [
    {"dim": 1},
    {"dim": 1, "start": "clean", "agents": 3, "p": 0.6, "q": 0.7},
    {"dim": 1, "size": 14},
    {"dim": 2},
    {"dim": 2, "start": "clean", "agents": 2, "q": 0.5},
    {"dim": 2, "size": 9},
    {"dim": 2, "size": 9, "repair": 0.3},
    {"dim": 3},
    {"dim": 3, "width": 4, "agents": 2},
]
OTHERS = [
    {"dim": 1, "repair": 0.2, "agents": 2},
    {"dim": 2, "width": 4, "bias": -1},
    {"dim": 2, "width": 3},
    {"dim": 1, "size": 24, "code": "3/1", "interleave": 4, "scrub": 7},
    {"dim": 2, "size": 8, "code": "4/2", "scrub": 11, "agents": 2},
]


def looped(mean):
    """The counts of this mean, by (row, column) from the origin. On a line the row is a time."""
    model, counts = mean.model, Counter()
    for index in range(mean.runs):
        run = sim.Run(model, seed=SEED, index=index, steps=mean.steps)
        for t in mean.times.tolist() if model.dim == 1 else [mean.steps]:
            run.seek(t)
            for site in run.sites[run.spins < 0].tolist():
                x, *others = (
                    x - ring if ring and 2 * x >= ring else x
                    for x, ring in zip(site, model.rings, strict=True)
                )
                if not any(others[1:]):
                    row = round(others[0] / mean.spans[0]) if others else t
                    counts[row, round(x / mean.spans[1])] += 1
    return counts


def held(mean):
    height, width = mean.counts.shape
    rows = mean.times if mean.model.dim == 1 else np.arange(height) - height // 2
    return {(rows[y], x - width // 2): mean.counts[y, x] for y, x in np.argwhere(mean.counts)}


def sampled(ensemble=lambda: 0, is_seen=True, runs=RUNS, **model):
    """A sampler that has finished."""
    one = sampler.Sampler(Setup.of(**model, steps=STEPS, seed=SEED, runs=runs), ensemble)
    one.is_seen = is_seen
    going, cancelled = threading.Event(), threading.Event()
    going.set()
    one.start(going, cancelled)
    try:
        one.work.result(120)
    finally:
        cancelled.set()
    return one


@pytest.fixture
def lists(monkeypatch):
    """The runs that are asked of a copying kernel, which is ready from the second burst on."""

    def noted(experiment, seed, runs, most):
        asked.append(runs)
        return corrupted_sites(experiment, seed, runs, most)

    def record(*arguments):
        recorded.append(arguments)
        time.sleep(sampler.BURST_SECONDS)  # so that a burst of histories is of one run
        return sim.internal.record(*arguments[:4])

    asked, recorded = [], []
    monkeypatch.setattr(sampler, "corrupted_sites", noted)
    monkeypatch.setattr(sampler, "record", record)
    monkeypatch.setattr(sampler, "is_loaded", lambda kernel: bool(recorded) and load(kernel))
    monkeypatch.setattr(sampler, "BURST_SECONDS", 0.002)
    return asked


@pytest.mark.parametrize("side", [sums.SIDE, 3], ids=["whole", "coarsened"])
@pytest.mark.parametrize("model", COPIED + OTHERS, ids=str)
def test_it_equals_a_loop_over_the_runs(model, side, lists, monkeypatch):
    monkeypatch.setattr(sums, "SIDE", side)
    mean = sampled(**model).mean
    assert mean.runs == RUNS and held(mean) == looped(mean)
    assert (mean.spans[1] > 1) == (side == 3)
    assert bool(lists) == (model in COPIED)


def test_a_list_that_is_too_long_loses_no_run(lists, monkeypatch):
    monkeypatch.setattr(sampler, "MOST_SITES", 100)
    mean = sampled(dim=1).mean
    assert len(lists) == 1
    assert mean.runs == RUNS and held(mean) == looped(mean)


@pytest.mark.parametrize(
    ("is_seen", "loaded", "prepared"),
    [
        (True, {Kernel.LINE}, {Kernel.LINE_COPIES}),
        (True, set(), set()),
        (False, {Kernel.LINE}, set()),
    ],
)
def test_a_copying_kernel_is_prepared_only_to_be_seen_and_after_the_ensembles(
    is_seen, loaded, prepared, lists, monkeypatch
):
    asked = set()
    monkeypatch.setattr(sampler, "is_loaded", loaded.__contains__)
    monkeypatch.setattr(sampler, "in_preparation", lambda kernel: asked.add(kernel) or Future())
    monkeypatch.setattr(sampler, "RUNS_TO_COMPILE", 2)
    assert sampled(lambda: 3, is_seen, runs=3, dim=1).mean.runs == 3
    assert asked == prepared


def test_unseen_it_stays_behind_the_ensemble(lists):
    def ensemble():
        """It has 20 runs until the sampler has caught up."""
        return RUNS if lists and lists[-1].stop >= 20 else 20

    assert sampled(ensemble, is_seen=False, dim=2).mean.runs == RUNS
    assert 20 in [runs.stop for runs in lists]


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_the_kernel_that_is_prepared_is_the_one_that_copies(dim):
    from sim._kernels.compiler import jit

    experiment = sums.Sum(sim.Model(dim=dim), 10_000).experiment
    load(COPYING[kernel_for(experiment)])
    before = set(jit._compiled)
    assert corrupted_sites(experiment, SEED, range(3), 10**6)
    assert set(jit._compiled) == before


def test_a_box_has_the_share_of_its_sites_even_where_a_ring_ends():
    torus = sim.Model(size=8)  # its places are -4 to 3, so these bins have 3, 3 and 2 each way
    sites = np.outer([3, 3, 2], [3, 3, 2])
    chances = np.arange(9).reshape(3, 3) / 10
    counts = np.rint(10 * sites * chances).astype(np.int64)
    mean = sums.Mean(torus, 5, 10, counts, (3, 3), np.array([5]))
    edges = np.arange(-4.501, 4)
    bins = [0, 0, 0, 1, 1, 1, 2, 2]
    assert mean.chances(edges, edges) == pytest.approx(chances[np.ix_(bins, bins)])
    assert mean.chances(edges[[0, -1]], edges[[0, -1]]) == pytest.approx(counts.sum() / 640)


def test_a_line_has_no_steps_between_its_times():
    times = sums.Sum(sim.Model(dim=1), 10_000).mean().times
    mean = sums.Mean(sim.Model(dim=1), 10_000, 10_000, times[:, None], (1, 1), times)
    edges = np.linspace(10_000, 0, 601)
    beside, middle = mean.chances(np.array([-1.5, -0.5, 0.5]), edges).T
    assert middle == pytest.approx((edges[:-1] + edges[1:]) / 20_000, abs=1e-4)
    assert not beside.any()


def test_a_line_keeps_the_times_just_before_and_after_each_scrub():
    memory = sim.Model(dim=1, size=24, code="3/1", scrub=4_000)
    assert {3_999, 4_000, 7_999, 8_000} < set(sums.Sum(memory, 10_000).mean().times)
