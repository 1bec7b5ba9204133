"""Profiles and correlations along a chain, where D = 1 and λ = 2."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from batui.analysis.compared import ComparedEstimate, Floats, derive
from batui.analysis.comparison import ComparedResult
from batui.figures.captions import of_ensemble
from batui.figures.description import Role, Series
from batui.figures.plots import in_space
from batui.paper.claims import Claim, Evidence, OwnClaim, named
from batui.paper.exhibit import Exhibit, adding
from batui.paper.simulator import Simulator
from sim import Experiment, Model
from theory import continuum

EARLY, LATE = 1_000, 10_000
SLOPE = np.sqrt(2 / np.pi)  # of Eq. 28, against x/√(Dt); no profile is steeper


def figure_5(simulator: Simulator) -> Exhibit:
    profiles = _profiles(simulator)
    near = _at(profiles["profile"], EARLY, np.arange(1, 9))
    centred = np.arange(8) - 3.5
    slope = derive(lambda m: np.sqrt(EARLY) * (centred @ m) / (centred @ centred), near)
    sites = np.arange(0, 301, 20)
    whole = _at(profiles["profile"], LATE, sites)
    claims = [
        Claim(
            "Eq. 26",
            "The continuum theory gives the mean spin at every site of a chain",
            f"m(x) at t = {LATE:,}",
            whole.continuum,
            Evidence(whole.mean, _spin_error(whole), whole.exact),
            SLOPE / np.sqrt(LATE),
            "the most that a shift by one site can change",
            named("x", sites),
        ),
        Claim(
            "Eq. 28",
            "Near the origin, the mean spin rises by √(2/πDt) for each site",
            f"√t × the slope over sites 1 to 8, t = {EARLY:,}",
            SLOPE,
            Evidence.of(slope),
            SLOPE * 8**2 / (2 * EARLY),
            "the profile's curvature, x²/2t at the last site",
        ),
        _lag(simulator, profiles),
    ]
    x = np.array([0.01, 1.5])
    figure = of_ensemble(in_space.core(profiles), profiles)
    figure = adding(figure, Series("Eq. 28", Role.GUIDE, x, SLOPE * x))
    return Exhibit(
        [replace(figure, y=replace(figure.y, limits=(0.005, 1.5)))],
        "The rise of the mean spin away from the origin. The authors say that Eq. 28 fits their "
        "data well, and the slopes agree. A closer look shows that the lattice lags the continuum "
        "by one site. So the first few sites fall below the line, and x = 1, where the rise is "
        "still 0, cannot be drawn on a log axis.",
        claims,
    )


def _lag(simulator: Simulator, profiles: ComparedResult) -> Claim:
    """At q = 1, which `profiles` has, and at two weaker flips."""
    flips, sites = (0.25, 0.5, 1), np.arange(1, 9)
    weaker = [Experiment(Model(dim=1, q=q), snapshots=EARLY, observe="profile") for q in flips[:-1]]
    runs = [*(simulator.lattice(experiment, 4e5) for experiment in weaker), profiles]
    spins = [_at(each["profile"], EARLY, sites) for each in runs]
    return OwnClaim(
        "Eq. 26",
        "Near the origin, the lattice at site x follows Eq. 26 at x − 1",
        f"m(x) at t = {EARLY:,}",
        np.hstack(
            [continuum.magnetization(sites - 1, EARLY, diffusion=1, coupling=2 * q) for q in flips]
        ),
        Evidence(*np.hstack([(m.mean, m.stderr, m.exact) for m in spins])),
        SLOPE / EARLY,
        "the next order in 1/√t",
        [name for q in flips for name in named("x", sites, f"q = {q}, ")],
    )


def figure_6(simulator: Simulator) -> Exhibit:
    profiles = _profiles(simulator)
    sites = np.arange(200, 301, 25)
    far = _at(profiles["profile"], LATE, sites)
    tail = continuum.diffusive_tail(sites, LATE, diffusion=1)
    claim = Claim(
        "Eq. 29",
        "Far from the origin, 1 − m(x) has a Gaussian tail",
        f"1 − m(x) over Eq. 29, t = {LATE:,}",
        1,
        Evidence((1 - far.mean) / tail, _spin_error(far) / tail, (1 - far.exact) / tail),
        LATE / sites**2,
        "the next term of the expansion, Dt/x²",
        named("x", sites),
    )
    x = np.linspace(1, 4.5, 60)
    formula = Series("Eq. 29", Role.GUIDE, x, continuum.diffusive_tail(x, 1, diffusion=1))
    return Exhibit(
        [adding(of_ensemble(in_space.tail(profiles), profiles), formula)],
        "The edge of the damage at two times, which fall on one curve against x/√t. The paper's "
        "caption calls this quantity 1 − m₀; its text rightly has 1 − m at the site x.",
        [claim],
    )


def figure_8(simulator: Simulator) -> Exhibit:
    times = (100, 500)
    experiment = Experiment(Model(dim=1), snapshots=times, observe="profile,correlation")
    pairs = simulator.lattice(experiment, 6e6)
    ratios, theta, allowance, at = [], [], [], []
    for t in times:
        sites = np.round(np.linspace(0.25, 3, 12) * np.sqrt(t)).astype(int)
        origin = _at(pairs["profile"], t, 0)
        ratios.append(derive(np.divide, _at(pairs["correlation"], t, sites), origin))
        theta += continuum.correlation_ratio(sites, t, diffusion=1).tolist()
        allowance += [0.5 / np.sqrt(t)] * len(sites)
        at += named("x", sites, f"t = {t}, ")
    claim = Claim(
        "Eq. 43",
        "The correlation C(x) with the origin, over m(0), follows a theta function of x/√t",
        "C(x) / m(0)",
        theta,
        Evidence.of(*ratios),
        allowance,
        "a shift by one site, where the slope is at most 1/2√t",
        at,
    )
    x = np.linspace(0, 4, 81)
    formula = Series("Eq. 43", Role.GUIDE, x, continuum.correlation_ratio(x, 1, diffusion=1))
    figure = adding(of_ensemble(in_space.correlation(pairs), pairs), formula)
    return Exhibit(
        [replace(figure, y=replace(figure.y, limits=(0.4, 1.05)))],
        "The mean product C(x) of the spins at the origin and at the site x, over the origin's "
        "mean spin. Far away the ratio is 1, because the spin at x is still +1. Nearby it is 1/2, "
        "which is far above the m(x) that independent spins would give. The continuum curves "
        "invert Eq. 39 at each time, and Eq. 43 is their limit.",
        [claim],
    )


def _profiles(simulator: Simulator) -> ComparedResult:
    experiment = Experiment(Model(dim=1), snapshots=(EARLY, LATE), observe="profile")
    return simulator.lattice(experiment, 2e6)


def _at(data: ComparedEstimate, t: int, sites: ArrayLike) -> ComparedEstimate:
    return data.where((data.t == t) & np.isin(np.asarray(data.x), sites))


def _spin_error(spin: ComparedEstimate) -> Floats:
    """The error that the exact value implies. A sample's own is too small where flips are rare."""
    return np.sqrt((1 - spin.exact**2) / spin.runs)
