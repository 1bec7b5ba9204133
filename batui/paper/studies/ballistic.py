"""The ballistic scale λt of a chain, which only weighted walks can reach. Here D = 1."""

import numpy as np

from batui.analysis.compared import ComparedEstimate, Floats
from batui.figures.description import Axis, Role, Series
from batui.paper.claims import Claim, Evidence, named
from batui.paper.exhibit import Exhibit, panel
from batui.paper.simulator import Simulator
from batui.text.notation import moment, with_error, with_exponent
from sim import Experiment, Model
from theory import continuum

# The agent cannot pass x = t, so only a weak flip leaves room beyond λt.
FLIP, TIME = 0.002, 10_000
COUPLING = 2 * FLIP
SCALE = COUPLING * TIME
DRAWN, TESTED = np.arange(100, 1_501, 50), np.arange(600, 1_201, 100)
REPLICAS = 16


def ballistic_scale(simulator: Simulator) -> Exhibit:
    model = Model(dim=1, q=FLIP, start="clean")
    experiment = Experiment(model, snapshots=TIME, observe="deficit", rare=True)
    ensemble = simulator.rare(experiment, REPLICAS)
    deficit = ensemble["deficit"]
    drawn, tested = (deficit.where(np.isin(np.asarray(deficit.x), x)) for x in (DRAWN, TESTED))

    eq_30 = continuum.ballistic_tail(TESTED, TIME, diffusion=1, coupling=COUPLING)
    claim = Claim(
        "Eq. 30",
        "Beyond the ballistic scale λt, 1 − m(x) is smaller than Eq. 29 by the factor λt/x",
        f"1 − m(x) over Eq. 30, q = {FLIP}, t = {TIME:,}",
        1,
        Evidence(
            tested.mean / eq_30, tested.stderr / eq_30, tested.exact / eq_30, freedom=REPLICAS - 1
        ),
        SCALE / TESTED + 3 * TIME / TESTED**2 + TESTED**4 / (12 * TIME**3),
        "the next terms of the expansion, λt/x and 3Dt/x², and the lattice's own, x⁴/12t³",
        named("x", TESTED),
    )

    eq_29 = continuum.diffusive_tail(DRAWN, TIME, diffusion=1)
    x = DRAWN / SCALE
    guides = [
        Series("Eq. 29", Role.GUIDE, x, np.ones(len(x)), group=1),
        Series("Eq. 30", Role.GUIDE, x, 1 / x, group=2),
    ]
    whole = Axis("site x"), Axis("1 − m(x)", log=True)
    ratio = Axis("x / λt"), Axis("(1 − m) / Eq. 29", log=True)
    return Exhibit(
        [
            panel([ensemble], *whole, _series(drawn, DRAWN.astype(float), 1)),
            panel([ensemble], *ratio, [*guides, *_series(drawn, x, eq_29)]),
        ],
        f"(a) The damage far from the origin of a chain, where λt = {SCALE:g}. The walks are made "
        "to drift outwards, and are weighted back. (b) The same over Eq. 29, which makes Eq. 30 "
        "the curve λt/x. Far out, the lattice falls below it, since the agent's speed is limited.",
        [claim],
        [_finding(tested, eq_30)],
    )


def _series(data: ComparedEstimate, x: Floats, unit: Floats | float) -> list[Series]:
    exact = data.exact / unit
    mean, error = data.mean / unit, data.stderr / unit
    return [
        Series("exact", Role.EXACT, x, exact),
        Series(moment(TIME), Role.SIMULATED, x, mean, error, data.z, exact=exact),
    ]


def _finding(tested: ComparedEstimate, eq_30: Floats) -> str:
    k = len(TESTED) // 2
    mean, error = tested.mean[k], tested.stderr[k]
    eq_29 = eq_30[k] * TESTED[k] / SCALE
    return (
        "The authors say that their simulations could not probe the ballistic scale. Plain runs "
        f"cannot, since at x = {TESTED[k]:,} here, 1 − m is only {with_exponent(mean, error)}. "
        f"That is {with_error(mean / eq_30[k], error / eq_30[k])} of what Eq. 30 gives, and "
        f"{with_error(mean / eq_29, error / eq_29)} of what Eq. 29 gives."
    )
