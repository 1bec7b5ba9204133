"""The distribution of φ in one dimension, where D = 1 and λ = 2."""

from dataclasses import replace

import numpy as np
from scipy.special import erf

from batui.analysis.compared import Floats, derive
from batui.analysis.comparison import ComparedResult
from batui.figures.captions import of_ensemble
from batui.figures.description import Axis, Figure, Role, Series
from batui.figures.plots import histograms
from batui.paper import laws
from batui.paper.claims import Claim, Evidence, OwnClaim, named
from batui.paper.exhibit import Exhibit, adding, listed
from batui.paper.laws import Law
from batui.paper.simulator import Simulator
from batui.text.notation import plain
from sim import Experiment, Model
from sim.field import Field
from theory import continuum

SNAPSHOTS = (100, 1_000, 10_000)
LENGTH = 0.01  # of the coupling that stands in for a δ-function
CONSTANTS = {"diffusion": 1.0, "coupling": 2.0}


def figure_2(simulator: Simulator) -> Exhibit:
    times = np.array([0.5, 1.0, 1.5])
    says = "Away from the origin, φ is either still 1 or has a shifted log-normal distribution"
    figure, claim = _law_of_the_field(simulator, 1, times, "Eq. 49", says)
    atom = Series("δ-function at φ = 1", Role.RUN, np.ones(2), np.array([0, 1.3]))
    weights = listed(plain(each, 2) for each in continuum.atom(1, times, diffusion=1))
    return Exhibit(
        [replace(adding(figure, atom), y=Axis(figure.y.label, limits=(0, 1.3)))],
        "The distribution of φ at x = 1: Eq. 49, and Brownian paths with a Gaussian coupling of "
        f"length {LENGTH}. The paths that have not reached x still have φ = 1. Their shares at "
        f"the three times are {weights}. The paper draws only the curves.",
        [claim],
    )


def figure_3(simulator: Simulator) -> Exhibit:
    times = np.array([0.1, 0.3, 1.0])
    says = "At the origin, the continuum field φ has a log-normal distribution"
    figure, claim = _law_of_the_field(simulator, 0, times, "Eq. 50", says)
    return Exhibit(
        [figure],
        "The distribution of φ at the origin: Eq. 50, and Brownian paths with a Gaussian coupling "
        f"of length {LENGTH}. With time the peak moves towards 0, but a tail still reaches φ = 1. "
        "The paper draws only the curves.",
        [claim],
    )


def figure_10(simulator: Simulator) -> Exhibit:
    histogram = _histograms(simulator)
    bins = histogram["patch"]
    excess = []
    for t in SNAPSHOTS[1:]:
        now = bins.where(bins.t == t)
        law = Law(np.asarray(now.x) / histogram.result.experiment.patch, now.mean, now.runs)
        sign_in_the_tails = np.where(np.abs(law.values) > 0.5, np.sign(law.values), 0)
        excess.append(law.mean(sign_in_the_tails))
    value, error = np.transpose(excess)
    with np.errstate(divide="ignore", invalid="ignore"):
        # The two times share their runs, which makes this error a little too large.
        decay = Evidence(np.log10(value[1] / value[0]), np.hypot(*(error / value)) / np.log(10))
    claim = OwnClaim(
        "Fig. 10",
        "The tail of nearly clean patches, which the authors call robust, fades as 1/√t",
        "the exponent of t in P(φ > ½) − P(φ < −½)",
        -0.5,
        decay,
        10**2 / (2 * SNAPSHOTS[1]),
        f"corrections of order x²/2t at the patch's edge, from t = {SNAPSHOTS[1]:,} on",
    )
    figure = of_ensemble(histograms.patch(histogram), histogram)
    x = replace(figure.x, limits=(-1.05, 1.05))
    y = replace(figure.y, limits=(min(2e-7, 0.4 / histogram.result.runs), 9))
    return Exhibit(
        [replace(figure, x=x, y=y, remark="")],
        "The distribution of the mean spin of a patch of 21 sites. The faint lines only join the "
        "points, and the dotted curve is for 21 fair coins. The sawtooth at t = 100 is not noise. "
        "In many runs the agent has not yet left the patch, so each step has flipped one of its "
        "bits, and only every other value of φ can occur. The authors point to the tail near φ = "
        "1, and say that their data is not good enough to compare with Eq. 50. More runs would not "
        "help, because the spins of any fixed patch end as fair coins.",
        [claim],
    )


