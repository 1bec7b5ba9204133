"""1 - m keeps its digits in the far tail."""

from collections import defaultdict
from itertools import product

import mpmath
import numpy as np
import pytest

from theory import Parameters, continuum, exact, limit

BALLISTIC = Parameters(dim=1, q=0.002, start="clean")
SITES = [1000, 2000, 3000]


def close_to(expected, rel):
    """By default `approx` accepts any difference below 1e-12, which would accept 0 for a tail."""
    return pytest.approx(expected, rel=rel, abs=0)


def deficit_by_states(params, t, x):
    """Follows one agent's position and the bit at x in 60 digits, from either value of the bit."""
    site = (x % params.size if params.size else x,) + (0,) * (params.dim - 1)
    p, flips = mpmath.mpf(params.p), [mpmath.mpf(params.q), mpmath.mpf(params.repair_chance)]
    matrix = mpmath.zeros(2)
    for first in (0, 1):
        states = {((0,) * params.dim, first): mpmath.mpf(1)}
        for _ in range(t):
            following = defaultdict(mpmath.mpf)
            for (here, bit), chance in states.items():
                following[here, bit] += chance * (1 - p)
                flip, jump = flips[bit] if here == site else 0, chance * p / (2 * params.dim)
                for (axis, ring), way in product(enumerate(params.rings), (-1, 1)):
                    moved = (here[axis] + way) % ring if ring else here[axis] + way
                    there = (*here[:axis], moved, *here[axis + 1 :])
                    following[there, bit] += jump * (1 - flip)
                    following[there, 1 - bit] += jump * flip
            states = {state: chance for state, chance in following.items() if chance}
        for (_, bit), chance in states.items():
            matrix[bit, first] += chance
    first = 1 if params.start == "paper" and not any(site) else 0
    return float(2 * (matrix**params.agents)[1, first])


@pytest.mark.parametrize(
    ("params", "t", "sites"),
    [
        (Parameters(dim=1), 60, [0, 1, -40, 59, 60]),
        (Parameters(dim=1, q=1e-30, start="clean"), 20, [0, 3, 19]),
        (Parameters(dim=1, p=0.01, q=0.3, repair=0.9, agents=3), 25, [0, 5, 24]),
        (Parameters(dim=1, q=1e-20, repair=1, agents=2), 20, [2, 19]),
        (Parameters(dim=1, size=61, repair=0, p=0.3), 40, [29, 30, 31]),
        (Parameters(dim=1, size=6, q=1e-12), 50, [0, 2, 3]),
        (Parameters(dim=1, size=1, q=1e-12, start="clean"), 50, [0]),
        (Parameters(dim=2, agents=2), 13, [9, 12]),
        (Parameters(dim=2, width=3, p=0.2, q=0.7), 15, [8, 14]),
        (Parameters(dim=3, size=9, width=2, p=0.001), 10, [3, 4]),
        (Parameters(dim=4, p=0.9, q=1e-9, repair=0.5), 4, [1, 3]),
    ],
)
def test_against_every_state_in_high_precision(params, t, sites):
    with mpmath.workdps(60):
        expected = [deficit_by_states(params, t, x) for x in sites]
    assert exact.deficit(params, t, sites) == close_to(expected, 1e-11)


@pytest.mark.parametrize("q", [0.5, 1])
def test_the_chain_against_the_method_of_images(q):
    """Without repair at q = 1, or with it at q = 1/2, it is 2q × the chance of having left x."""
    params, t, sites = Parameters(dim=1, q=q, repair=1 - q), 3001, [2, 100, 180, 200, 1000, 1900]
    ending = {2 * k - (t - 1): mpmath.binomial(t - 1, k) / 2 ** (t - 1) for k in range(1500, t)}
    hit = [2 * sum(c for end, c in ending.items() if end > x) + ending[x] for x in sites]
    assert exact.deficit(params, t, sites) == close_to([float(2 * q * h) for h in hit], 1e-11)


