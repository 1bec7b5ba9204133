"""The lattice in two and more dimensions."""

import numpy as np

from batui.analysis import fits
from batui.analysis.compared import derive
from batui.analysis.comparison import Comparison
from batui.figures import in_time
from batui.figures.answers import three_answers
from batui.figures.description import Axis, Board, Figure, Series
from batui.paper.claims import Claim, Evidence, named
from batui.paper.exhibit import Exhibit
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
    return Exhibit(
        [
            Board("At the start", *frame, corrupted[:0], path[:1]),
            Board(f"After {run.steps} steps", *frame, corrupted, path),
        ],
        f"Run 0 of seed {simulator.seed}, from a clean plane. The agent flips each bit that it "
        "leaves, so a bit left twice is restored.",
    )


def figure_9(simulator: Simulator) -> Exhibit:
    runs = plane(simulator)
    origin = runs["m_origin"]
    late = origin.where(origin.t >= fits.FIRST_JUMPS)
    claims = [
        equal_spins("In a plane too, the spins at the origin and under the agent are equal", runs),
        Claim(
            "Eq. 72",
            "In a plane, 1/m climbs by λ/2πD for each e-fold of time",
            "λ from the slope",
            2,
            Evidence.of(fits.coupling(runs)),
            2 * late.continuum[0] ** 2,
            f"relative corrections of order m², from t = {fits.FIRST_JUMPS} on",
        ),
        Claim(
            "Eq. 72",
            "With the lattice's t₀ = 1.624, it gives m with nothing fitted",
            "m(0,t)",
            late.continuum,
            Evidence(late.mean, late.stderr, late.exact),
            late.continuum**3,
            "the next order, m³",
            named("t", late.t),
        ),
    ]
    return Exhibit(
        [in_time.inverse(runs)],
        "The inverse of the mean spin in a plane. The continuum line is Eq. 72 with D = 1/2, "
        "λ = 2 and t₀ = exp(π − γ)/8. The exact curve lies about 0.67 m above it.",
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
            "Above two dimensions, the origin's spin levels off",
            f"m(0,t) at t = {steps:,}",
            levels,
            Evidence.of(*(derive(lambda m: m[-1], run["m_origin"]) for run in runs)),
            float(steps) ** (1 - dims / 2),
            "the returns still to come, of order t^(1 − d/2)",
            named("d", dims),
        ),
        Claim(
            "Sec. V",
            "There the damage grows in proportion to time",
            f"its rate from t = {times[-2]} to {steps:,}",
            levels,
            Evidence.of(*rates),
            float(times[-2]) ** (1 - dims / 2),
            "the returns still to come, of order t^(1 − d/2)",
            named("d", dims),
        ),
    ]
    y = Axis("mean spin at the origin", limits=(0.46, 0.94))
    title = "Above two dimensions, the origin never quite forgets"
    return Exhibit(
        [Figure(title, in_time.TIME, y, tuple(series))],
        "The mean spin at the origin in three, four and five dimensions. The plateau is "
        "1/(2G − 1), where G is the mean number of visits of an endless walk to its start.",
        claims,
    )


def plane(simulator: Simulator) -> Comparison:
    times = [2 * round(10 ** (k / 5) / 2) for k in range(5, 21)]
    experiment = Experiment(Model(dim=2), times=times, observe="m_origin,m_agent,visits")
    return simulator.lattice(experiment, 4e5)
