"""The simulated continuum field: against its twin, the Schrödinger solver, and Eqs. 26 and 50."""

import signal
import threading
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from sim import InputError
from sim.field import Average, Field
from tests.sim.field_twin import Path
from theory import continuum, schrodinger

LIMIT = 4.5  # standard errors
STEP_ERROR = 1e-3  # as the documentation promises
couplings = pytest.mark.parametrize("shape", ["gaussian", "tophat"])
dimensions = pytest.mark.parametrize("dim", [1, 2, 3])


def constants(field):
    return {n: getattr(field, n) for n in ("dim", "shape", "length", "diffusion", "coupling")}


def agrees(average, truth, unit=1):
    return (np.abs(average.mean - truth) <= LIMIT * average.stderr + STEP_ERROR * unit).all()


@couplings
@dimensions
def test_the_kernel_matches_its_twin(dim, shape):
    field = Field(dim=dim, shape=shape, length=0.4, diffusion=0.7, paths=3, seed=11, step=2**-5)
    t, r = 9.3, np.array([0, -0.5, 1.5])
    expected = []
    for path in (Path(field, k) for k in range(field.paths)):
        offset, share = path.smearing()
        points = [*np.outer(r, np.eye(dim)[0]), offset, path.at(t) + offset]
        expected.append([path.dose(point, t) for point in (*points, path.at(share * t) + offset)])
    fixed, origin, agent, anywhere = np.split(np.array(expected), [3, 4, 5], axis=1)
    lost = np.divide(-np.expm1(-anywhere), anywhere, np.ones((3, 1)), where=anywhere > 0)
    close = {"rel": 1e-5, "abs": 1e-5}  # the kernel cuts off the Gaussian's tail
    assert fixed[:, 0].all()
    assert field.dose(r, t).samples == pytest.approx(fixed, **close)
    assert field.smeared_magnetization([t]).samples == pytest.approx(np.exp(-origin), **close)
    assert field.agent_magnetization([t]).samples == pytest.approx(np.exp(-agent), **close)
    assert field.global_magnetization([t]).samples == pytest.approx(2 * t * lost, **close)


def test_a_path_depends_on_its_seed_and_number_alone():
    field = Field(dim=2, paths=70, seed=5, workers=1)
    doses = field.dose([[0], [1]], [0.7, 30]).samples
    assert np.array_equal(replace(field, workers=3).dose([[0], [1]], [0.7, 30]).samples, doses)
    assert np.array_equal(replace(field, paths=9).dose(1, 30).samples, doses[:9, 1, 1])
    assert not np.isin(replace(field, seed=6).dose(0, 30).samples, doses).any()


def test_a_fresh_seed_is_kept():
    field = Field(paths=4)
    again = Field(paths=4, seed=field.seed)
    assert np.array_equal(field.dose(0, 1).samples, again.dose(0, 1).samples)


@couplings
@dimensions
def test_the_field_solves_the_schrodinger_equation(dim, shape):
    field = Field(dim=dim, shape=shape, length=0.8, diffusion=0.6, coupling=3, paths=3000, seed=1)
    r, t, same = np.array([0, 0.7, 1.6]), np.array([0.3, 3]), constants(field)
    profile = field.magnetization(r, 3)
    smeared = schrodinger.smeared_magnetization(t, **same)
    assert agrees(profile, schrodinger.magnetization(r, 3, **same))
    assert agrees(field.smeared_magnetization(t), smeared)
    assert agrees(field.agent_magnetization(t), smeared)  # Eq. 67
    assert agrees(field.global_magnetization(t), schrodinger.global_magnetization(t, **same), 3 * t)
    # Eq. 4 as printed, with D∇² for (D/2)∇², is rejected.
    assert not agrees(profile, schrodinger.magnetization(r, 3, **same | {"diffusion": 1.2}))


def test_a_plane_can_be_followed_for_a_million_million_crossing_times():
    field = Field(dim=2, coupling=0.2, paths=600, seed=1)
    assert agrees(
        field.magnetization(0, 1e12), schrodinger.magnetization(0, 1e12, **constants(field))
    )


@couplings
def test_the_field_tends_to_equation_26_as_the_coupling_narrows(shape):
    x = np.array([0, 0.5, 1])
    point = continuum.magnetization(x, 1, diffusion=1, coupling=2)
    fields = [
        Field(shape=shape, length=length, step=length**2 / 8, paths=2000, seed=1)
        for length in (2, 0.7, 0.03)
    ]
    profiles = [field.magnetization(x, 1) for field in fields]
    gaps = [np.abs(profile.mean - point).max() for profile in profiles]
    assert gaps == sorted(gaps, reverse=True)
    assert [agrees(profile, point) for profile in profiles] == [False, False, True]


def test_the_field_at_the_origin_is_log_normal():
    field = Field(length=0.01, step=5e-5, paths=1500, seed=1)
    phi = field.magnetization(0, 1).samples

    def fit(coupling):
        law = {"diffusion": 1, "coupling": coupling}
        return stats.kstest(phi, lambda phi: continuum.cumulative(phi, 0, 1, **law)).pvalue

    assert fit(2) > 1e-4 > fit(2.6)


@couplings
def test_the_default_step_is_as_good_as_promised(shape):
    field = Field(dim=3, shape=shape, coupling=6, paths=3000, seed=1)
    coarse, default, fine = (
        replace(field, step=step).magnetization(0, 1).samples for step in (1 / 2, None, 2**-9)
    )
    assert agrees(Average(default - fine), 0)
    assert not agrees(Average(coarse - fine), 0)


def test_nothing_happens_without_time_or_coupling():
    assert (Field(paths=5).magnetization([0, 1], 0).samples == 1).all()
    assert (Field(paths=5).global_magnetization(0).samples == 0).all()
    assert (Field(paths=5, coupling=0).agent_magnetization(3).samples == 1).all()
    assert Field(paths=5).dose([], 1).samples.shape == (5, 0)


def test_the_error_of_one_path_is_unknown():
    assert np.isnan(Field(paths=1).dose(0, [1, 2]).stderr).all()


def test_an_interrupt_stops_a_path_that_would_take_hours():
    field = Field(paths=4, seed=1, length=1e-3)
    field.dose(0, 1e-6)  # compiles
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        field.dose(0, 1e8)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Field(dim=4), "dim must be a whole number from 1 to 3"),
        (lambda: Field(shape="gausian"), "Did you mean gaussian"),
        (lambda: Field(length=0), "length must be"),
        (lambda: Field(coupling=-1), "coupling must be"),
        (lambda: Field(step=0), "step must be"),
        (lambda: Field(paths=0), "paths must be"),
        (lambda: Field().dose(0, [1, -1]), "t must be a number from 0"),
        (lambda: Field().dose(0, 1e16), "t must be a number from 0"),
        (lambda: Field().dose(np.nan, 1), "r must be"),
        (lambda: Field().dose("here", 1), "r must be a number or an array"),
        (lambda: Field().dose([0, 1], [1, 2, 3]), "does not broadcast"),
        (lambda: Field(paths=10**7).dose(np.arange(100), 1), "paths can be at most 1,000,000"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
