"""Profiles and correlations along a chain, where D = 1 and λ = 2."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from batui.analysis.compared import Compared, Floats, derive
from batui.analysis.comparison import Comparison
from batui.figures import in_space
from batui.figures.description import Axis, Role, Series
from batui.paper.claims import Claim, Evidence, named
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
    first_step = derive(np.diff, _at(profiles["profile"], EARLY, np.arange(2)))
    sites = np.arange(0, 301, 20)
    whole = _at(profiles["profile"], LATE, sites)
    claims = [
        Claim(
            "Eq. 26",
            "The continuum theory gives the whole profile",
            f"m(x) at t = {LATE:,}",
            whole.continuum,
            Evidence(whole.mean, _spin_error(whole), whole.exact),
            SLOPE / np.sqrt(LATE),
            "the most that a shift by one site can change",
            named("x", sites),
        ),
        Claim(
            "Eq. 28",
            "Near the origin the spin rises by √(2/πt) for each site",
            f"√t × the slope over sites 1 to 8, t = {EARLY:,}",
            SLOPE,
            Evidence.of(slope),
            SLOPE * 8**2 / (2 * EARLY),
            "the profile's curvature, x²/2t at the last site",
        ),
        Claim(
            "Fig. 5",
            "On the lattice, that rise begins at the origin",
            f"m(1) − m(0) at t = {EARLY:,}",
            SLOPE / np.sqrt(EARLY),
            Evidence.of(first_step),
            SLOPE / EARLY,
            "the next order in 1/√t",
        ),
    ]
    x = np.array([0.01, 1.5])
    figure = adding(in_space.core(profiles), Series("Eq. 28", Role.GUIDE, x, SLOPE * x))
    return Exhibit(
        [replace(figure, y=replace(figure.y, limits=(0.005, 1.5)))],
        "The rise of the mean spin away from the origin. The lattice follows the continuum "
        "formula at |x| − 1, so its first sites fall below the line, and x = 1 off the axis.",
        claims,
    )


def figure_6(simulator: Simulator) -> Exhibit:
    profiles = _profiles(simulator)
    sites = np.arange(200, 301, 25)
    far = _at(profiles["profile"], LATE, sites)
    tail = continuum.diffusive_tail(sites, LATE, diffusion=1)
    claim = Claim(
        "Eq. 29",
        "Far from the origin, the damage has a Gaussian tail",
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
        [adding(in_space.tail(profiles), formula)],
        "The edge of the damage at two times, which collapse in x/√t. The paper's caption calls "
        "this quantity 1 − m₀, but it is 1 − m at the site x.",
        [claim],
    )


def figure_8(simulator: Simulator) -> Exhibit:
    times = (100, 500)
    experiment = Experiment(Model(dim=1), snapshots=times, observe="profile,correlation")
    pairs = simulator.lattice(experiment, 1e7)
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
        "The correlation with the origin follows a theta function",
        "C(x) / m(0)",
        theta,
        Evidence.of(*ratios),
        allowance,
        "a shift by one site, where the slope is at most 1/2√t",
        at,
    )
    x = np.linspace(0, 4, 81)
    formula = Series("Eq. 43", Role.GUIDE, x, continuum.correlation_ratio(x, 1, diffusion=1))
    figure = adding(in_space.correlation(pairs), formula)
    return Exhibit(
        [replace(figure, y=Axis(figure.y.label, limits=(0.4, 1.05)))],
        "The correlation of the origin with the site x, over the origin's mean spin. The "
        "continuum curves invert Eq. 39 at each time, and Eq. 43 is their limit.",
        [claim],
    )


def _profiles(simulator: Simulator) -> Comparison:
    experiment = Experiment(Model(dim=1), snapshots=(EARLY, LATE), observe="profile")
    return simulator.lattice(experiment, 2e6)


def _at(data: Compared, t: int, sites: ArrayLike) -> Compared:
    return data.where((data.t == t) & np.isin(np.asarray(data.x), sites))


def _spin_error(spin: Compared) -> Floats:
    """The error that the exact value implies. A sample's own is too small where flips are rare."""
    return np.sqrt((1 - spin.exact**2) / spin.runs)
