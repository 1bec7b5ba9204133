"""The paper's other open questions: ageing, repair, a bias, and several agents."""

from dataclasses import replace

import numpy as np

from batui.analysis.compared import Derived, derive
from batui.analysis.comparison import Comparison
from batui.figures import in_time
from batui.figures.answers import three_answers
from batui.figures.description import Axis, Figure, Role, Series
from batui.paper import laws
from batui.paper.claims import Claim, Evidence, named
from batui.paper.exhibit import Exhibit
from batui.paper.simulator import Simulator
from batui.text.notation import plain, with_error
from sim import Experiment, Model
from theory import continuum

TIMES = (2, 4, 6, 10, 16, 26, 40, 64, 100, 160, 250, 400, 630, 1_000)


def ageing(simulator: Simulator) -> Exhibit:
    waits = (10, 100, 1_000)
    times = {2 * round(10 ** (k / 8) / 2) for k in range(8, 33)}
    experiment = Experiment(Model(dim=1), times=times, wait=waits, observe="autocorrelation")
    runs = simulator.lattice(experiment, 5e5)
    data = runs["autocorrelation"]
    old = data.where((np.asarray(data.x) >= 100) & (data.t >= 2 * np.asarray(data.x)))
    claim = Claim(
        "Ageing",
        "The origin's memory of a time w tends to (2/π) arcsin √(w/t)",
        "the autocorrelation",
        old.continuum,
        Evidence(old.mean, old.stderr, old.exact),
        0.5 / np.sqrt(np.asarray(old.x)),
        "a shift by one site, which is of order 1/2√w",
        [f"w = {wait:,}, t = {t:,}" for t, wait in zip(old.t, np.asarray(old.x), strict=True)],
    )
    ratio = np.geomspace(1, 1_000, 200)
    law = Series("arcsine law", Role.GUIDE, ratio, continuum.arcsine_law(ratio, 1))
    figure = in_time.ageing(runs)
    series = [each for each in figure.series if each.role is not Role.CONTINUUM]
    tenfold = data.where(data.t == 10 * np.asarray(data.x))
    return Exhibit(
        [replace(figure, series=(*series, law))],
        "The origin's spin at a waiting time, times its spin at a later time t, on a chain. The "
        "arcsine law is the chance that the agent stays away from the origin in between.",
        [claim],
        "At ten times a wait of 10, 100 and 1,000 steps, the autocorrelation is "
        f"{', '.join(map(with_error, tenfold.mean, tenfold.stderr))}. The arcsine law, which "
        f"depends on the ratio of the two times alone, gives {plain(tenfold.continuum[0], 4)}.",
    )


def repair(simulator: Simulator) -> Exhibit:
    q, repairs, t = 0.5, np.array([0, 0.25, 0.5, 1]), TIMES[-1]
    models = [Model(dim=1, q=q, repair=r, start="clean") for r in repairs]
    runs = [simulator.lattice(Experiment(model, times=TIMES), 2e4) for model in models]
    eraser = simulator.lattice(Experiment(Model(dim=1, repair=0, start="clean"), times=TIMES), 2e4)
    settled = (repairs - q) / (repairs + q)
    spins, sites = [_last(run, "m_agent") for run in runs], _last(eraser, "corrupted")
    swept = np.sqrt(8 * t / np.pi)
    claims = [
        Claim(
            "Repair",
            "With repair r, the spin under the agent settles at (r − q)/(r + q)",
            f"the spin at t = {t:,}, q = {q}",
            settled,
            Evidence.of(*spins),
            (1 - settled) / (q + repairs) / np.sqrt(t),
            "what is left of the start, of order (1 − m*)/(q + r)√t",
            named("r", repairs),
        ),
        Claim(
            "Repair",
            "With no repair and q = 1, the damage is the range of the walk, √(8t/π)",
            f"N at t = {t:,}",
            swept,
            Evidence.of(sites),
            1,
            "one site",
        ),
    ]
    series: list[Series] = []
    for group, (r, run) in enumerate(zip(repairs, runs, strict=True)):
        series += three_answers(f"r = {r:g}", TIMES, run["m_agent"], group)
        series.append(Series("m*", Role.GUIDE, np.array([30.0, t]), np.full(2, settled[group])))
    y = Axis("mean spin under the agent", limits=(-1.1, 1.5))
    return Exhibit(
        [Figure("Repair moves the end, and keeps the decay", in_time.TIME, y, tuple(series))],
        f"A chain on which a clean bit is corrupted with probability q = {q}, and a corrupted one "
        "is restored with probability r. The spin settles at m* = (r − q)/(r + q), by Eq. 26 with "
        "λ = q + r.",
        claims,
        f"For r = {', '.join(f'{r:g}' for r in repairs)}, the spin under the agent at t = {t:,} is "
        f"{', '.join(map(_text, spins))}, on its way to {', '.join(plain(m, 3) for m in settled)}. "
        f"With q = 1 and no repair, {_text(sites)} bits are corrupted; the range of the walk is "
        f"√(8t/π) = {swept:.2f}.",
    )


