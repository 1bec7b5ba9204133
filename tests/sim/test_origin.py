"""Where the agent starts in a memory. test_kernels.py holds every kernel to the twin's origin."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import chisquare

import sim
from sim import Experiment, InputError, Model, Run, _streams
from sim._files.document import from_json, to_json
from sim._kernels.engine import Engine
from sim._plain import measuring
from sim.declarations import CodeLayout
from tests.sim import twin

RING = Model(dim=1, size=12, code="3/1", interleave=2)
RELEASED = Path(__file__).parents[1] / "data/release-1.1"


@pytest.mark.parametrize(
    ("model", "survival", "mean"),
    [
        (RING, {3: 0.75, 5: 0.625, 10: 0.27539062}, 8.284251),
        (replace(RING, origin="random"), {3: 2 / 3, 5: 0.4375, 10: 0.19075521}, 6.850502),
        (
            Model(size=6, width=2, code="3/1", origin="random"),
            {2: 2 / 3, 5: 0.30729167, 10: 0.07934825},
            4.825057,
        ),
    ],
)
def test_survival_has_the_check_values(model, survival, mean):
    result = sim.simulate(Experiment(model, times=[*survival], steps=10_000), runs=200_000, seed=1)
    found, lifetime = result["survival"], result.lifetime
    assert (np.abs(found.mean - [*survival.values()]) <= 4 * found.stderr).all()
    assert abs(lifetime.mean - mean) < 4 * lifetime.mean_error < 0.1


@pytest.mark.parametrize(
    ("interleave", "scrub", "mean", "error"),
    [
        (1, None, 3.24, 0.01),
        (2, None, 9.17, 0.02),
        (4, None, 30.90, 0.06),
        (8, None, 110.6, 0.3),
        (16, None, 391, 1),
        (8, 16, 5_370, 60),
    ],
)
def test_secded_has_the_sampled_lifetimes_from_a_random_site(interleave, scrub, mean, error):
    design = {"code": "secded", "interleave": interleave, "scrub": scrub, "origin": "random"}
    experiment = Experiment(Model(size=1152, width=32, **design), steps=10**6)
    lifetime = sim.simulate(experiment, runs=10_000, seed=1).lifetime
    assert abs(lifetime.mean - mean) < 4 * math.hypot(error, lifetime.mean_error)


def test_a_random_origin_is_uniform_and_is_that_of_the_twin():
    model = Model(size=7, width=3, code="5/1", origin="random")
    origins = [_streams.origin_of(model, 1, run) for run in range(2_100)]
    assert chisquare(np.bincount(origins, minlength=21)).pvalue > 1e-4
    for run in range(5):
        own = Run(model, seed=1, index=run, steps=1).origin_site
        assert own == origins[run] == twin.Twin(model, 1, run).origin_site


def test_the_kernel_rejects_the_words_that_would_favour_some_sites():
    """In so vast a memory one word in 41 is rejected, and another origin gives another lifetime."""
    model = Model(size=10**9, code="2/1", origin="random")
    sites, runs = 10**18, range(600)
    words = [next(twin.stream(1, run, 0, twin.ORIGIN)) for run in runs]
    rejected = [run for run in runs if words[run] * sites % 2**64 < 2**64 % sites]
    assert len(rejected) > 5
    for run in rejected:
        assert _streams.origin_of(model, 1, run) == twin.Twin(model, 1, run).origin_site
    experiment = Experiment(model, steps=100)
    assert Engine(experiment).tally(1, runs) == measuring.tally(experiment, 1, runs)


def test_the_origin_moves_the_words_and_leaves_the_walk():
    model = Model(size=13, width=9, code="5x2/1", interleave=3, q=0.7, agents=2, start="paper")
    runs = [Run(replace(model, origin=site), seed=2, steps=300) for site in (0, 41, 116, "random")]
    for run in runs:
        run.seek(300)
        assert np.array_equal(run.sites, runs[0].sites) and np.array_equal(run.flips, runs[0].flips)
    assert len({run.lifetime for run in runs}) > 1
    assert [run.origin_site for run in runs[:3]] == [0, 41, 116]


def test_a_layout_turns_a_runs_coordinates_into_numbers_and_back():
    layout = CodeLayout.of(Model(dim=3, size=5, width=3, code="4/1")).seen_from(4 + 5 * 1 + 15 * 2)
    assert layout.number(np.array([[0, 0, 0], [1, 0, 0], [0, 2, 1]])).tolist() == [39, 35, 4]
    assert layout.number((1, 0, 0)) == 35
    sites = layout.coordinates(np.arange(45))
    assert layout.number(sites).tolist() == list(range(45))
    assert (sites.min(axis=0).tolist(), sites.max(axis=0).tolist()) == ([0, 0, 0], [4, 2, 2])


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"code": None, "interleave": 1, "origin": 3}, "origin needs a code"),
        ({"size": None, "code": None, "interleave": 1, "origin": "random"}, "origin needs a code"),
        ({"origin": 12}, "from 0 to 11 in this memory"),
        ({"origin": -1}, "counted from 0, or random, not -1"),
        ({"origin": 1.5}, "counted from 0, or random, not 1.5"),
        ({"origin": "middle"}, "the number of a site"),
    ],
)
def test_an_origin_that_cannot_be_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        replace(RING, **given)


@pytest.mark.parametrize("origin", [5, "random"])
def test_a_file_keeps_its_origin_and_does_not_merge_with_another(origin):
    plans = Experiment(replace(RING, origin=origin)), Experiment(RING)
    result, other = (sim.simulate(plan, runs=9, seed=seed) for seed, plan in enumerate(plans))
    assert from_json(to_json(result)).experiment.model.origin == origin
    with pytest.raises(InputError, match="origin"):
        result + other


@pytest.mark.parametrize("name", ["line", "ring", "code", "scrub"])
def test_a_file_without_an_origin_is_written_as_the_release_wrote_it(name):
    text = (RELEASED / f"{name}.json").read_text()
    again = to_json(from_json(text), json.loads(text)["command"])
    now, then = ([n for n in each.splitlines() if '"versions"' not in n] for each in (again, text))
    assert now == then
