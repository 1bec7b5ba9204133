"""The lattice in two and more dimensions."""

import numpy as np

from batui.analysis import fits
from batui.analysis.compared import derive
from batui.analysis.comparison import ComparedResult
from batui.figures.answers import three_answers
from batui.figures.captions import ensemble_words, of_ensemble
from batui.figures.description import Axis, Board, Series
from batui.figures.plots import in_time
from batui.paper.claims import Claim, Evidence, OwnClaim, named
from batui.paper.exhibit import Exhibit, panel
from batui.paper.simulator import Simulator
from batui.paper.studies.decay import equal_spins
from sim import Experiment, Model, Run


def figure_1(simulator: Simulator) -> Exhibit:
    run = Run(Model(dim=2, start="clean"), seed=simulator.seed, steps=20)
    run.seek(run.steps)
    path = run.sites[run.path[:, 0]].astype(np.int64)
    corrupted = run.sites[run.spins < 0].astype(np.int64)
    side = max(5, int(np.ptp(path, axis=0).max()) + 1)
    left, bottom = ((path.min(axis=0) + path.max(axis=0) - side + 1) // 2).tolist()
    frame = (left, left + side), (bottom, bottom + side)
    words = ensemble_words([run.model], [1])
    return Exhibit(
        [
            Board(f"{words}, t = 0", *frame, corrupted[:0], path[:1]),
            Board(f"{words}, t = {run.steps}", *frame, corrupted, path),
        ],
        f"Run 0 of seed {simulator.seed}, on a clean plane. The arrows are the jumps that the "
        "agent made at least once, and each number says how often it left that bit. Leaving a bit "
        "flips it, so a bit with an odd number is corrupted and one with an even number is "
        "restored.",
    )


def figure_9(simulator: Simulator) -> Exhibit:
    runs = plane(simulator)
    origin = runs["m_origin"]
    late = origin.where(origin.t >= fits.FIRST_JUMPS)
    claims = [
        equal_spins("Eq. 7", "In a plane at q = 1", runs),
        Claim(
            "Eq. 72",
            "In a plane, 1/m is a straight line against ln t, of slope λ/2πD",
            "λ from the fitted slope",
            2,
            Evidence.of(fits.coupling(runs)),
            2 * late.continuum[0] ** 2,
            f"relative corrections of order m², from t = {fits.FIRST_JUMPS} on",
        ),
        OwnClaim(
            "Eq. 72",
            "With the lattice's cutoff time t₀ = 1.624, Eq. 72 gives m with nothing fitted",
            "m(0,t)",
            late.continuum,
            Evidence(late.mean, late.stderr, late.exact),
            late.continuum**3,
            "the next order, m³",
            named("t", late.t),
        ),
    ]
    return Exhibit(
        [of_ensemble(in_time.inverse(runs), runs)],
        "The inverse of the mean spin in a plane. The continuum line is Eq. 72 with D = 1/2, "
        "λ = 2 and t₀ = exp(π − γ)/8. The paper leaves that cutoff time free; this value "
        "comes from the lattice. The exact curve lies above the line by about 0.7 m.",
        claims,
    )


def plateau(simulator: Simulator) -> Exhibit:
    dims, steps = np.array([3, 4, 5]), 1_000
    times = [4, 6, 10, 16, 26, 40, 64, 100, 160, 250, 400, 630, steps]
    runs = [simulator.lattice(Experiment(Model(dim=dim), times=times), 8e4) for dim in dims]
    series: list[Series] = []
    for group, (dim, run) in enumerate(zip(dims, runs, strict=True)):
        series += three_answers(f"d = {dim}", times, run["m_origin"], group)
    levels = [run["m_origin"].continuum[-1] for run in runs]
    rates = [derive(lambda n: (np.diff(n) / np.diff(times))[-1], run["corrupted"]) for run in runs]
    claims = [
        Claim(
            "Sec. V",
            "Above two dimensions, the mean spin at the origin levels off",
            f"m(0,t) at t = {steps:,}, against the lattice's limit",
            levels,
            Evidence.of(*(derive(lambda m: m[-1], run["m_origin"]) for run in runs)),
            float(steps) ** (1 - dims / 2),
            "the returns still to come, of order t^(1 − d/2)",
            named("d", dims),
        ),
        Claim(
            "Sec. V",
            "Above two dimensions, N grows in proportion to time",
            f"its growth in a step, from t = {times[-2]} to {steps:,}",
            levels,
            Evidence.of(*rates),
            float(times[-2]) ** (1 - dims / 2),
            "the returns still to come, of order t^(1 − d/2)",
            named("d", dims),
        ),
    ]
    y = Axis("mean spin at the origin", limits=(0.46, 0.94))
    return Exhibit(
        [panel(runs, in_time.TIME, y, series)],
        "The mean spin at the origin in three, four and five dimensions. The paper says that it "
        "levels off, and gives no level. The dashed lines are the lattice's own limit, 1/(2G − 1), "
        "where G is the mean number of times that an endless walk is at its start.",
        claims,
    )


def plane(simulator: Simulator) -> ComparedResult:
    times = [2 * round(10 ** (k / 5) / 2) for k in range(5, 21)]
    experiment = Experiment(Model(dim=2), times=times, observe="m_origin,m_agent,visits")
    return simulator.lattice(experiment, 4e5)
