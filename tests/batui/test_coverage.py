"""Errors of fits and ratios cover the truth at the stated rate, over many seeds."""

import numpy as np
from scipy import stats

import sim
from batui.analysis import fits
from batui.analysis.compared import derive
from batui.analysis.comparison import ComparedResult
from batui.paper.laws import Law

SEEDS = 200
RUNS = 3_000  # not a multiple of the 32 blocks, so that these are unequal
TIMES = (100, 101, 200, 400)
CHAIN = sim.Experiment(sim.Model(dim=1, q=0.15), times=TIMES)
PLANE = sim.Experiment(sim.Model(dim=2, q=0.3), times=TIMES, observe="m_agent")


def covers(z, freedom=31):
    """Whether as many scores lie within one and within two errors as Student's law says."""
    return all(
        stats.binomtest(int((np.abs(z) <= k).sum()), len(z), 1 - 2 * stats.t.sf(k, freedom)).pvalue
        > 1e-4
        for k in (1, 2)
    )


def test_errors_of_fits_and_ratios_cover_the_exact_value():
    scores = []
    for seed in range(SEEDS):
        chain, plane = (
            ComparedResult(sim.simulate(experiment, runs=RUNS, seed=seed, workers=1))
            for experiment in (CHAIN, PLANE)
        )
        count = chain["corrupted"]
        rate = derive(lambda n: n[1] - n[0], count)
        scores.append(
            {
                "exponent": fits.exponent(chain).z,
                "coupling on a line": fits.coupling(chain).z,
                "coupling in a plane": fits.coupling(plane).z,
                "ratio": derive(lambda a, b: a[0] / b[0], chain["m_origin"], chain["m_agent"]).z,
                "rate": rate.z,
                "in quadrature": (rate.value - rate.exact) / np.hypot(*count.stderr[:2]),
            }
        )
    z = {name: np.array([each[name] for each in scores]) for name in scores[0]}
    assert not covers(z.pop("in quadrature"))  # that ignores that the two times share their runs
    for name, values in z.items():
        assert covers(values), name
        assert not covers(values * 1.6), name
        assert not covers(values / 1.6), name


def test_the_jackknife_covers_the_truth_with_few_runs():
    experiment = sim.Experiment(sim.Model(dim=1), times=(20, 40), observe="msd")
    z = []
    for seed in range(SEEDS):
        msd = sim.simulate(experiment, runs=50, seed=seed, workers=1)["msd"]
        value, error = sim.jackknife(lambda r2: np.log(r2[1] / r2[0]), msd)
        z.append((value - np.log(2)) / error)
    assert covers(np.array(z))


def test_the_error_of_a_ratio_of_moments_covers_the_truth():
    samples = np.random.default_rng(1).exponential(3, (SEEDS, RUNS))
    value, error = np.array([Law.of(row).second_moment() for row in samples]).T
    assert covers((value - 1) / error, RUNS)
