"""Beyond the paper: how much longer the data lasts if it is rewritten every T steps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from batui.figures.description import Axis
from batui.paper.claims import Claim, Evidence, OwnClaim
from batui.paper.exhibit import Exhibit, listed
from batui.paper.memories import LATTICES, ROW, ROWS, STEPS, MeasuredMemory, lifetime_panel
from batui.paper.simulator import Simulator
from sim import Model

DESIGNS = (("72/1", 8), ("72/1", 4), ("72/2", 4))  # each a code and an interleave
MULTIPLES = (1.25, 1.5, 2, 3, 4, 8, 16, 32)  # of the longest period that is safe
LONGEST_RUN = 500_000  # steps. A lifetime that outlasts it is long enough for weighted walks.


@dataclass(frozen=True)
class Design:
    """One memory, without scrubs, and with them at its safe period and at the `MULTIPLES`."""

    name: str
    unscrubbed: MeasuredMemory
    safe: MeasuredMemory
    scrubbed: Mapping[float, MeasuredMemory]

    @classmethod
    def of(cls, simulator: Simulator, lattice: Model, code: str, interleave: int) -> "Design":
        unscrubbed = MeasuredMemory.of(simulator, lattice, code, interleave)
        period = unscrubbed.layout.corrects * unscrubbed.distance
        with_scrub = partial(MeasuredMemory.of, simulator, lattice, code, interleave)
        safe = with_scrub(period, runs=100)  # every run goes to the end
        scrubbed = {}
        for multiple in MULTIPLES:
            memory = with_scrub(round(multiple * period), runs=500, steps=LONGEST_RUN)
            scrubbed[multiple] = memory.without_bound(simulator)
        return cls(f"code {code}, D = {interleave}", unscrubbed, safe, scrubbed)


def scrubbing(simulator: Simulator) -> Exhibit:
    ring, torus = (
        [Design.of(simulator, lattice, *design) for design in DESIGNS]
        for lattice in LATTICES.values()
    )
    axis = Axis("scrub period T, in steps", log=True)
    curves = [{each.name: [*each.scrubbed.values()] for each in own} for own in (ring, torus)]
    return Exhibit(
        [lifetime_panel(axis, lambda memory: memory.model.scrub, each) for each in curves],
        f"The mean lifetime of {ROW * ROWS:,} bits that are scrubbed every T steps, (a) on a ring "
        "and (b) on a torus. Points are for the agent, and faint lines join them. Dash-dotted "
        "lines are computed for scattered errors, which do not depend on the interleave D. Each "
        f"curve begins at {MULTIPLES[0]} times its safe period, at which the lifetime is infinite. "
        f"Where some runs outlast {LONGEST_RUN:,} steps, the point comes from weighted walks. "
        "The first points of two designs coincide.",
        [_never_lost([each.safe for each in (*ring, *torus)])],
        _findings(ring, torus),
    )


def _never_lost(memories: Sequence[MeasuredMemory]) -> Claim:
    shares = [each.lifetime.survivors / each.lifetime.runs for each in memories]
    return OwnClaim(
        "Scrubbing",
        "One agent never loses data that is scrubbed every E × (least distance) steps",
        f"the share of the runs that outlast {STEPS:,} steps",
        1,
        Evidence(shares, 0, [1 if np.isinf(each.exact) else np.nan for each in memories]),
        at=[each.name for each in memories],
    )


def _findings(ring: Sequence[Design], torus: Sequence[Design]) -> list[str]:
    def gains(designs: Sequence[Design], multiple: float) -> str:
        return listed(each.scrubbed[multiple].gain_over(each.unscrubbed) for each in designs)

    first, slow = torus[0], MULTIPLES[-1]
    safe, twice = first.safe, first.scrubbed[2]
    names = "; ".join(each.name for each in torus)
    usual = listed(f"{each.scrubbed[2].scattered / each.unscrubbed.scattered:.1f}" for each in ring)
    return [
        "A scrub rewrites every word that can still be corrected. To spoil a word, the agent must "
        "reach E + 1 of its symbols between two scrubs. So one agent can never lose the data if "
        "the period T is at most E times the least distance between symbols. We call that the safe "
        f"period. It gives no safety from scattered errors: with {first.name} it is "
        f"{safe.model.scrub} steps, and they lose the data in {safe.assumed}.",
        f"On the torus with {first.name}, the lifetime is {first.unscrubbed.measured} steps "
        f"without scrubbing. At twice the safe period it is {twice.measured}, and at "
        f"{MULTIPLES[0]} times that period it is {first.scrubbed[MULTIPLES[0]].measured}. For the "
        f"three designs ({names}), scrubbing at twice the safe period multiplies the lifetime by "
        f"{gains(torus, 2)} on the torus, but only by {gains(ring, 2)} on the ring. Against "
        f"scattered errors the factors are {usual}.",
        "So against the agent, scrubbing is worth more in a plane than on a ring, and more with a "
        "wide interleave. It does not always help more than it would against scattered errors: of "
        f"these six cases, it helps far more only on the torus with {first.name}. A slow scrub "
        f"does little. At {slow} times the safe period, the factors are only {gains(ring, slow)} "
        f"on the ring, and {gains(torus, slow)} on the torus. A designer should interleave first, "
        "which makes the safe period longer, and then scrub at that period or close to it.",
    ]
