"""The continuum predictions are the limits of the exact values, with nothing fitted."""

import numpy as np
import pytest

from theory import Parameters, exact, limit

LINES = [
    Parameters(dim=1),
    Parameters(dim=1, p=0.5, q=0.25, start="clean"),
    Parameters(dim=1, q=0.25),
    Parameters(dim=1, q=0.9, repair=0.3),
    Parameters(dim=1, q=0.8, agents=2),
    Parameters(dim=2, width=3, p=0.6, q=0.8),
    Parameters(dim=3, width=2, repair=0.5, start="clean"),
    Parameters(dim=2, width=2, q=0.2, repair=0.4, agents=2),
]
on_lines = pytest.mark.parametrize("params", LINES)


def assert_converged(name, params, *arguments, rest=0.0, rel=0.01):
    """The two theories agree, relative to how far they are from the final value `rest`."""
    lattice, field = (getattr(theory, name)(params, *arguments) for theory in (exact, limit))
    assert lattice - rest == pytest.approx(field - rest, rel=rel, abs=0)


@on_lines
def test_scalars_on_a_line(params):
    assert_converged("m_origin", params, 10**6, rest=params.equilibrium)
    assert_converged("m_agent", params, 10**6, rest=params.equilibrium)
    assert_converged("corrupted", params, 10**6)
    assert_converged("msd", params, 10**6, rel=1e-15)


@on_lines
def test_curves_on_a_line(params):
    t, x, rest = 10**8, np.array([-9000, 2000, 20_000]), params.equilibrium
    assert_converged("profile", params, t, np.append(x, 0), rest=rest)
    # The part m*·mₓ of the correlation does not decay, and would hide the rest.
    lattice, field = (
        theory.correlation(params, t, x) - rest * theory.profile(params, t, x)
        for theory in (exact, limit)
    )
    assert lattice == pytest.approx(field, rel=0.01, abs=0)
    assert_converged("autocorrelation", params, t, [10**7, 9 * 10**7], rest=rest**2)
    assert_converged("visits", params, 10**7, [500, 1000, 2000])


def test_strip_decays_in_proportion_to_its_width():
    expected = 6 / (2 * np.sqrt(np.pi * 1e9))
    assert exact.m_origin(Parameters(dim=2, width=6), 1e9) == pytest.approx(expected, rel=1e-6)


def test_plane_lies_just_above_equation_72():
    t = np.array([1e4, 1e6, 1e8])
    m = exact.m_origin(Parameters(), t)
    assert (1 / m - 1 / limit.m_origin(Parameters(), t)) / m == pytest.approx(0.7, abs=0.08)


@pytest.mark.parametrize(
    ("params", "rel"),
    [
        (Parameters(dim=2, p=0.3, q=0.4), 0.01),
        (Parameters(dim=2, q=0.9, repair=0.5, start="clean"), 0.01),
        (Parameters(dim=3, p=0.3, q=0.4), 1e-4),
        (Parameters(dim=6, q=0.9, repair=0.5, start="clean"), 1e-4),
    ],
)
def test_higher_dimensions(params, rel):
    for name in "m_origin", "m_agent":
        assert_converged(name, params, 10**9, rest=params.equilibrium, rel=rel)
    assert_converged("corrupted", params, 10**9, rel=rel)


def test_visits_become_geometric_in_three_dimensions():
    assert_converged("visits", Parameters(dim=3, p=0.3), 10**10, [1, 2, 3], rel=1e-4)


def test_visits_in_the_plane_become_exponential_only_as_one_over_the_logarithm():
    params, t, n = Parameters(dim=2, p=0.5), np.array([[1e5], [1e10]]), np.arange(300)
    early, late = np.abs(exact.visits(params, t, n) - limit.visits(params, t, n)).sum(axis=1)
    assert late / early == pytest.approx(0.5, abs=0.1)


def test_a_crowd_in_high_dimension_rarely_meets():
    params = Parameters(dim=6, start="clean", agents=2)
    early, late = exact.corrupted(params, [30, 32])
    assert (late - early) / 2 == pytest.approx(limit.corrupted(params, 1), rel=0.01)
    assert_converged("m_agent", params, 32)


@pytest.mark.parametrize("dim", [1, 2])
def test_histograms_sum_to_one(dim):
    params = Parameters(dim=dim, q=0.1)
    assert limit.visits(params, 50, np.arange(-2, 200)).sum() == pytest.approx(1, abs=1e-12)
    assert limit.patch(params, 50, np.arange(-30, 30)).sum() == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("dim", [1, 2])
def test_a_fine_patch_histogram_has_the_mean_field(dim):
    params, totals = Parameters(dim=dim, q=0.1), np.arange(-2001, 2002)
    mean = limit.patch(params, 50, totals, 2001) @ totals / 2001
    assert mean == pytest.approx(limit.m_agent(params, 50), rel=1e-4)


def test_the_origin_carries_the_sign_of_its_first_flip():
    values = [limit.m_origin(Parameters(dim=1, q=q), 100) for q in (0.25, 0.5, 0.75)]
    assert np.sign(values).tolist() == [-1, 0, 1]


def test_no_prediction_where_the_paper_has_none():
    plane, crowd = Parameters(dim=2), Parameters(dim=2, agents=2)
    for value in [
        limit.m_origin(plane, 1),
        limit.profile(plane, 100, 1),
        limit.correlation(plane, 100, 1),
        limit.correlation(Parameters(dim=1), 100, 0),
        limit.autocorrelation(plane, 100, 10),
        limit.m_agent(crowd, 100),
        limit.corrupted(crowd, 100),
        limit.patch(Parameters(dim=1, repair=0.5), 100, 1),
    ]:
        assert np.isnan(value)
