"""What every observable promises: shapes, bounds, NaN without warnings, and checked parameters."""

import dataclasses
import doctest
import inspect

import numpy as np
import pytest

import theory
from theory import Parameters, exact, limit, scattered

SCALARS = ["m_origin", "m_agent", "corrupted", "msd"]
CURVES = ["profile", "correlation", "visits", "patch", "autocorrelation", "damage", "deficit"]
RANGES = {"corrupted": (0, np.inf), "msd": (0, np.inf), "deficit": (0, 2)}
RANGES |= dict.fromkeys(["visits", "patch", "damage"], (0, 1))
CORNERS = [
    Parameters(dim=1),
    Parameters(dim=1, p=0),
    Parameters(dim=1, q=0, agents=2),
    Parameters(dim=1, p=1e-300, q=1e-300),
    Parameters(dim=1, p=0.5, agents=500),
    Parameters(dim=2, q=0.5, start="clean"),
    Parameters(dim=2, q=0, repair=1),
    Parameters(dim=2, p=0, agents=3),
    Parameters(dim=2, width=10**30, p=1 - 1e-12),
    Parameters(dim=3, q=0),
    Parameters(dim=6, width=1, repair=0, agents=2),
    Parameters(dim=1, size=1, p=0),
    Parameters(dim=1, size=7, q=0.3),
    Parameters(dim=2, size=31623),
    Parameters(dim=2, size=10**30, width=2, agents=2),
]
both_theories = pytest.mark.parametrize("module", [exact, limit], ids=["exact", "limit"])


def evaluate(module, name, params, t, second):
    function = getattr(module, name)
    return function(params, t) if name in SCALARS else function(params, t, second)


def test_the_two_theories_have_the_same_functions():
    others = {"conditional", *scattered.__all__}
    assert set(limit.__all__) == set(exact.__all__) - others == {*SCALARS, *CURVES}
    for name in limit.__all__:
        assert inspect.signature(getattr(exact, name)) == inspect.signature(getattr(limit, name))


def test_the_example_in_the_docstring():
    assert tuple(doctest.testmod(theory)) == (0, 3)


@both_theories
@pytest.mark.parametrize("params", CORNERS)
def test_corners_stay_in_range_and_bad_times_give_nan(module, params):
    t = np.array([0, 1, 2, 300, 10**9, -1, np.nan, np.inf])[:, None]
    second = np.array([0, 1, -3, 21, 1e18, np.nan])
    for name in SCALARS + CURVES:
        values = evaluate(module, name, params, t, second)
        low, high = RANGES.get(name, (-1, 1))
        assert values.shape == (8, 1 if name in SCALARS else 6)
        assert not ((values < low) | (values > high)).any(), name
        assert np.isnan(values[5:]).all(), name
        assert np.isnan(values[:, 5:]).all(), name
        if module is exact and not (name == "patch" and params.size in (1, 7)):
            assert np.isfinite(values[0, 0]), name
        if module is exact and name not in ("m_agent", "corrupted", "patch", "damage", "deficit"):
            assert np.isfinite(values[:5, 0]).all(), name


@both_theories
@pytest.mark.parametrize("name", SCALARS + CURVES)
@pytest.mark.parametrize("params", [Parameters(dim=1), Parameters(dim=1, agents=2)])
def test_scalar_and_empty_arguments(module, name, params):
    single = evaluate(module, name, params, 4, 1)
    assert (type(single), single.shape, single.dtype) == (np.ndarray, (), float)
    assert evaluate(module, name, params, [], 1).shape == (0,)


@pytest.mark.parametrize("name", SCALARS + CURVES)
def test_the_lattice_has_only_whole_times_and_sites(name):
    assert np.isnan(evaluate(exact, name, Parameters(), 2.5, 1))
    assert name in SCALARS or np.isnan(evaluate(exact, name, Parameters(), 2, 0.5))


def test_beyond_reach_is_nan():
    assert np.isnan(exact.m_origin(Parameters(), 1e10 + 1))
    assert np.isnan(exact.patch(Parameters(dim=1), 100, 21))
    assert np.isnan(exact.corrupted(Parameters(dim=3, agents=2), [100, 10**4])).tolist() == [0, 1]


def test_what_is_certain_is_exact():
    params = Parameters(dim=3, p=0.9, q=0.8)
    assert exact.profile(params, [[3], [1000]], [1000, -5000]).tolist() == [[1, 1], [1, 1]]
    assert exact.autocorrelation(params, 5000, 5000) == 1
    assert exact.corrupted(Parameters(dim=3), [0, 1, 2]).tolist() == [1, 0, 1]


def test_a_value_does_not_depend_on_its_neighbours_in_the_call():
    params, x = Parameters(dim=2), np.arange(5000)
    picked = [4999, 0, 77, 1234, 4096, 78]
    many, few = exact.correlation(params, 10**7, x), exact.correlation(params, 10**7, picked)
    assert few == pytest.approx(many[picked], abs=1e-13)


def test_conditional_sums_to_the_observables():
    params, x = Parameters(dim=1, q=0.8), np.arange(-30, 31)
    theta = exact.conditional(params, 25, x[25:36, None], x)
    assert theta.sum(axis=1) == pytest.approx(exact.profile(params, 25, x[25:36]), abs=1e-13)
    underfoot = exact.conditional(params, 25, x, x).sum()
    assert underfoot == pytest.approx(exact.m_agent(params, 25), abs=1e-13)
    assert np.isnan(exact.conditional(params, [-1, 2], [0, 0.5], 0)).all()
    with pytest.raises(ValueError, match="1 coordinates, not 2"):
        exact.conditional(params, 1, (0, 0), 0)


@both_theories
@pytest.mark.parametrize("size", [0, 4, -3, 5.0])
def test_a_patch_has_an_odd_size(module, size):
    with pytest.raises(ValueError, match="odd"):
        module.patch(Parameters(), 1, 1, size)


@pytest.mark.parametrize(
    "wrong",
    [
        {"dim": 0},
        {"dim": 7},
        {"dim": 1.5},
        {"p": 1.1},
        {"q": np.nan},
        {"q": "1"},
        {"repair": -0.1},
        {"start": "dirty"},
        {"width": 0},
        {"width": 3, "dim": 1},
        {"agents": 0},
        {"size": 0},
        {"code": "triple"},
        {"code": "3-1", "size": 9},
        {"code": "3/3", "size": 9},
        {"code": "3x0/1", "size": 9},
        {"size": 2, "code": "3/1", "interleave": 2},
        {"interleave": 2},
        {"scrub": 5},
        {"scrub": 0, "size": 9, "code": "3/1"},
    ],
)
def test_bad_parameters_are_named(wrong):
    with pytest.raises(ValueError, match=f"^{next(iter(wrong))}"):
        Parameters(**wrong)


def test_parameters_are_values():
    params = Parameters(dim=3, p=0.6, q=0.5, width=np.int64(2))
    assert (params.diffusion, params.coupling) == pytest.approx((0.2, 0.15))
    assert params in {Parameters(dim=3, p=0.6, q=0.5, width=2)}
    with pytest.raises(dataclasses.FrozenInstanceError):
        params.p = 1
