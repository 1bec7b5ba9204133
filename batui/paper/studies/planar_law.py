"""The law of φ at the origin of a plane, which the paper leaves open.

It derives βφ^(β-1), and distrusts that guess.
In terms of the dose u = -ln φ, that is an exponential law of mean 1/β.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from batui.analysis.compared import Floats
from batui.figures.description import Axis, Figure, Role, Series
from batui.paper import laws
from batui.paper.claims import Claim, Evidence, OwnClaim, named
from batui.paper.exhibit import Exhibit, listed
from batui.paper.laws import Law
from batui.paper.simulator import Simulator
from batui.paper.studies.dimensions import plane
from batui.paper.studies.smearing import SHAPES, constants_of
from batui.text.notation import compact, with_error
from sim.field import Field
from theory import schrodinger

DIFFUSION, COUPLING = 0.5, 2.0  # those of the square lattice
LENGTHS = (4.0, 1.0, 0.25)
TIMES = (1e3, 1e7)
COUPLINGS = (0.1, 0.5, COUPLING)  # at which the mean of φ is compared
STEP_ERROR = 5e-3  # of a ratio: the 10⁻³ of a mean φ, which is 0.2 or so where that matters
# t₀D/l², from integrating each coupling against the propagator
CUTOFFS = {"gaussian": 0.5, "tophat": np.exp(np.euler_gamma - 1) / 2}
AGE = Axis("age Dt / l²", log=True)


class Measure(NamedTuple):
    value: float
    error: float
    exact: float

    def __str__(self) -> str:
        return with_error(self.value, self.error)


@dataclass(frozen=True)
class Case:
    """One coupling at one time. On the lattice, the spacing stands in for the length."""

    name: str
    at: str
    age: float
    law: Law
    spread: Measure  # ⟨u²⟩ / 2⟨u⟩²


@dataclass(frozen=True)
class FieldCase(Case):
    shape: str
    dose: Measure  # ⟨u⟩
    means: dict[float, Measure]  # by coupling, ⟨φ⟩ over the β/(β + 1) of the guess


def planar_law(simulator: Simulator) -> Exhibit:
    by_shape = [_field_cases(simulator, shape) for shape in SHAPES]
    lattice = _lattice_cases(simulator)
    gaussian, tophat = by_shape
    paths = f"{gaussian[0].law.runs:,} paths each"
    heading = f"2D continuum field, D = {DIFFUSION}, λ = {COUPLING:g}, {paths}"
    curves: list[Sequence[Case]] = [*by_shape, lattice]
    spreads = [(cases[0].name, cases, [case.spread for case in cases]) for cases in curves]
    means = [
        (f"{cases[0].name}, λ = {coupling:g}", cases, [case.means[coupling] for case in cases])
        for cases in by_shape
        for coupling in COUPLINGS
    ]
    return Exhibit(
        [
            _bulk(heading, gaussian),
            _against_age(
                f"{heading}; lattice, p = q = 1, {lattice[0].law.runs:,} runs",
                Axis("spread of the dose, ⟨u²⟩ / 2⟨u⟩²", limits=(0.55, 1.05)),
                spreads,
            ),
            _edge(heading, [gaussian[-1], tophat[-1]]),
            _against_age(
                f"2D continuum field, D = {DIFFUSION}, {paths}",
                Axis("⟨φ⟩ over the power law's mean β/(β + 1)", limits=(0.35, 1.05)),
                means,
            ),
        ],
        "The dose u = −ln φ at the origin of a plane, for couplings of length l = 4, 1 and 1/4 at "
        "t = 10³ and 10⁷. On the lattice, u counts the visits. The power law βφ^(β−1) is an "
        "exponential distribution of u, and its β is taken from the measured ⟨u⟩ = 1/β. (a) Most "
        "of the distribution approaches the power law with age. (b) Its spread does so very "
        "slowly. (c) Small doses stay rarer than the power law says, because the agent starts "
        "inside the coupling. (d) Those paths have the largest φ, so the mean of φ falls short.",
        _claims([*gaussian, *tophat], lattice),
        _findings(gaussian, tophat, lattice[-1]),
    )


def _claims(fields: Sequence[FieldCase], lattice: Sequence[Case]) -> list[Claim]:
    slope = COUPLING / (2 * np.pi * DIFFUSION)
    every = [*fields, *lattice]
    means = [case.means[coupling] for case in fields for coupling in COUPLINGS]
    return [
        OwnClaim(
            "2D law",
            "The mean dose ⟨u⟩ = ⟨−ln φ⟩ is (λ/2πD) ln(t/t₀), with t₀ proportional to l²/D",
            "⟨u⟩",
            [slope * np.log(case.age / CUTOFFS[case.shape]) for case in fields],
            _evidence([case.dose for case in fields]),
            [slope / case.age + 1e-4 for case in fields],
            "corrections of order l²/Dt, and the solver's accuracy",
            [case.at for case in fields],
        ),
        OwnClaim(
            "2D law",
            "The spread of the dose is that of the Schrödinger equation or the exact lattice",
            "⟨u²⟩ / 2⟨u⟩²",
            [case.spread.exact for case in every],
            _evidence([case.spread for case in every]),
            at=[case.at for case in every],
        ),
        OwnClaim(
            "2D law",
            "The mean of φ differs from the power law's as the Schrödinger equation says",
            "⟨φ⟩ over β/(β + 1)",
            [mean.exact for mean in means],
            _evidence(means),
            at=[name for case in fields for name in named("λ", COUPLINGS, f"{case.at}, ")],
        ),
    ]


def _findings(
    gaussian: Sequence[FieldCase], tophat: Sequence[FieldCase], lattice: Case
) -> list[str]:
    young, old = gaussian[0], gaussian[-1]
    return [
        "The authors derive the power law βφ^(β−1) for φ at the origin of a plane, warn that it "
        "should not be taken seriously, and leave the true distribution open. We compare it with "
        f"the field at D = {DIFFUSION}, for ages Dt/l² from {young.age:.0f} to "
        f"{old.age / 1e6:.0f} million.",
        "The power law says that the dose u = −ln φ has ⟨u²⟩/2⟨u⟩² = 1. Over those ages this ratio "
        f"goes from {young.spread} to {old.spread} with a Gaussian coupling, and from "
        f"{tophat[0].spread} to {tophat[-1].spread} with a top hat. It does not depend on λ. On "
        f"the lattice it is {lattice.spread} at t = 10,000.",
        "The mean of φ falls short of the power law's, and more so for a stronger coupling. At the "
        f"greatest age and λ = {listed(COUPLINGS)}, it is {listed(old.means.values())} of the "
        f"power law's with a Gaussian coupling, and {listed(tophat[-1].means.values())} with a top "
        "hat. So the authors' warning is right for a strong coupling, and hardly needed for a weak "
        "one.",
    ]


def _field_cases(simulator: Simulator, shape: str) -> list[FieldCase]:
    """From the youngest to the oldest."""
    cases = []
    for length in LENGTHS:
        wanted = Field(dim=2, shape=shape, length=length, diffusion=DIFFUSION, coupling=COUPLING)
        field = simulator.field(wanted, 5_000)
        for t in TIMES:
            law = Law.of(field.dose(0, t).samples)
            dose, spread = _solved_moments(field, t)
            case = FieldCase(
                name=SHAPES[shape],
                at=f"{SHAPES[shape]}, l = {length:g}, t = {t:,.0f}",
                age=DIFFUSION * t / length**2,
                law=law,
                spread=Measure(*law.second_moment(), spread),
                shape=shape,
                dose=Measure(*law.mean(law.values), dose),
                means={each: _mean_ratio(field, t, law, dose, each) for each in COUPLINGS},
            )
            cases.append(case)
    return sorted(cases, key=lambda case: case.age)


def _mean_ratio(field: Field, t: float, law: Law, exact_dose: float, coupling: float) -> Measure:
    """⟨φ⟩ over β/(β + 1). A path's dose is proportional to λ, so one set of paths serves each λ."""
    share = coupling / field.coupling
    u = share * law.values
    phi = np.exp(-u)
    dose, mean = law.mean(u)[0], law.mean(phi)[0]
    error = law.mean((1 + dose) * phi + mean * u)[1]  # to first order
    return Measure(mean * (1 + dose), error, _solved(field, t, coupling) * (1 + share * exact_dose))


