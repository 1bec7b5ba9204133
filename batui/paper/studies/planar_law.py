"""The law of φ at the origin of a plane, which the paper leaves open.

Its guess is βφ^(β-1). In terms of the dose u = -ln φ, that is an exponential law of mean 1/β.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from batui.analysis.compared import Floats
from batui.figures.description import Axis, Figure, Role, Series
from batui.paper import laws
from batui.paper.claims import Claim, Evidence
from batui.paper.exhibit import Exhibit
from batui.paper.laws import Law
from batui.paper.simulator import Simulator
from batui.paper.studies.dimensions import plane
from batui.paper.studies.smearing import SHAPES, constants_of
from batui.text.notation import compact, with_error
from sim.field import Field
from theory import schrodinger

DIFFUSION, COUPLING = 0.5, 2.0  # those of the square lattice
LENGTHS, TIMES = (4.0, 1.0, 0.25), (1e3, 1e7)
CLOSE = 0.05  # a law whose moments are this near the guess's counts as the same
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
    mean: Measure  # ⟨φ⟩ over the β/(β + 1) of the guess


def planar_law(simulator: Simulator) -> Exhibit:
    by_shape = [_field_cases(simulator, shape) for shape in SHAPES]
    fields, lattice = [case for cases in by_shape for case in cases], _lattice_cases(simulator)
    every = [*fields, *lattice]
    slope = COUPLING / (2 * np.pi * DIFFUSION)
    claims = [
        Claim(
            "Sec. V",
            "The smearing sets 1/β = (λ/2πD) ln(t/t₀) only through t₀ ∝ l²/D",
            "⟨u⟩ = 1/β",
            [slope * np.log(case.age / CUTOFFS[case.shape]) for case in fields],
            _evidence([case.dose for case in fields]),
            [slope / case.age + 1e-4 for case in fields],
            "corrections of order l²/Dt, and the solver's accuracy",
            [case.at for case in fields],
        ),
        Claim(
            "Sec. V",
            "The power law βφ^(β−1), offered with a warning, gives the spread of ln φ",
            "⟨u²⟩ / 2⟨u⟩²",
            1,
            _evidence([case.spread for case in every]),
            CLOSE,
            "what counts as close",
            [case.at for case in every],
        ),
        Claim(
            "Sec. V",
            "That power law also gives the mean of φ",
            "⟨φ⟩ over β/(β + 1)",
            1,
            _evidence([case.mean for case in fields]),
            CLOSE,
            "what counts as close",
            [case.at for case in fields],
        ),
    ]
    curves: list[Sequence[Case]] = [*by_shape, lattice]
    spreads = [(cases, [case.spread for case in cases]) for cases in curves]
    means = [(cases, [case.mean for case in cases]) for cases in by_shape]
    gaussian, tophat = by_shape
    return Exhibit(
        [
            _bulk(gaussian),
            _against_age("It gets there logarithmically", "⟨u²⟩ / 2⟨u⟩²", spreads),
            _edge([gaussian[-1], tophat[-1]]),
            _against_age("So the mean φ stays below it", "⟨φ⟩ over β/(β + 1)", means),
        ],
        "The dose u = −ln φ at the origin of a plane, with D = 1/2 and λ = 2, for couplings of "
        "length 4, 1 and 1/4 at t = 10³ and 10⁷. On the lattice, u counts the visits. The power "
        "law βφ^(β−1) is an exponential law of u, and β is taken from the measured ⟨u⟩.",
        claims,
        f"The power law has ⟨u²⟩/2⟨u⟩² = 1. With a Gaussian coupling this ratio goes from "
        f"{gaussian[0].spread} at Dt/l² = {gaussian[0].age:.0f} to {gaussian[-1].spread} at "
        f"{gaussian[-1].age / 1e6:.0f} million, and with a top hat from {tophat[0].spread} to "
        f"{tophat[-1].spread}. On the lattice it is {lattice[-1].spread} at t = 10,000. The mean "
        f"of φ comes from the few paths with a small dose, which feel the coupling's shape: at the "
        f"greatest age it is {gaussian[-1].mean} (Gaussian) and {tophat[-1].mean} (top hat) of "
        f"the power law's. The width only resets the clock: at t = 1,000, the Gaussian's 1/β goes "
        f"from {gaussian[0].dose} to {gaussian[2].dose} as l shrinks from 4 to 1/4.",
    )


def _field_cases(simulator: Simulator, shape: str) -> list[FieldCase]:
    """From the youngest to the oldest."""
    cases = []
    for length in LENGTHS:
        wanted = Field(dim=2, shape=shape, length=length, diffusion=DIFFUSION, coupling=COUPLING)
        field = simulator.field(wanted, 5_000)
        for t in TIMES:
            law = Law.of(field.dose(0, t).samples)
            u, phi = law.values, np.exp(-law.values)
            (dose, dose_error), mean = law.mean(u), law.mean(phi)[0]
            exact_dose, exact_spread, exact_mean = _solved(field, t)
            ratio_error = law.mean((1 + dose) * phi + mean * u)[1]  # to first order
            case = FieldCase(
                name=SHAPES[shape],
                at=f"{SHAPES[shape]}, l = {length:g}, t = {t:,.0f}",
                age=DIFFUSION * t / length**2,
                law=law,
                spread=Measure(*law.second_moment(), exact_spread),
                shape=shape,
                dose=Measure(dose, dose_error, exact_dose),
                mean=Measure(mean * (1 + dose), ratio_error, exact_mean * (1 + exact_dose)),
            )
            cases.append(case)
    return sorted(cases, key=lambda case: case.age)


def _solved(field: Field, t: float) -> tuple[float, float, float]:
    """⟨u⟩, ⟨u²⟩/2⟨u⟩² and ⟨φ⟩. With the coupling ελ, m = 1 - ε⟨u⟩ + ε²⟨u²⟩/2 - …."""
    shares = np.array([1, 2, 3, 4, 1000]) / 1000
    *weak, mean = (
        float(schrodinger.magnetization(0, t, **constants_of(field) | {"coupling": coupling}))
        for coupling in shares * field.coupling
    )
    first, second, *_ = np.polynomial.polynomial.polyfit(
        shares[:-1], (1 - np.array(weak)) / shares[:-1], 3
    )
    return first, -second / first**2, mean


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


def _bulk(cases: Sequence[FieldCase]) -> Figure:
    edges = np.linspace(0, 4.5, 19)
    series = [_guess(edges, np.exp(-edges))]
    for group, case in enumerate((cases[0], cases[2], cases[-1])):
        scaled = Law.of(case.law.values / case.dose.value)
        series.append(scaled.density(f"{case.name}, age {compact(case.age)}", edges, group + 3))
    axes = Axis("dose u / ⟨u⟩"), Axis("probability density", log=True)
    return Figure("The bulk tends to the power law", *axes, tuple(series))


def _edge(cases: Sequence[FieldCase]) -> Figure:
    edges = np.array([0, 0.2, 0.4, 0.6, 0.8, 1.1, 1.5, 2, 2.5, 3, 3.5, 4])
    series = [_guess(edges[[0, -1]], np.ones(2))]
    for group, case in enumerate(cases):
        seen = case.law.density(f"{case.name}, age {compact(case.age)}", edges, group)
        guess = -np.diff(np.exp(-edges / case.dose.value)) / np.diff(edges)
        error = np.asarray(seen.error) / guess
        series.append(Series(seen.label, seen.role, seen.x, seen.y / guess, error, group=group))
    axes = Axis("dose u = −ln φ"), Axis("density over the power law's", limits=(-0.05, 1.8))
    return Figure("Near φ = 1 there is a hole in it", *axes, tuple(series))


def _against_age(
    title: str, label: str, curves: Sequence[tuple[Sequence[Case], Sequence[Measure]]]
) -> Figure:
    series = [_guess(np.array([20, 2e8]), np.ones(2))]
    for group, (cases, measures) in enumerate(curves):
        age, (value, error, exact) = np.array([case.age for case in cases]), np.array(measures).T
        series += [
            Series("exact", Role.EXACT, age, exact, group=group),
            Series(
                cases[0].name, Role.SIMULATED, age, value, error, (value - exact) / error, group
            ),
        ]
    return Figure(title, AGE, Axis(label, limits=(0.55, 1.05)), tuple(series))


def _guess(x: Floats, y: Floats) -> Series:
    return Series("power law", Role.GUIDE, x, y)
