"""The continuum field with a smeared coupling (Eq. 51), against the Schrödinger equation."""

from itertools import product
from typing import Any

import numpy as np
from scipy.integrate import cumulative_simpson

from batui.analysis.compared import Floats
from batui.figures.description import Axis, Figure, Role, Series
from batui.paper.claims import Claim, Evidence, OwnClaim, named
from batui.paper.exhibit import Exhibit
from batui.paper.simulator import Simulator
from sim.field import Average, Field
from theory import continuum, schrodinger

SHAPES = {"gaussian": "Gaussian", "tophat": "top hat"}
STEP_ERROR = 1e-3  # the most that the field's default time step changes a mean φ
SOLVER = "Schrödinger"


def constants_of(field: Field) -> dict[str, Any]:
    """The same field in the solver's terms."""
    names = ("dim", "shape", "length", "diffusion", "coupling")
    return {name: getattr(field, name) for name in names}


def equivalence(simulator: Simulator) -> Exhibit:
    profiles, agrees = _profiles(simulator)
    narrowing, converges = _narrowing(simulator)
    return Exhibit(
        [profiles, narrowing],
        "The mean of φ over Brownian paths (points), and the solution of the imaginary-time "
        "Schrödinger equation with the same coupling (lines), for D = 1 and λ = 2. The solver has "
        "(D/2)∇² in Eq. 4. (a) Two shapes of coupling, each of length 1, at t = 4. A top hat is "
        "constant within that length and 0 beyond. (b) A Gaussian coupling on a line at t = 1, as "
        "its length shrinks.",
        [agrees, converges],
    )


def global_and_local(simulator: Simulator) -> Exhibit:
    root = np.linspace(0, 3, 9)  # m_s is smooth in √t, so that is what is integrated over
    t = root**2
    shown = slice(2, None, 2)
    smooth = np.linspace(0, 3, 25) ** 2

    def integral(m: Floats) -> Floats:
        return np.asarray(cumulative_simpson(2 * root * m, x=root, initial=0))

    local: list[Series] = []
    total: list[Series] = []
    gaps, rates, exact_rates, at = [], [], [], []
    for group, (shape, name) in enumerate(SHAPES.items()):
        field = simulator.field(Field(dim=2, shape=shape), 6_000)
        constants = constants_of(field)
        most = field.coupling * t[shown]  # M is at most λt
        origin, agent = field.smeared_magnetization(t), field.agent_magnetization(t[shown])
        whole = field.global_magnetization(t[shown])
        summed = Average(field.coupling * integral(origin.samples)[:, shown])
        gaps.append(agent.samples - origin.samples[:, shown])
        rates.append((whole.samples - summed.samples) / most)
        exact_sum = field.coupling * integral(schrodinger.smeared_magnetization(t, **constants))
        exact_whole = schrodinger.global_magnetization(t[shown], **constants)
        exact_rates.append((exact_whole - exact_sum[shown]) / most)
        at += named("t", t[shown], f"{name}, ")
        local += [
            _line(smooth, schrodinger.smeared_magnetization(smooth, **constants), group),
            _points(f"{name}, at origin", t, origin, group),
            _points(f"{name}, at agent", t[shown], agent, group + 2),
        ]
        total += [
            _line(smooth, schrodinger.global_magnetization(smooth, **constants), group),
            _points(f"{name}, M", t[shown], whole, group),
            _points(f"{name}, λ ∫ mₛ dt", t[shown], summed, group + 2),
        ]
    gap, rate = Average(np.hstack(gaps)), Average(np.hstack(rates))
    claims = [
        Claim(
            "Eq. 58",
            "For any coupling, the total loss M grows at λ times the smeared field mₛ",
            "(M − λ ∫ mₛ dt) / λt",
            0,
            Evidence(rate.mean, rate.stderr, np.hstack(exact_rates), 2 * STEP_ERROR),
            np.tile((root[1] ** 2 / t[shown]) ** 2, len(SHAPES)),
            "Simpson's rule, of the order of the fourth power of its step in √t",
            at,
        ),
        Claim(
            "Eq. 67",
            "The smeared field mₛ is the same around the origin and around the agent",
            "their difference",
            0,
            Evidence(gap.mean, gap.stderr, 0),
            at=at,
        ),
    ]
    time = Axis("time t")
    heading = f"2D continuum field, D = 1, λ = 2, l = 1, {field.paths:,} paths"
    return Exhibit(
        [
            Figure(heading, time, Axis("mean smeared field mₛ"), (*local,)),
            Figure(heading, time, Axis("mean total loss M = ∫ (1 − φ) d²r"), (*total,)),
        ],
        "The continuum field in a plane, with D = 1, λ = 2 and a coupling of length 1. (a) The "
        "smeared field mₛ, which is φ averaged with the coupling's shape, around the origin and "
        "around the agent. (b) The total loss M, which is the integral of 1 − φ over all space, "
        "beside the integral of λmₛ over time.",
        claims,
    )


