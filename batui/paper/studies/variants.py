"""Three more variants of the model: ageing, repair, and several agents."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from batui.analysis.compared import Derived, Floats, derive
from batui.analysis.comparison import ComparedResult
from batui.figures.answers import three_answers
from batui.figures.captions import of_ensemble
from batui.figures.description import Axis, Figure, Role, Series
from batui.figures.plots import in_time
from batui.paper import laws
from batui.paper.claims import Evidence, OwnClaim, named
from batui.paper.exhibit import Exhibit, in_words, listed, panel
from batui.paper.simulator import Simulator
from batui.text.notation import plain, with_error
from sim import Experiment, Model
from theory import continuum

TIMES = (2, 4, 6, 10, 16, 26, 40, 64, 100, 160, 250, 400, 630, 1_000)
DECADE = 50, 500  # the times between which the decay of a crowd is measured


def ageing(simulator: Simulator) -> Exhibit:
    waits, flips = (10, 100, 1_000), (1, 0.25)
    times = {2 * round(10 ** (k / 8) / 2) for k in range(8, 33)}

    def simulate(model: Model, runs: float) -> ComparedResult:
        experiment = Experiment(model, times=times, wait=waits, observe="autocorrelation")
        return simulator.lattice(experiment, runs)

    chains = [simulate(Model(dim=1, q=q), runs) for q, runs in zip(flips, (3e5, 4e4), strict=True)]
    weak, plane = simulate(Model(dim=1, q=0.05), 2e4), simulate(Model(dim=2), 2e4)
    columns, at = [], []
    for q, runs in zip(flips, chains, strict=True):
        data = runs["autocorrelation"]
        old = data.where((np.asarray(data.x) >= 100) & (data.t >= 2 * np.asarray(data.x)))
        wait = np.asarray(old.x)
        law = continuum.arcsine_law(old.t, wait)
        allowance = 1 / (2 * q * np.sqrt(wait))
        columns.append((law, allowance, old.mean, old.stderr, old.exact))
        at += [f"q = {q}, w = {w:,}, t = {t:,}" for t, w in zip(old.t, wait, strict=True)]
    law, allowance, *evidence = np.hstack(columns)
    claim = OwnClaim(
        "Ageing",
        "On a chain, the origin's correlation with a time w tends to (2/π) arcsin √(w/t)",
        "the autocorrelation",
        law,
        Evidence(*evidence),
        allowance,
        "a shift by D/λ sites, which changes it by about 1/(2q√w)",
        at,
    )

    def tenfold(runs: ComparedResult) -> str:
        data = runs["autocorrelation"]
        data = data.where(data.t == 10 * np.asarray(data.x))
        return listed(map(with_error, data.mean, data.stderr))

    return Exhibit(
        [_ageing_panel(runs) for runs in (*chains, weak, plane)],
        "The autocorrelation is the mean product of the origin's spin at a waiting time w and its "
        "spin at a later time t. The arcsine law is the chance that an agent on a chain stays away "
        "from the origin in between. (a) to (c) A chain, at three flip probabilities. (d) A plane.",
        [claim],
        [
            "The longer we wait, the longer the origin then keeps its spin. This is called ageing. "
            f"On a chain at q = 1, after waits of {listed(map(float, waits))} steps, the "
            f"autocorrelation at ten times the wait is {tenfold(chains[0])}. It approaches the "
            f"arcsine law, which gives {continuum.arcsine_law(10, 1):.4f} for any wait.",
            f"A weaker flip needs a longer wait. The same values are {tenfold(chains[1])} at "
            f"q = {flips[1]}, and {tenfold(weak)} at q = 0.05. The law does not hold in a plane, "
            f"where they are {tenfold(plane)} at q = 1.",
        ],
    )


def _ageing_panel(runs: ComparedResult) -> Figure:
    ratio = np.geomspace(1, 1_000, 200)
    law = Series("arcsine law", Role.GUIDE, ratio, continuum.arcsine_law(ratio, 1))
    figure = of_ensemble(in_time.ageing(runs), runs)
    series = [each for each in figure.series if each.role is not Role.CONTINUUM]
    return replace(figure, series=(*series, law))


def repair(simulator: Simulator) -> Exhibit:
    flips = (0.5, 0.2)
    repairs = (0, 0.25, 0.5, 1)
    t = TIMES[-1]

    def simulate(dim: int, q: float, r: float) -> ComparedResult:
        model = Model(dim=dim, q=q, repair=r, start="clean")
        return simulator.lattice(Experiment(model, times=TIMES), 2e4 if dim == 1 else 8e3)

    cases = [*((1, q) for q in flips), (2, flips[0]), (3, flips[0])]
    runs = {(dim, q): [simulate(dim, q, r) for r in repairs] for dim, q in cases}
    spins = {case: [_last(each, "m_agent") for each in runs[case]] for case in cases}
    q, r = np.array([*product(flips, repairs)]).T
    settled = (r - q) / (r + q)
    sites = _last(simulate(1, 1, 0), "corrupted")
    visited = np.sqrt(8 * t / np.pi)
    claims = [
        OwnClaim(
            "Repair",
            "On a chain with repair r, the spin under the agent settles at (r − q)/(r + q)",
            f"the mean spin at t = {t:,}",
            settled,
            Evidence.of(*(spin for each in flips for spin in spins[1, each])),
            (1 - settled) / (q + r) / np.sqrt(t),
            "what is left of the start, of order (1 − m*)/(q + r)√t",
            [name for each in flips for name in named("r", repairs, f"q = {each}, ")],
        ),
        OwnClaim(
            "Repair",
            "On a chain with q = 1 and no repair, N is the number of sites visited, √(8t/π)",
            f"N at t = {t:,}",
            visited,
            Evidence.of(sites),
            1,
            "one site",
        ),
    ]
    measured = [listed(map(in_words, spins[case])) for case in cases]
    ends = [listed(plain(m, 3) for m in row) for row in settled.reshape(len(flips), -1)]
    return Exhibit(
        [_repair_panel(runs[dim, flip], flip, repairs) for dim, flip in cases],
        "The agent corrupts a clean bit with probability q, and restores a corrupted one with "
        "probability r. A bit that it leaves very often has the mean spin m* = (r − q)/(r + q). "
        "(a), (b) On a chain the spin under the agent falls to m* by Eq. 26, with λ = q + r. (c) "
        "In a plane it falls far more slowly, and (d) in three dimensions it stops short of m*.",
        claims,
        [
            "On a chain, the chance r of repair sets the value at which the spin under the agent "
            f"settles. For r = {listed(repairs)} and q = {flips[0]}, that spin is {measured[0]} at "
            f"t = {t:,}, on its way to {ends[0]}. For q = {flips[1]} it is {measured[1]}, on its "
            f"way to {ends[1]}.",
            "In higher dimensions the agent keeps finding clean bits, and the spin stays higher. "
            f"At q = {flips[0]} it is {measured[2]} in a plane, and {measured[3]} in 3D.",
        ],
    )


def _repair_panel(runs: Sequence[ComparedResult], q: float, repairs: Sequence[float]) -> Figure:
    series: list[Series] = []
    for group, (r, run) in enumerate(zip(repairs, runs, strict=True)):
        series += three_answers(f"r = {r:g}", TIMES, run["m_agent"], group)
        late = np.array([30.0, TIMES[-1]])
        series.append(Series("m*", Role.GUIDE, late, np.full(2, (r - q) / (r + q))))
    return panel(runs, in_time.TIME, Axis("mean spin under the agent", limits=(-1.1, 1.1)), series)


def agents(simulator: Simulator) -> Exhibit:
    flips, crowds = (0.25, 0.1), (1, 2, 3)
    panels, slopes = zip(*(_crowds(simulator, q, crowds) for q in flips), strict=True)
    q, count = np.array([*product(flips, crowds)]).T
    first, last = DECADE
    claim = OwnClaim(
        "Agents",
        "On a chain with K agents, the origin's mean spin decays as t^(−K/2)",
        f"the exponent from t = {first} to {last}",
        -count / 2,
        Evidence(*np.hstack(slopes)),
        count / (2 * q) ** 2 / first / np.log(10),
        "for each agent, the next term of Eq. 27, D/λ²t, over a decade",
        [name for each in flips for name in named("K", crowds, f"q = {each}, ")],
    )
    measured = [listed(map(with_error, value, error)) for value, error, _ in slopes]
    exact = [listed(plain(each, 3) for each in row) for _, _, row in slopes]
    return Exhibit(
        panels,
        "K agents start at the origin of a clean chain. The points average (1 − 2q)ⁿ over the "
        "number n of visits to the origin, which is its mean spin once the paths are known.",
        [claim],
        [
            "On a chain, each agent multiplies the origin's mean spin by one more factor that "
            f"decays as 1/√t. From t = {first} to {last}, the exponents for {listed(crowds)} "
            f"agents are {measured[0]} at q = {flips[0]}. At q = {flips[1]} they are "
            f"{measured[1]}: a weaker flip takes longer to reach the limit, which is −K/2 for K "
            f"agents. The exact values are {exact[0]} at q = {flips[0]}, and {exact[1]} at q = "
            f"{flips[1]}."
        ],
    )


def _crowds(simulator: Simulator, q: float, crowds: Sequence[int]) -> tuple[Figure, Floats]:
    """The decays, and their exponents as an array [value, error or exact; crowd]."""
    times = (4, 8, 16, 26, 50, 90, 160, 280, 500)
    first, last = map(times.index, DECADE)
    series: list[Series] = []
    ensembles, slopes = [], []
    for group, count in enumerate(crowds):
        model = Model(dim=1, q=q, agents=count, start="clean")
        experiment = Experiment(model, times=times, snapshots=times, observe="m_origin,visits")
        runs = simulator.lattice(experiment, 4e4)
        ensembles.append(runs)
        # Given its n visits, the origin's mean spin is (1 - 2q)ⁿ, which is far less noisy than ±1.
        # Rare runs with few visits dominate it, so its error is taken from the exact law.
        seen, true = zip(*(laws.visits(runs, t) for t in times), strict=True)
        value = np.array([law.mean((1 - 2 * q) ** law.values)[0] for law in seen])
        error = np.array([law.mean((1 - 2 * q) ** law.values)[1] for law in true])
        origin = runs["m_origin"]
        spin = Derived(value, error, origin.exact, origin.continuum)
        series += three_answers(f"K = {count}", times, spin, group)
        rise, exact_rise = (np.log10(m[last] / m[first]) for m in (value, origin.exact))
        # The two times share their runs, which makes this error a little too large.
        relative = error / origin.exact
        rise_error = np.hypot(relative[first], relative[last]) / np.log(10)
        slopes.append((rise, rise_error, exact_rise))
    y = Axis("mean spin at the origin", log=True)
    return panel(ensembles, in_time.TIME, y, series), np.array(slopes).T


def _last(runs: ComparedResult, name: str) -> Derived:
    return derive(lambda means: means[-1], runs[name])
