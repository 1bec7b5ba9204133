"""The paper's formulas, against check values, mpmath and each other."""

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erfcx

from theory import continuum

CHAIN = {"diffusion": 1.0, "coupling": 2.0}
ODD = {"diffusion": 0.3, "coupling": 0.7}


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def integral(function, low, high):
    return quad(function, low, high, epsabs=1e-13, epsrel=1e-11, limit=200)[0]


def equation_26(x, t, diffusion, coupling):
    x, t, diffusion, coupling = map(mpmath.mpf, (abs(x), t, diffusion, coupling))
    u, z = x / mpmath.sqrt(2 * diffusion * t), coupling * mpmath.sqrt(t / (2 * diffusion))
    return mpmath.erf(u) + mpmath.exp(2 * u * z + z**2) * mpmath.erfc(u + z)


def test_check_values():
    values = continuum.magnetization([0, 0, 30, 0], [1, 1e4, 1000, 1e12], **CHAIN)
    expected = [0.3362040024463, 0.003989323075923, 0.665141590355, 3.989422804013e-7]
    assert values == close(expected, 1e-12)
    assert continuum.deficit(100, 100, **CHAIN) == close(1.011565443893e-23, 1e-12)
    values = continuum.correlation([10, 30], [100, 500], **CHAIN)
    assert values == close([0.02175881750977, 0.01140906480099], 1e-12)


@pytest.mark.parametrize("t", [1e-20, 1e-3, 0.07, 0.08, 1, 400, 1e9, 1e30])
def test_mean_and_deficit_keep_their_digits(t):
    for x in np.array([0, 1e-9, -0.5, 3, 12, 35]) * np.sqrt(0.3 * t):
        with mpmath.workdps(340):
            mean = equation_26(x, t, **ODD)
            assert continuum.magnetization(x, t, **ODD) == close(float(mean), 1e-13)
            assert continuum.deficit(x, t, **ODD) == close(float(1 - mean), 2e-12)


@pytest.mark.parametrize("t", [1e-20, 1e-3, 0.3, 0.31, 50, 1e20])
def test_global_magnetization_inverts_its_transform(t):
    def transform(s):
        return 0.7 / (s**2 * (1 + 0.7 / mpmath.sqrt(0.6 * s)))

    with mpmath.workdps(30):
        expected = float(mpmath.invertlaplace(transform, t))
    assert continuum.global_magnetization(t, **ODD) == close(expected, 1e-13)


def test_global_magnetization_is_an_integral_over_space_and_over_time():
    total = float(continuum.global_magnetization(9, **ODD))
    assert 2 * integral(lambda x: continuum.deficit(x, 9, **ODD), 0, 30) == close(total, 1e-10)
    assert integral(lambda t: continuum.global_rate(t, **ODD), 0, 9) == close(total, 1e-10)


def test_each_asymptote_holds_in_its_regime_only():
    def error(function, x, t, target=continuum.deficit):
        return abs(function(x, t) / target(x, t, **ODD) - 1)

    def origin(x, t):
        return continuum.origin_asymptote(t, **ODD)

    def near(x, t):
        return continuum.near_asymptote(x, t, **ODD)

    def diffusive(x, t):
        return continuum.diffusive_tail(x, t, diffusion=0.3)

    def ballistic(x, t):
        return continuum.ballistic_tail(x, t, **ODD)

    mean = continuum.magnetization
    assert error(origin, 0, 1e8, mean) < 1e-7 < 0.1 < error(origin, 0, 1, mean)
    assert error(near, 10, 1e8, mean) < 1e-5 < 0.1 < error(near, 1e4, 1e8, mean)
    assert error(diffusive, 1e5, 1e8) < 0.01 < 0.5 < error(ballistic, 1e5, 1e8)
    assert error(ballistic, 0.1, 1e-4) < 0.02 < 0.5 < error(diffusive, 0.1, 1e-4)


@pytest.mark.parametrize("t", [1e-12, 0.5, 1e3, 1e16])
def test_correlation_inverts_equation_39(t):
    for x in np.array([1e-6, 0.3, 2, 9]) * np.sqrt(t):

        def transform(s, x=x):
            root = mpmath.sqrt(s)
            return 1 / (root * (1 + root + mpmath.exp(-root * x * 0.7 / 0.3)))

        with mpmath.workdps(25):
            expected = float(mpmath.invertlaplace(transform, t * 0.49 / 0.6))
        assert continuum.correlation(x, t, **ODD) == close(expected, 1e-12)