def _solved(field: Field, t: float, coupling: float) -> float:
    return float(schrodinger.magnetization(0, t, **constants_of(replace(field, coupling=coupling))))


def _solved_moments(field: Field, t: float) -> tuple[float, float]:
    """⟨u⟩ and ⟨u²⟩/2⟨u⟩². With the coupling ελ, m = 1 - ε⟨u⟩ + ε²⟨u²⟩/2 - …."""
    shares = np.array([1, 2, 3, 4]) / 1000
    weak = np.array([_solved(field, t, coupling) for coupling in shares * field.coupling])
    first, second, *_ = np.polynomial.polynomial.polyfit(shares, (1 - weak) / shares, 3)
    return first, -second / first**2


def _lattice_cases(simulator: Simulator) -> list[Case]:
    runs, cases = plane(simulator), []
    for t in runs.result.experiment.snapshots:
        seen, exact = laws.visits(runs, t)
        spread = Measure(*seen.second_moment(), exact.second_moment()[0])
        cases.append(Case("lattice", f"lattice, t = {t:,}", DIFFUSION * t, seen, spread))
    return cases


def _evidence(measures: Sequence[Measure]) -> Evidence:
    value, error, exact = np.array(measures).T
    return Evidence(value, error, exact, STEP_ERROR)