@pytest.mark.parametrize(
    "params", [Parameters(dim=2, p=0.8), Parameters(dim=3, size=40, width=3, q=1e-4, agents=2)]
)
def test_it_is_one_minus_the_profile(params):
    t, x = np.array([[0], [5], [1500]]), np.arange(-5, 150)
    expected = 1 - exact.profile(params, t, x)
    assert exact.deficit(params, t, x) == pytest.approx(expected, rel=0, abs=1e-12)


def test_zero_is_only_what_cannot_happen():
    chain = Parameters(dim=1)
    assert exact.deficit(chain, 900, [899, 900]) == close_to([2.0**-898, 0], 1e-12)
    assert exact.deficit(chain, [0, 1, 2, 3], 0).tolist() == [2, 0, 0, 1]
    assert exact.deficit(Parameters(q=0, repair=1), 10**9, 5) == 0
    assert exact.deficit(chain, 10**9, 10**9) == 0


def test_a_value_that_would_lose_its_digits_is_nan():
    assert np.isnan(exact.deficit(Parameters(dim=1), 2000, [1600, 1999])).all()
    assert np.isnan(exact.deficit(Parameters(dim=1), 10**6, [100, 10**4])).tolist() == [False, True]
    assert np.isnan(exact.deficit(Parameters(p=0.5, q=0, repair=1), 100, 0))
    assert np.isnan(exact.deficit(Parameters(p=1 - 1e-15, start="clean", agents=2), 1, 0))


def test_the_ballistic_scale():
    lattice = exact.deficit(BALLISTIC, 40_000, SITES)
    assert [f"{each:.4e}" for each in lattice] == ["7.4830e-08", "1.0894e-24", "3.3208e-52"]
    eq_30 = continuum.ballistic_tail(SITES, 40_000, diffusion=1, coupling=BALLISTIC.coupling)
    eq_29 = continuum.diffusive_tail(SITES, 40_000, diffusion=1)
    assert [f"{each:.1e}" for each in eq_30] == ["9.5e-08", "1.2e-24", "3.9e-52"]
    assert [f"{each:.1e}" for each in eq_29] == ["5.9e-07", "1.5e-23", "7.4e-51"]
    assert [f"{eq_30[1]:.2e}", f"{eq_29[1]:.2e}"] == ["1.23e-24", "1.54e-23"]


@pytest.mark.parametrize("agents", [1, 3])
def test_the_continuum_against_eq_26_in_high_precision(agents):
    params = Parameters(dim=1, q=0.001, repair=0.003, agents=agents)
    with mpmath.workdps(100):
        z = mpmath.mpf(params.coupling) * mpmath.sqrt(20_000)
        scaled = [x / mpmath.sqrt(80_000) for x in SITES]
        m = [mpmath.erf(u) + mpmath.exp(2 * u * z + z**2) * mpmath.erfc(u + z) for u in scaled]
        expected = [float((1 - each**agents) / 2) for each in m]
    assert limit.deficit(params, 40_000, SITES) == close_to(expected, 1e-12)


@pytest.mark.parametrize("t", [4, 30, 130, 145, 10_000])
def test_the_continuum_on_a_ring_against_its_transform(t):
    def transform(s):
        rate = mpmath.sqrt(2 * s)
        height = 0.2 / (rate * mpmath.sinh(50 * rate))
        here, there = (height * mpmath.cosh((50 - x) * rate) for x in (0, 49))
        return there / (s * (1 + here))

    with mpmath.workdps(200 if t < 10 else 50):
        expected = float(mpmath.invertlaplace(transform, t))
    assert limit.deficit(Parameters(dim=1, size=100, q=0.1), t, 49) == close_to(expected, 1e-9)


@pytest.mark.parametrize(
    "params",
    [
        Parameters(dim=1, q=0.8, repair=0.5, agents=2),
        Parameters(dim=2, size=30, width=2, q=0.3, start="clean"),
        Parameters(dim=2),
        Parameters(dim=1, q=0),
    ],
)
def test_the_continuum_is_one_minus_its_profile(params):
    t, x = np.array([[0], [3], [50], [1e4]]), np.arange(-5, 12)
    expected = 1 - limit.profile(params, t, x)
    assert limit.deficit(params, t, x) == pytest.approx(expected, rel=0, abs=1e-12, nan_ok=True)
