"""The sampler of rare events, against check values, exact theory and plain runs."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

import sim
import theory
from sim._files.document import _checksum, from_json, to_json
from sim._kernels.rare import damage, drifting, loss, splitting
from sim._kernels.rare.replicas import RareEngine
from sim._tallies.runset import RunSet, Span
from sim._tallies.tally import Tally, tables_of
from sim.declarations import make_experiment, rare
from sim.declarations.kinds import renewal, weighted
from sim.internal import run_with_damage

Z = 4.5  # standard errors; few replicas have the wide tails of Student's law
CLEAN = {"start": "clean"}
SECDED = {"code": "secded", "width": 128}


@pytest.fixture
def replicas_of(monkeypatch):
    """Simulate with fewer walks in a replica than usual, which is as unbiased, and quicker."""

    def simulate(walks, runs=16, seed=1, **values):
        monkeypatch.setattr(rare, "_MOST_PER_BIN", walks)
        monkeypatch.setattr(rare, "_FEWEST_PER_BIN", min(walks, 16))
        experiment = make_experiment(values | {"rare": True})
        return sim.Result(experiment, RareEngine(experiment).tally(seed, range(runs)))

    return simulate


@pytest.fixture
def all_resolved(monkeypatch):
    """The check values lie deeper than the few replicas of a quick test would be trusted."""
    monkeypatch.setattr(weighted, "largest_relative_variance", lambda replicas: math.inf)


def z_at(estimate, values):
    """On a log scale, which suits rough means. A NaN passes no comparison."""
    chosen = estimate.where(np.isin(estimate.x, list(values)))
    return np.abs(np.log(chosen.mean / list(values.values()))) * chosen.mean / chosen.stderr


def test_the_law_of_the_damage_on_a_line(replicas_of, all_resolved):
    law = replicas_of(48, runs=8, dim=1, q=0.5, snapshots=400, **CLEAN)["damage"]
    values = {0: 4.8466e-7, 10: 0.053324, 80: 3.8670e-12, 160: 1.9633e-39, 240: 1.9167e-81}
    assert (z_at(law, values | {320: 4.1458e-141}) < Z).all()


def test_the_law_of_the_sites_left_on_a_line(replicas_of, all_resolved):
    law = replicas_of(32, runs=8, dim=1, repair=0, snapshots=400, **CLEAN)["damage"]
    assert (z_at(law, {3: 2.4892e-60, 5: 5.4859e-25, 200: 3.4727e-24}) < Z).all()


@pytest.mark.parametrize(
    ("dim", "t", "chance"),
    [(2, 72, 7.517046e-13), (3, 21, 49917327838734 / 6**20)],  # OEIS A001411 and A001412
)
def test_self_avoiding_walks(replicas_of, dim, t, chance):
    law = replicas_of(256, dim=dim, snapshots=t, **CLEAN)["damage"]
    assert z_at(law, {t: chance}) < Z


def test_the_deficit_at_the_ballistic_scale(replicas_of, all_resolved, monkeypatch):
    monkeypatch.setattr(rare, "DEFICIT_SIGMAS", 15)
    far = replicas_of(32, dim=1, q=0.002, snapshots=40_000, observe="deficit", **CLEAN)["deficit"]
    assert (z_at(far, {1000: 7.4830e-8, 2000: 1.0894e-24, 3000: 3.3208e-52}) < Z).all()
    assert z_at(far, {2000: 1.54e-23}) > Z  # Eq. 29


@pytest.mark.parametrize(
    ("interleave", "scrub", "walks", "mean", "its_error"),
    [
        (4, 5, 64, 640, 0),
        (16, 17, 128, 3.650722e10, 0),
        (16, 20, 64, 1.16e9, 0.01),
        (16, 32, 64, 1.27e6, 0.01),
        (32, 40, 128, 1.12e16, 0.01),
        (32, 64, 32, 2.07e10, 0.01),
    ],
)
def test_long_lifetimes(replicas_of, all_resolved, interleave, scrub, walks, mean, its_error):
    memory = {"size": 72 * interleave, "interleave": interleave, "scrub": scrub, **SECDED}
    found = replicas_of(walks, runs=10, **memory).lifetime
    assert abs(found.mean - mean) < Z * math.hypot(found.mean_error, its_error * mean)


def z_against_plain(rarely, values):
    """At each point that both resolve."""
    (name,) = rarely.experiment.observe
    plain_name = {"deficit": "profile"}.get(name, name)
    experiment = make_experiment(values | {"observe": plain_name})
    plain = sim.simulate(experiment, runs=4_000, seed=2, workers=1)
    if name == "survival":
        ours, theirs = rarely.lifetime, plain.lifetime
        return np.array([ours.mean - theirs.mean]) / math.hypot(ours.mean_error, theirs.mean_error)
    ours, theirs = rarely[name], plain[plain_name]
    if name == "deficit":
        theirs = replace(theirs, mean=1 - theirs.mean)
    theirs = theirs.where((theirs.mean > 0.02) & (theirs.stderr > 0) & (theirs.x >= 0))
    ours = ours.where(np.isin(ours.x, theirs.x))
    return (ours.mean - theirs.mean) / np.hypot(ours.stderr, theirs.stderr)


SHARED_VARIANTS = [
    *({"dim": dim, "q": 0.7} for dim in range(1, 7)),
    {"dim": 1, **CLEAN},
    {"dim": 1, "p": 0.4, "q": 0.3, "repair": 0.9},
    {"dim": 2, "width": 3, "repair": 0},
    {"dim": 3, "width": 1, "q": 0.5},
]
DAMAGE = {"observe": "damage", "snapshots": 14}
DEFICIT = {"observe": "deficit", "snapshots": 14}
LIFETIME = {"times": 10**6}
VARIANTS = [
    *(variant | plan for variant in SHARED_VARIANTS for plan in (DAMAGE, DEFICIT)),
    {"dim": 2, "size": 3, "q": 0.8} | DAMAGE,
    {"dim": 1, "agents": 3, "repair": 0.2} | DAMAGE,
    {"dim": 1, "size": 6, "code": "3/1", "origin": "random", "p": 0.5} | DAMAGE,
    {"dim": 1, "size": 12, "code": "3/1", "interleave": 4, "scrub": 6} | LIFETIME,
    {"dim": 1, "size": 5, "code": "5/0", "scrub": 4, "q": 0.1} | LIFETIME,
    {"size": 8, "width": 2, "code": "4/2", "interleave": 2, "scrub": 12, "origin": 3} | LIFETIME,
    {"dim": 3, "size": 4, "code": "4/1", "scrub": 7, "p": 0.6, "q": 0.5, "repair": 1} | LIFETIME,
    {"dim": 1, "size": 6, "code": "3x2/1", "scrub": 4, "q": 0.04, "origin": "random"} | LIFETIME,
    {"size": 24, "code": "3x2/2", "interleave": 2, "scrub": 20, "q": 0.4, "repair": 0} | LIFETIME,
]


@pytest.mark.parametrize("values", VARIANTS, ids=str)
def test_each_variant_agrees_with_plain_runs(replicas_of, values):
    z = z_against_plain(replicas_of(128, **values), values)
    assert len(z) and (np.abs(z) < Z).all()


@pytest.mark.parametrize("origin", [0, 3, "random"])
@pytest.mark.parametrize(
    "memory",
    [
        {"dim": 1, "size": 24, "code": "3/1", "interleave": 4, "scrub": 6},
        {"dim": 1, "size": 16, "code": "2x8/1", "scrub": 2},
    ],
    ids=str,
)
def test_independent_periods_err_within_their_bound(replicas_of, monkeypatch, memory, origin):
    """These lifetimes are so short that the error shows, and would usually be withheld."""
    monkeypatch.setattr(renewal, "LARGEST_PERIOD_ERROR", math.inf)
    result = replicas_of(1024, runs=128, **memory, origin=origin)
    exact = theory.exact.mean_lifetime(theory.Parameters(**memory, origin=origin))
    gap = abs(result.lifetime.mean - exact)
    assert Z * result.lifetime.mean_error < gap < renewal.period_error(result.experiment.model)


def test_a_move_that_few_walks_make_is_in_every_replica(replicas_of):
    """To corrupt 9 bits in 9 steps, the agent leaves the corrupted origin as it is, and then walks
    straight on and flips every bit. At first, its bin is full of walks that have stayed.
    """
    law = replicas_of(1024, runs=16, dim=1, p=0.02, q=0.5, snapshots=9)["damage"]
    assert z_at(law, {9: 0.02**9 * 0.5**9 * 0.5**7}) < Z


def z_of_many_seeds(replicas_of, walks, **values):
    """Of the last point that each seed resolves, where a missed weight shows first."""
    model = {name: value for name, value in values.items() if name not in ("observe", "snapshots")}
    parameters = theory.Parameters(**model)
    z = []
    for seed in range(100):
        result = replicas_of(walks, runs=24, seed=seed, **values)
        (name,) = result
        if name == "survival":
            exact = theory.exact.mean_lifetime(parameters)
            z.append((result.lifetime.mean - exact) / result.lifetime.mean_error)
            continue
        found = result[name]
        last = np.flatnonzero(np.isfinite(found.mean))[-1]
        exact = getattr(theory.exact, name)(parameters, found.t[last], found.x[last])
        z.append((found.mean[last] - exact) / found.stderr[last])
    return np.array(z)


def has_right_spread(z):
    """Student's law for 24 replicas has a spread of 1.05, and skewed readings add up to 0.2 to it
    and take up to 0.3 from its mean. 100 seeds tell the spread to 0.08, and the mean to 0.12.
    """
    return abs(z.mean()) < 0.3 + 3 * 0.12 and 1.05 - 3 * 0.08 < z.std() < 1.25 + 3 * 0.08


WITH_THEORY = [
    (4, {"dim": 1, "q": 0.5, "snapshots": 24, **CLEAN}),
    (16, {"dim": 1, "q": 0.1, "snapshots": 30, "observe": "deficit", **CLEAN}),
    (16, {"dim": 1, "size": 12, "code": "3/1", "interleave": 4, "scrub": 6}),
]


@pytest.mark.parametrize(("walks", "values"), WITH_THEORY, ids=str)
def test_the_deepest_z_scores_have_the_right_spread(replicas_of, walks, values):
    assert has_right_spread(z_of_many_seeds(replicas_of, walks, **values))


@pytest.fixture
def wrong_weights(monkeypatch):
    """A flip weighs 5% too much, and a walk with a drift 25% too much."""

    def population(*args, **keywords):
        right = splitting.new_population(*args, **keywords)
        return right._replace(chances=right.chances * [1, 1, 1.05])

    def heavy_band(*args, right=drifting._band):
        band = right(*args)
        return band._replace(weights=1.25 * band.weights)

    monkeypatch.setattr(damage, "new_population", population)
    monkeypatch.setattr(loss, "new_population", population)
    monkeypatch.setattr(drifting, "_band", heavy_band)


@pytest.mark.parametrize(("walks", "values"), WITH_THEORY, ids=str)
def test_a_wrong_weight_fails(replicas_of, wrong_weights, walks, values):
    assert not has_right_spread(z_of_many_seeds(replicas_of, walks, **values))
    assert (np.abs(z_against_plain(replicas_of(256, **values), values)) > Z).any()


def of_readings(readings):
    """The damage after one step, whose two bins have these readings [replica, bin]."""
    experiment = sim.Experiment(sim.Model(q=0.5, **CLEAN), snapshots=1, rare=True)
    tables = tables_of(experiment, sim.Observable.DAMAGE, 0, np.array(readings))
    return sim.Result(experiment, Tally(RunSet((Span(1, 0, len(readings)),)), tables))


def test_tiny_readings_keep_their_digits_in_a_file():
    readings = [[0.5, 1e-280 * (10 + k)] for k in range(16)]
    law = from_json(to_json(of_readings(readings)))["damage"]
    assert law.mean[1] / 1e-280 == pytest.approx(17.5, rel=1e-14)
    assert law.stderr[1] / 1e-280 == pytest.approx(np.std(range(16), ddof=1) / 4, rel=1e-14)


@pytest.mark.parametrize("second", [[1e-5] + [1e-7] * 15, [0.0] * 16, [1e-295] * 16, [0.1] * 7])
def test_what_is_carried_by_too_few_or_is_too_small_is_unresolved(second):
    law = of_readings([[0.5, each] for each in second])["damage"]
    assert np.isnan(law.mean[1]) and np.isnan(law.stderr[1])


def test_a_file_with_impossible_sums_is_refused():
    document = json.loads(to_json(of_readings([[0.5, 0.5]] * 8)))
    document["tallies"]["damage"][1][0] -= 1
    with pytest.raises(ValueError, match="cannot come from 8 runs"):
        from_json(json.dumps(document | {"checksum": _checksum(document)}))


def test_replicas_keep_their_released_sizes():
    """The stored results are too small to show these."""
    memory = sim.Model(size=2304, interleave=32, scrub=40, **SECDED)
    assert rare.walks_per_count(sim.Model(dim=1, q=0.5, **CLEAN), 400) == 74
    assert rare.walks_per_count(sim.Model(dim=3), 300) == 42
    assert rare.walks_per_drift(44_400) == 140
    assert rare.walks_per_distance(memory) == 666


def test_a_plain_file_does_not_mention_the_option():
    assert "rare" not in to_json(sim.simulate(sim.Experiment(sim.Model(), steps=2), runs=1, seed=1))


@pytest.mark.parametrize("values", [DAMAGE, DEFICIT, {"size": 3, "code": "3/1", "scrub": 2}])
def test_a_cancelled_replica_gives_nothing(values):
    engine = RareEngine(make_experiment(values | {"rare": True}))
    assert engine.tally(1, range(2), np.ones(1, np.uint8)) == Tally()


@pytest.mark.parametrize(
    "model",
    [{"dim": 2, **CLEAN}, {"dim": 3, "p": 0.5, "repair": 0.3, "agents": 2}, {"dim": 1, "size": 9}],
)
def test_a_traced_walk_ends_with_its_damage(replicas_of, model):
    replica = replicas_of(16, runs=1, snapshots=20, **model)
    reached = replica["damage"].x[replica.tally.tables["damage"][0] > 0]
    assert len(reached) > 3
    for count in range(-1, 45):
        run = run_with_damage(replica.experiment, seed=1, count=count)
        assert (run is not None) == (count in reached)
        if run:
            run.seek(20)
            assert run.corrupted == (run.spins < 0).sum() == count


def test_traced_walks_have_their_conditional_weights(replicas_of):
    """Three steps at q = 1/2 leave one bit corrupted. A straight walk leaves three sites, and has
    the chance 3/8 of that. One that turns back leaves two, and has the chance 1/2.
    """
    experiment = replicas_of(64, runs=1, dim=1, q=0.5, steps=3, **CLEAN).experiment
    straight = 0
    for replica in range(1_500):
        run = run_with_damage(experiment, seed=1, count=1, replica=replica)
        run.seek(2)
        straight += abs(run.positions[0, 0]) == 2

    def misfit(share):
        return (straight - 1_500 * share) ** 2 / (1_500 * share * (1 - share))

    assert misfit(3 / 7) < chi2.isf(1e-4, 1) < misfit(1 / 2)