def _bulk(heading: str, cases: Sequence[FieldCase]) -> Figure:
    edges = np.linspace(0, 4.5, 19)
    series = [_guess(edges, np.exp(-edges))]
    for group, case in enumerate((cases[0], cases[2], cases[-1])):
        scaled = Law.of(case.law.values / case.dose.value)
        series.append(scaled.density(f"{case.name}, age {compact(case.age)}", edges, group + 3))
    axes = Axis("dose over its mean, u / ⟨u⟩"), Axis("probability density", log=True)
    return Figure(heading, *axes, tuple(series))


def _edge(heading: str, cases: Sequence[FieldCase]) -> Figure:
    edges = np.array([0, 0.2, 0.4, 0.6, 0.8, 1.1, 1.5, 2, 2.5, 3, 3.5, 4])
    series = [_guess(edges[[0, -1]], np.ones(2))]
    for group, case in enumerate(cases):
        seen = case.law.density(f"{case.name}, age {compact(case.age)}", edges, group)
        guess = -np.diff(np.exp(-edges / case.dose.value)) / np.diff(edges)
        error = np.asarray(seen.error) / guess
        series.append(Series(seen.label, seen.role, seen.x, seen.y / guess, error, group=group))
    axes = (
        Axis("dose u = −ln φ"),
        Axis("probability density over the power law's", limits=(-0.05, 1.8)),
    )
    return Figure(heading, *axes, tuple(series))


def _against_age(
    heading: str, y: Axis, curves: Sequence[tuple[str, Sequence[Case], Sequence[Measure]]]
) -> Figure:
    series = [_guess(np.array([20, 2e8]), np.ones(2))]
    for group, (label, cases, measures) in enumerate(curves):
        age = np.array([case.age for case in cases])
        value, error, exact = np.array(measures).T
        series += [
            Series("exact", Role.EXACT, age, exact, group=group),
            Series(label, Role.SIMULATED, age, value, error, (value - exact) / error, group),
        ]
    return Figure(heading, AGE, y, tuple(series))


def _guess(x: Floats, y: Floats) -> Series:
    return Series("power law", Role.GUIDE, x, y)