def bias(simulator: Simulator) -> Exhibit:
    biases, dims, t = np.array([-2, -1, -0.5, 0, 0.5, 1, 2, 4]), (1, 2), TIMES[-1]
    runs = {
        (dim, b): simulator.lattice(
            Experiment(Model(dim=dim, bias=b, start="clean"), times=TIMES, observe="msd"), 6e3
        )
        for dim in dims
        for b in biases
    }
    speeds = {key: derive(lambda r2: r2[-1] / t, run["msd"]) for key, run in runs.items()}
    # After one jump, the site behind the agent is corrupted, and its other neighbours are clean.
    mild = [(dim, b) for dim in dims for b in (-1, 1)]
    second = [4 * dim / (2 * dim - 1 + np.exp(2 * b)) for dim, b in mild]
    claims = [
        Claim(
            "Bias",
            "The second jump goes back with weight exp(2B)",
            "⟨R²⟩ at t = 2",
            second,
            Evidence.of(*(derive(lambda r2: r2[0], runs[key]["msd"]) for key in mild)),
            at=[f"{dim}D, B = {b}" for dim, b in mild],
        ),
        Claim(
            "Bias",
            "A strong pull does not trap the agent: it halves its diffusion",
            f"⟨R²⟩ / t at t = {t:,}, B = {biases[-1]:g}",
            0.5,
            Evidence.of(*(speeds[dim, biases[-1]] for dim in dims)),
            [10 * (2 * dim - 1) * np.exp(-2 * biases[-1]) for dim in dims],
            "ten times the chance that a jump defies the pull",
            named("d", dims),
        ),
    ]
    curves: list[Series] = []
    for group, b in enumerate((-2, -1, 0, 1)):
        curves += three_answers(f"B = {b}".replace("-", "−"), TIMES, runs[1, b]["msd"], group)[1:]
    late: list[Series] = []
    for group, dim in enumerate(dims):
        value, error = np.array([(speeds[dim, b].value, speeds[dim, b].error) for b in biases]).T
        late.append(Series("", Role.GUIDE, biases, value, group=group))
        late.append(Series(f"{dim}D", Role.SIMULATED, biases, value, error, group=group))
    late.append(Series("1/2", Role.GUIDE, np.array([0.0, 4]), np.full(2, 0.5)))
    growth = {
        b: derive(lambda r2: np.log10(r2[-1] / r2[TIMES.index(t // 10)]), runs[1, b]["msd"])
        for b in (-2, -1, 1)
    }
    spread, speed = (
        Axis("mean squared distance", log=True),
        Axis(f"⟨R²⟩ / t at t = {t:,}", log=True),
    )
    return Exhibit(
        [
            Figure(
                "Repelled, the agent runs; attracted, it walks", in_time.TIME, spread, (*curves,)
            ),
            Figure("Attraction does not trap it", Axis("bias B"), speed, (*late,)),
        ],
        "An agent that picks a neighbour with weight exp(−Bσ), from a clean start: (a) on a "
        "chain, and (b) on a chain and in a plane. No theory is known for B ≠ 0. Under a strong "
        "pull it goes out, back and out again, which mends the damage, and so makes two free "
        "jumps in four steps.",
        claims,
        f"At B = 4, ⟨R²⟩/t at t = {t:,} is {_text(speeds[1, 4])} on a chain and "
        f"{_text(speeds[2, 4])} in a plane, where a free agent has 1. At B = −1 it is "
        f"{_text(speeds[1, -1])} and {_text(speeds[2, -1])}. On the chain, over the last decade, "
        f"⟨R²⟩ grows with the exponents {', '.join(map(_text, growth.values()))} for B = −2, −1 "
        "and 1; diffusion has 1, and a straight run 2.",
    )


def agents(simulator: Simulator) -> Exhibit:
    q, crowds, times = 0.25, np.array([1, 2, 3]), (4, 8, 16, 26, 50, 90, 160, 280, 500)
    first, last = times.index(50), -1
    series: list[Series] = []
    slopes = []
    for group, count in enumerate(crowds):
        model = Model(dim=1, q=q, agents=count, start="clean")
        experiment = Experiment(model, times=times, snapshots=times, observe="m_origin,visits")
        runs = simulator.lattice(experiment, 6e4)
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
        slopes.append(
            (rise, np.hypot(*(error / origin.exact)[[first, last]]) / np.log(10), exact_rise)
        )
    value, error, exact = np.array(slopes).T
    claim = Claim(
        "Agents",
        "With K agents, the origin's spin decays as t^(−K/2)",
        f"the exponent from t = {times[first]} to {times[last]}",
        -crowds / 2,
        Evidence(value, error, exact),
        crowds / (2 * q) ** 2 / times[first] / np.log(10),
        "for each agent, the next term of Eq. 27, D/λ²t, over a decade",
        named("K", crowds),
    )
    y = Axis("mean spin at the origin", log=True)
    return Exhibit(
        [Figure("Each agent adds a factor 1/√t", in_time.TIME, y, tuple(series))],
        f"K agents that start at the origin of a clean chain, with q = {q}. The points average "
        "(1 − 2q)ⁿ over the number n of visits, which is the mean spin given the paths.",
        [claim],
        f"From t = {times[first]} to {times[last]}, the origin's spin decays with the exponents "
        f"{', '.join(map(with_error, value, error))} for 1, 2 and 3 agents. The exact values are "
        f"{', '.join(plain(each, 3) for each in exact)}, and they tend to −K/2.",
    )


def _last(runs: Comparison, name: str) -> Derived:
    return derive(lambda means: means[-1], runs[name])


def _text(derived: Derived) -> str:
    return with_error(float(derived.value), float(derived.error))
