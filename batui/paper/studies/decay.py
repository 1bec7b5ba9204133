"""How the spin at the origin decays where just one axis is unbounded."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from batui.analysis import fits
from batui.analysis.compared import Floats, derive
from batui.analysis.comparison import ComparedResult
from batui.figures.answers import three_answers
from batui.figures.captions import of_ensemble
from batui.figures.description import Axis, Figure, Role, Series
from batui.figures.plots import in_time
from batui.paper.claims import Claim, Evidence, OwnClaim, named
from batui.paper.exhibit import Exhibit, adding, panel
from batui.paper.simulator import Simulator
from sim import Experiment, Model
from theory import continuum

FIRST = fits.FIRST_JUMPS  # fits begin here, where the corrections of order 1/t are largest


def equal_spins(source: str, where: str, *ensembles: ComparedResult) -> Claim:
    """Eq. 7, at every time of each ensemble."""
    gaps = [derive(np.subtract, runs["m_origin"], runs["m_agent"]) for runs in ensembles]
    at = [
        name
        for runs in ensembles
        for name in named("t", runs["m_agent"].t, f"q = {runs.result.experiment.model.q:g}, ")
    ]
    says = f"{where}, the mean spin at the origin equals that under the agent"
    return Claim(source, says, "their difference", 0, Evidence.of(*gaps), at=at)


def figure_4(simulator: Simulator) -> Exhibit:
    chain = _chain(simulator)
    origin = chain["m_origin"]
    late = origin.where(origin.t >= FIRST)

    def amplitude(m: Floats) -> float:
        return float(m @ late.t**-0.5 / (1 / late.t).sum())

    claims = [
        equal_spins("Eq. 7", "On a chain at q = 1", chain),
        Claim(
            "Eq. 27",
            "On a chain, the mean spin at the origin decays as 1/√t",
            "the fitted exponent of t",
            -0.5,
            Evidence.of(fits.exponent(chain)),
            1 / FIRST,
            f"corrections of order 1/t, from t = {FIRST} on",
        ),
        Claim(
            "Fig. 4",
            "A fit to c/√t gives c = 0.40(1)",
            "the fitted amplitude c",
            0.40,
            Evidence.of(derive(amplitude, late)),
            0.01,
            "the paper's own error",
        ),
        Claim(
            "Fig. 4",
            "That amplitude means a coupling λ = 1.99(1)",
            "λ = √(2/π) / c",
            1.99,
            Evidence.of(derive(lambda m: np.sqrt(2 / np.pi) / amplitude(m), late)),
            0.01 + 2 / FIRST,
            f"the paper's own error, and corrections of order λ/t from t = {FIRST} on",
        ),
    ]
    return Exhibit(
        [adding(of_ensemble(in_time.origin(chain), chain), _asymptote(origin.t))],
        "The mean spin at the origin and under the agent, on a chain. The continuum curve is "
        "Eq. 26 with D = 1 and λ = 2, and Eq. 27 is its limit at long times.",
        claims,
    )


def figure_7(simulator: Simulator) -> Exhibit:
    chain = _chain(simulator)
    count, origin = chain["corrupted"], chain["m_origin"]
    early = np.flatnonzero(np.diff(count.t) == 1)
    gap = derive(lambda n, m: n[early + 1] - n[early] - m[early], count, origin)
    claim = Claim(
        "Eq. 10",
        "At p = q = 1, the number N of corrupted bits grows in each step by the origin's mean spin",
        "N(t+1) − N(t) − m(0,t)",
        0,
        Evidence.of(gap),
        at=named("t", count.t[early]),
    )
    return Exhibit(
        [adding(of_ensemble(in_time.rate(chain), chain), _asymptote(origin.t))],
        "The growth of the number of corrupted bits, from the counts at t and t + 1, beside the "
        "mean spin at the origin. The two agree, so one bit tells how fast all the damage grows.",
        [claim],
    )


def flip_probability(simulator: Simulator) -> Exhibit:
    flips = np.array([0.25, 0.5, 0.75, 1.0])
    times = [*_times(2000), FIRST + 1]
    runs = [simulator.lattice(Experiment(Model(dim=1, q=q), times=times), 7e5) for q in flips]
    fitted = Evidence.of(*map(fits.coupling, runs))
    now, then = (runs[0]["m_agent"].t.tolist().index(t) for t in (FIRST, FIRST + 1))
    rates = [
        derive(lambda n, m, q=q: n[then] - n[now] - q * m[now], run["corrupted"], run["m_agent"])
        for q, run in zip(flips, runs, strict=True)
    ]
    claims = [
        Claim(
            "Sec. VI",
            "The coupling λ is proportional to the flip probability q",
            "λ from a fit of Eq. 26, against 2q",
            2 * flips,
            fitted,
            2 * flips / _dose_squared(2 * flips, 1),
            f"relative corrections of order 2D/λ²t, from t = {FIRST} on",
            named("q", flips),
        ),
        Claim(
            "Eq. 9",
            "At any q, N grows in each step by pq times the mean spin under the agent",
            f"their difference at t = {FIRST}",
            0,
            Evidence.of(*rates),
            at=named("q", flips),
        ),
        equal_spins("Eqs. 7, 10", "At any q", *runs),
    ]
    line = Series("λ = 2q", Role.GUIDE, np.array([0, 1.05]), np.array([0, 2.1]))
    points = _points("fit of Eq. 26", flips, fitted)
    return Exhibit(
        [
            _decays(runs, named("q", flips)),
            panel(runs, Axis("flip probability q"), Axis("coupling λ"), (points, line)),
        ],
        "(a) The mean spin under the agent on a chain, for four flip probabilities. Only even "
        "times are drawn: below q = 1 the curve zigzags, because the agent can be on the origin, "
        "which began corrupted, only at even times. (b) The coupling fitted to each. The paper "
        "states Eqs. 7 and 10 for any q, but they hold only at q = 1, where its simulations are. "
        "At long times the origin's own spin is 2q − 1 times that under the agent.",
        claims,
    )


def strip(simulator: Simulator) -> Exhibit:
    widths = np.array([2, 4, 8])
    experiments = [
        Experiment(Model(dim=2, width=width), times=_times(1000), observe="m_agent")
        for width in widths
    ]
    runs = [simulator.lattice(experiment, 2e5) for experiment in experiments]
    corrections = 1 / FIRST + 1 / _dose_squared(2 / widths, 0.5)
    reason = f"relative corrections of order 1/t and 2D/λ²t, from t = {FIRST} on"
    claims = [
        Claim(
            "Sec. IV",
            "At long times a strip behaves as a chain, so its mean spin decays as 1/√t",
            "the fitted exponent of t",
            -0.5,
            Evidence.of(*map(fits.exponent, runs)),
            corrections / 2,
            reason,
            named("W", widths),
        ),
        OwnClaim(
            "Sec. IV",
            "A strip of width W has the coupling λ = 2/W",
            "λ from a fit of Eq. 26",
            2 / widths,
            Evidence.of(*map(fits.coupling, runs)),
            2 / widths * corrections,
            reason,
            named("W", widths),
        ),
    ]
    return Exhibit(
        [_decays(runs, named("W", widths))],
        "The mean spin under the agent on strips that are W sites around. The continuum curves "
        "are Eq. 26 with D = 1/2 and λ = 2/W.",
        claims,
    )


def _chain(simulator: Simulator) -> ComparedResult:
    """The ensemble of Figures 4 and 7. Each time has its predecessor, to give a rate."""
    times = [t - back for t in _times(10_000, first=12) for back in (0, 1)]
    return simulator.lattice(Experiment(Model(dim=1), times=times), 3e6)


def _times(last: int, first: int = 10) -> list[int]:
    """Even times, about six to a decade: the lattice tells odd times from even ones."""
    marks = [2 * round(10 ** (k / 6) / 2) for k in range(6, 36)]
    return [t for t in marks if first <= t < 0.85 * last] + [last]


def _dose_squared(coupling: Floats, diffusion: float) -> Floats:
    """λ²t/2D where the fits begin. Eq. 27 is an expansion in its inverse."""
    return coupling**2 * FIRST / (2 * diffusion)


def _asymptote(times: ArrayLike) -> Series:
    t = np.sort(np.asarray(times, np.float64))[[0, -1]]
    return Series("Eq. 27", Role.GUIDE, t, continuum.origin_asymptote(t, diffusion=1, coupling=2))


def _decays(runs: Sequence[ComparedResult], labels: Sequence[str]) -> Figure:
    series: list[Series] = []
    for group, (run, label) in enumerate(zip(runs, labels, strict=True)):
        m = run["m_agent"]
        m = m.where(m.t % 2 == 0)
        series += three_answers(label, m.t, m, group)
    return panel(runs, in_time.TIME, Axis("mean spin under the agent", log=True), series)


def _points(label: str, x: Floats, evidence: Evidence) -> Series:
    return Series(label, Role.SIMULATED, x, np.asarray(evidence.value), np.asarray(evidence.error))