def _profiles(simulator: Simulator) -> tuple[Figure, Claim]:
    t = 4
    r, smooth = np.linspace(0, 4.5, 7), np.linspace(0, 4.6, 93)
    series: list[Series] = []
    columns, at = [], []
    for group, (dim, shape) in enumerate(product((1, 2, 3), SHAPES)):
        field = simulator.field(Field(dim=dim, shape=shape), 5_000)
        name = f"{dim}D, {SHAPES[shape]}"
        m = field.magnetization(r, t)
        exact = schrodinger.magnetization(r, t, **constants_of(field))
        series += [
            _line(smooth, schrodinger.magnetization(smooth, t, **constants_of(field)), group),
            _points(name, r, m, group),
        ]
        near = r <= 3  # further out, too few paths arrive for their spread to be known
        columns.append(np.array([m.mean, m.stderr, exact])[:, near])
        at += named("r", r[near], f"{name}, ")
    value, error, exact = np.hstack(columns)
    claim = Claim(
        "Eqs. 4, 19",
        "The mean of φ over Brownian paths solves a Schrödinger equation",
        f"m(r) at t = {t}",
        exact,
        Evidence(value, error, exact, STEP_ERROR),
        at=at,
    )
    heading = f"Continuum field, D = 1, λ = 2, l = 1, {field.paths:,} paths each"
    axes = Axis("distance r from the origin"), Axis(f"mean field m at t = {t}")
    return Figure(heading, *axes, tuple(series)), claim


def _narrowing(simulator: Simulator) -> tuple[Figure, Claim]:
    x, smooth = np.linspace(0, 2, 6), np.linspace(0, 2.1, 106)
    point = continuum.magnetization(smooth, 1, diffusion=1, coupling=2)
    series = [Series("Eq. 26", Role.GUIDE, smooth, point)]
    for group, length in enumerate((1.5, 0.5, 0.05)):
        field = simulator.field(Field(dim=1, length=length), 4_000)
        m = field.magnetization(x, 1)
        series += [
            _line(smooth, schrodinger.magnetization(smooth, 1, **constants_of(field)), group),
            _points(f"l = {length}", x, m, group),
        ]
    claim = OwnClaim(
        "Eq. 26",
        "A narrow smeared coupling gives Eq. 26, which is for a coupling at one point",
        f"m(x) at t = 1, l = {length}",
        continuum.magnetization(x, 1, diffusion=1, coupling=2),
        Evidence(
            m.mean, m.stderr, schrodinger.magnetization(x, 1, **constants_of(field)), STEP_ERROR
        ),
        length / 2,
        "the smearing: a shift by l, where the slope is below 1/2",
        named("x", x),
    )
    heading = f"1D continuum field, D = 1, λ = 2, {field.paths:,} paths each"
    axes = Axis("distance x from the origin"), Axis("mean field m at t = 1")
    return Figure(heading, *axes, tuple(series)), claim


def _line(x: Floats, y: Floats, group: int) -> Series:
    return Series(SOLVER, Role.EXACT, x, y, group=group)


def _points(label: str, x: Floats, average: Average, group: int) -> Series:
    return Series(label, Role.SIMULATED, x, average.mean, average.stderr, group=group)
