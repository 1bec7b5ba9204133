"""The smeared-coupling solver, against solvable cases and the paper's identities."""

import mpmath
import numpy as np
import pytest
from scipy.integrate import simpson

from theory import continuum, schrodinger

SHAPES = ["gaussian", "tophat"]
CONSTANTS = {"diffusion": 0.7, "coupling": 3.0}


def tophat_mean(r, t, dim, length):
    """The transform is a modified Bessel function on each side of r = l, joined smoothly."""
    order = mpmath.mpf(dim) / 2 - 1
    sink = 3 * mpmath.gamma(order + 2) / (mpmath.pi ** (order + 1) * length**dim)

    def transform(s):
        inner, outer = mpmath.sqrt((s + sink) / 0.35), mpmath.sqrt(s / 0.35)
        core, tail = mpmath.besseli(order, inner * length), mpmath.besselk(order, outer * length)
        rise = inner * mpmath.besseli(order + 1, inner * length) / core
        fall = outer * mpmath.besselk(order + 1, outer * length) / tail
        gap = (1 / s - 1 / (s + sink)) * (length / r) ** order / (rise + fall)
        if r < length:
            return 1 / (s + sink) + gap * fall * mpmath.besseli(order, inner * r) / core
        return 1 / s - gap * rise * mpmath.besselk(order, outer * r) / tail

    return float(mpmath.invertlaplace(lambda s: transform(s / t) / t, 1))


@pytest.mark.parametrize(("dim", "t"), [(1, 0.05), (1, 1e4), (2, 1e9), (3, 3), (5, 100)])
def test_tophat_matches_bessel_functions(dim, t):
    radii = [0.01, 0.45, 0.9]
    values = schrodinger.magnetization(radii, t, dim=dim, shape="tophat", length=0.5, **CONSTANTS)
    assert values == pytest.approx([tophat_mean(r, t, dim, 0.5) for r in radii], abs=5e-6)


@pytest.mark.parametrize("dim", [1, 2, 3, 6])
def test_weak_gaussian_matches_first_order_perturbation(dim):
    def overlap(t, r, spread):
        variance = spread + 0.7 * t
        return mpmath.exp(-(r**2) / (2 * variance)) / (2 * mpmath.pi * variance) ** (dim / 2)

    problem = {"dim": dim, "shape": "gaussian", "length": 2, "diffusion": 0.7, "coupling": 1e-6}
    field = float(mpmath.quad(lambda t: overlap(t, 1.5, 2), [0, 5]))
    smeared = float(mpmath.quad(lambda t: overlap(t, 0, 4), [0, 5]))
    assert (1 - schrodinger.magnetization(1.5, 5, **problem)) * 1e6 == pytest.approx(field, 2e-5)
    assert (1 - schrodinger.smeared_magnetization(5, **problem)) * 1e6 == pytest.approx(
        smeared, 2e-5
    )


@pytest.mark.parametrize("shape", SHAPES)
def test_narrow_coupling_tends_to_equation_26(shape):
    x = np.linspace(-4, 4, 9)
    point = continuum.magnetization(x, 2, **CONSTANTS)

    def error(length):
        smeared = schrodinger.magnetization(x, 2, dim=1, shape=shape, length=length, **CONSTANTS)
        return np.abs(smeared - point).max()

    assert error(1e-4) < 1e-4
    assert error(1e-2) / error(1e-3) == pytest.approx(10, rel=0.05)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("dim", [1, 2, 3])
def test_global_magnetization_integrates_the_field_and_grows_by_equation_58(dim, shape):
    problem = {"dim": dim, "shape": shape, "length": 0.8, **CONSTANTS}
    before, now, after = schrodinger.global_magnetization([1.999, 2, 2.001], **problem)
    r = np.linspace(0, 14, 4001)
    shell = [2, 2 * np.pi, 4 * np.pi][dim - 1] * r ** (dim - 1)
    deficit = 1 - schrodinger.magnetization(r, 2, **problem)
    assert now == pytest.approx(simpson(shell * deficit, x=r), rel=1e-5)
    rate = 3 * schrodinger.smeared_magnetization(2, **problem)
    assert (after - before) / 0.002 == pytest.approx(rate, rel=1e-5)


def test_plane_has_the_slope_of_equation_72():
    problem = {"dim": 2, "shape": "gaussian", "length": 1, "diffusion": 0.7, "coupling": 3}
    early, late = 1 / schrodinger.smeared_magnetization([1e20, 1e22], **problem)
    assert (late - early) / np.log(100) == pytest.approx(3 / (1.4 * np.pi), rel=2e-3)


def test_start_and_negative_times():
    problem = {"dim": 2, "shape": "tophat", "length": 1, **CONSTANTS}
    field = schrodinger.magnetization([[0], [50]], [0, -1], **problem)
    np.testing.assert_array_equal(field, [[1, np.nan], [1, np.nan]])
    np.testing.assert_array_equal(schrodinger.global_magnetization([0, -1], **problem), [0, np.nan])


@pytest.mark.parametrize("wrong", [{"dim": 0}, {"shape": "cone"}, {"length": 0}, {"diffusion": -1}])
def test_bad_problems_are_refused(wrong):
    problem = {"dim": 2, "shape": "tophat", "length": 1, **CONSTANTS} | wrong
    with pytest.raises(ValueError, match=next(iter(wrong))):
        schrodinger.smeared_magnetization(1, **problem)