def test_correlation_runs_from_the_second_moment_to_the_mean():
    ends = continuum.correlation([0, np.inf], 7, **ODD)
    assert ends == close(continuum.moment([2, 1], 0, 7, **ODD), 1e-13)


def test_correlation_ratio_is_the_theta_function_and_the_long_time_limit():
    u, t = np.array([0.05, 0.7, 1.49, 1.51, 4, 30]), 1e16
    x = u * np.sqrt(0.6 * t)
    ratio = continuum.correlation_ratio(x, t, diffusion=0.3)
    theta = [float(mpmath.jtheta(4, 0, mpmath.exp(-(v**2)))) for v in u]
    assert 2 * ratio - 1 == pytest.approx(theta, abs=1e-14)
    full = continuum.correlation(x, t, **ODD) / continuum.magnetization(0, t, **ODD)
    assert ratio == close(full, 1e-6)
    assert continuum.correlation_ratio(0, t, diffusion=0.3) == 0.5


@pytest.mark.parametrize(("x", "t"), [(0, 0.1), (0, 30), (1, 0.5), (-2, 20)])
@pytest.mark.parametrize("n", [0, 0.5, 1, 2, 5])
def test_distribution_has_the_moments_of_a_stronger_coupling(x, t, n):
    def weighted(log):
        return np.exp((n + 1) * log) * continuum.density(np.exp(log), x, t, **ODD)

    total = integral(weighted, -25 * np.sqrt(t), 0) + continuum.atom(x, t, diffusion=0.3)
    assert total == close(float(equation_26(x, t, 0.3, n * 0.7)), 1e-10)
    assert total == close(continuum.moment(n, x, t, **ODD), 1e-10)


def test_cumulative_integrates_the_density_and_jumps_by_the_atom():
    low, high, below_one, one = continuum.cumulative([0.1, 0.6, 1 - 1e-15, 1], 1, 2, **ODD)
    between = integral(lambda phi: continuum.density(phi, 1, 2, **ODD), 0.1, 0.6)
    assert high - low == close(between, 1e-10)
    assert one - below_one == close(continuum.atom(1, 2, diffusion=0.3), 1e-12)
    assert continuum.cumulative([-1, 0, 2], 1, 2, **ODD).tolist() == [0, 0, 1]
    assert continuum.density([-1, 0, 2], 1, 2, **ODD).tolist() == [0, 0, 0]


@pytest.mark.parametrize(("phi", "x", "t"), [(1e-300, 0, 1e4), (1e-30, 90, 1e3), (0.99, 0, 1e-6)])
def test_distribution_in_its_far_tails(phi, x, t):
    with mpmath.workdps(40):
        z = 0.7 * mpmath.sqrt(mpmath.mpf(t) / 0.6)
        shift = x / mpmath.sqrt(mpmath.mpf(t) * 0.6) - mpmath.log(phi) / (2 * z)
        density = mpmath.exp(-(shift**2)) / (mpmath.sqrt(mpmath.pi) * z * phi)
    assert continuum.density(phi, x, t, **ODD) == close(float(density), 1e-12)
    assert continuum.cumulative(phi, x, t, **ODD) == close(float(mpmath.erfc(shift)), 1e-12)


@pytest.mark.parametrize("dim", [0.05, 0.5, 1.5, 1.99])
@pytest.mark.parametrize("t", [1e-9, 3, 1e12])
def test_real_dimensions_invert_equation_25(dim, t):
    def transform(s):
        green = mpmath.gamma(1 - dim / 2) * s ** (dim / 2 - 1) / (0.6 * mpmath.pi) ** (dim / 2)
        return (1 - 0.7 * green / (1 + 0.7 * green)) / s

    with mpmath.workdps(40):
        expected = float(mpmath.invertlaplace(transform, t))
    assert continuum.fractional_magnetization(t, dim=dim, **ODD) == close(expected, 1e-11)


def test_real_dimension_one_is_equation_26():
    t = np.array([0, 1e-3, 1, 1e9])
    assert continuum.fractional_magnetization(t, dim=1, **CHAIN) == close(
        erfcx(np.sqrt(2 * t)), 1e-13
    )