def log_normal(simulator: Simulator) -> Exhibit:
    t = SNAPSHOTS[-1]
    histogram = _histograms(simulator)
    seen, exact = laws.visits(histogram, t)
    bounds = np.sqrt(t) * np.linspace(0.25, 3, 12)
    half_normal = erf(bounds / np.sqrt(2 * t))
    below = Evidence(*seen.below(bounds, half_normal), exact.below(bounds, half_normal)[0])
    # A log-normal law has its mode at exp(-⟨ln² φ⟩), and ln φ is -2n.
    rate = Evidence(*seen.mean(4 * seen.values**2 / t), exact.mean(4 * exact.values**2 / t)[0])
    msd = histogram["msd"]
    claims = [
        OwnClaim(
            "Eq. 50",
            "The number n of visits to the origin is half-normal, so exp(−λn) is log-normal",
            f"the chance of at most n visits by t = {t:,}",
            half_normal,
            below,
            np.sqrt(2 / (np.pi * t)),
            "the most that one visit more or less can change",
            named("n", bounds),
        ),
        Claim(
            "Sec. IV",
            "The most likely φ at the origin decays as exp(−λ²t/4D)",
            "the rate of decay, ⟨ln² φ⟩ / t",
            1,
            rate,
            4 / np.sqrt(t),
            "corrections of order λ²/√t",
        ),
        Claim(
            "Eq. 4",
            "The diffusion term is D∇², which makes the agent's mean squared distance ⟨R²⟩ = 2Dt",
            f"⟨R²⟩ / Dt at t = {t:,}",
            2,
            Evidence.of(derive(lambda squared: squared / msd.t, msd)),
        ),
    ]
    return Exhibit(
        [of_ensemble(histograms.visits(histogram), histogram)],
        "The number n of visits is the time that the agent has spent at the origin, so Eq. 16 "
        "makes φ = exp(−λn). Eq. 50 then says that n/√t is half-normal: it is distributed as the "
        "size of a normal variable. These runs also show two slips in factors, on which none of "
        "the paper's figures depends. By Eq. 50 the most likely φ is exp(−λ²t/D), whose exponent "
        "is four times that in the text. And Eq. 4 should have (D/2)∇², which is what the results "
        "use.",
        claims,
    )


def _histograms(simulator: Simulator) -> ComparedResult:
    experiment = Experiment(
        Model(dim=1), times=SNAPSHOTS[-1], snapshots=SNAPSHOTS, observe="patch,visits,msd"
    )
    return simulator.lattice(experiment, 2e6, full=1e8)


def _law_of_the_field(
    simulator: Simulator, x: float, times: Floats, source: str, says: str
) -> tuple[Figure, Claim]:
    # So narrow a coupling needs no fine steps: their error is a small part of the smearing's.
    field = simulator.field(Field(dim=1, length=LENGTH, step=LENGTH**2 / 2), 8_000)
    samples = field.magnetization(x, times).samples
    phi = np.geomspace(1e-4, 1, 300)
    bounds = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
    expected = continuum.cumulative(bounds, x, times[:, None], **CONSTANTS)
    series: list[Series] = []
    measured, at = [], []
    for group, t in enumerate(times):
        law = Law.of(samples[:, group])
        density = continuum.density(phi, x, t, **CONSTANTS)
        series.append(Series(source, Role.CONTINUUM, phi, density, group=group))
        series.append(law.density(f"t = {t:g}", np.linspace(0.05, 0.95, 19), group))
        measured.append(law.below(bounds, expected[group]))
        at += named("φ", bounds, f"t = {t:g}, ")
    claim = Claim(
        source,
        says,
        "the chance of a field of at most φ",
        expected.ravel(),
        Evidence(*np.hstack(measured)),
        np.repeat(LENGTH / np.sqrt(times), len(bounds)),
        "the smearing, of order l/√(Dt)",
        at,
    )
    heading = f"1D continuum field, D = 1, λ = 2, l = {LENGTH}, {field.paths:,} paths"
    axes = (
        Axis(f"field φ at x = {x}", limits=(0, 1.04)),
        Axis("probability density", limits=(0, 3.2)),
    )
    return Figure(heading, *axes, tuple(series)), claim