def test_equation_72_takes_its_cutoff_from_the_lattice():
    square = {"diffusion": 0.5, "coupling": 2.0}
    before, after = continuum.planar_magnetization([1.624, 1.625], **square)
    assert np.isnan(before)
    assert after == close(1, 1e-3)
    assert continuum.planar_magnetization(3 * np.exp(np.pi), cutoff=3, **square) == close(
        1 / 3, 1e-15
    )


@pytest.mark.parametrize("coupling", [1e-9, 0.7, 500])
@pytest.mark.parametrize("t", [2.5, 1e4, 1e15])
def test_planar_global_magnetization_is_an_exponential_integral(coupling, t):
    with mpmath.workdps(50):
        beta = 2 * mpmath.pi * 0.3 / coupling
        rise = mpmath.ei(beta + mpmath.log(mpmath.mpf(t) / 2)) - mpmath.ei(beta)
        expected = float(coupling * 2 * (1 + beta * mpmath.exp(-beta) * rise))
    value = continuum.planar_global_magnetization(t, diffusion=0.3, coupling=coupling, cutoff=2)
    assert value == close(expected, 1e-11)


@pytest.mark.parametrize("n", [0, 1, 3])
def test_planar_power_law_has_the_moments_of_equation_72(n):
    moment = integral(lambda phi: phi**n * continuum.planar_density(phi, 100, **ODD), 0, 1)
    expected = continuum.planar_magnetization(100, diffusion=0.3, coupling=0.7 * n)
    assert moment == close(expected, 1e-9)


def test_planar_cumulative_integrates_the_power_law():
    expected = integral(lambda phi: continuum.planar_density(phi, 100, **ODD), 0, 0.4)
    values = continuum.planar_cumulative([-1, 0.4, 1, 2], 100, **ODD)
    assert values == close([0, expected, 1, 1], 1e-9)


def test_plateau_with_a_cutoff_integrates_the_propagator():
    time = integral(lambda t: (0.6 * np.pi * t) ** -1.75, 2, np.inf)
    assert continuum.plateau(dim=3.5, cutoff=2, **ODD) == close(1 / (1 + 0.7 * time), 1e-10)


def test_arcsine_law():
    values = continuum.arcsine_law([0, 5, 4, 2, 7, 1e40], [0, 0, 1, 1, 7, 1])
    assert values == close([1, 0, 1 / 3, 1 / 2, 1, 2e-20 / np.pi], 1e-15)
    assert np.isnan(continuum.arcsine_law([1, 1], [2, -1])).all()


@pytest.mark.parametrize(("t", "coupling"), [(0, 1), (1, 0), (0, 0)])
def test_the_field_is_one_before_anything_acts_on_it(t, coupling):
    constants, x = {"diffusion": 1, "coupling": coupling}, [0, 2]
    assert continuum.magnetization(x, t, **constants) == close([1, 1], 1e-15)
    assert continuum.correlation(x, t, **constants).tolist() == [1, 1]
    assert continuum.deficit(x, t, **constants).tolist() == [0, 0]
    assert continuum.density(0.5, x, t, **constants).tolist() == [0, 0]
    assert continuum.cumulative([0.5, 1], x, t, **constants).tolist() == [0, 1]
    assert continuum.global_magnetization(t, **constants) == 0


def test_negative_times_have_no_value():
    for function in continuum.magnetization, continuum.deficit, continuum.correlation:
        assert np.isnan(function([0, 1], -1, **ODD)).all()
    for function in continuum.density, continuum.cumulative, continuum.moment:
        assert np.isnan(function([0, 0.5, 1], 0, -1, **ODD)).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: continuum.magnetization(0, 1, diffusion=0, coupling=1), "diffusion"),
        (lambda: continuum.typical(1, diffusion=1, coupling=-1), "coupling"),
        (lambda: continuum.fractional_magnetization(1, dim=2, **ODD), "between 0 and 2"),
        (lambda: continuum.planar_magnetization(1, cutoff=0, **ODD), "cutoff"),
        (lambda: continuum.plateau(dim=2, **ODD), "dim > 2"),
        (lambda: continuum.plateau(dim=2.5, **ODD), "give a cutoff"),
    ],
)
def test_meaningless_constants_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
