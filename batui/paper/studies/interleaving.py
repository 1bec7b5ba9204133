"""Beyond the paper: how the layout of a code's words sets the lifetime of the data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from batui.figures.description import Axis
from batui.paper.claims import Claim, Evidence, OwnClaim, named
from batui.paper.exhibit import Exhibit, listed
from batui.paper.memories import (
    LATTICES,
    ROW,
    ROWS,
    STEPS,
    MeasuredMemory,
    exact_means,
    lifetime_panel,
)
from batui.paper.simulator import Simulator
from sim import Model

CODES = ("72/1", "3/1", "72/2", "18x4/2")
INTERLEAVES = (1, 2, 4, 8, 16, 32)
SECDED = CODES[0]

Curves = Mapping[str, Sequence[MeasuredMemory]]


def interleave(simulator: Simulator) -> Exhibit:
    ring, torus = (
        {
            code: [MeasuredMemory.of(simulator, lattice, code, d) for d in INTERLEAVES]
            for code in CODES
        }
        for lattice in LATTICES.values()
    )
    axis = Axis("interleave D", log=True)
    panels = [
        lifetime_panel(axis, lambda m: m.model.interleave, {f"code {c}": curves[c] for c in CODES})
        for curves in (ring, torus)
    ]
    wide = INTERLEAVES.index(8)
    plain, spread = torus[SECDED][0], torus[SECDED][wide]
    weak = replace(LATTICES["torus"], q=0.1)
    weak_plain, weak_spread = (MeasuredMemory.of(simulator, weak, SECDED, d) for d in (1, 8))
    return Exhibit(
        panels,
        f"The mean lifetime of {ROW * ROWS:,} bits, (a) on a ring and (b) on a torus, which is a "
        "plane whose opposite edges are joined. Points are for the agent, and faint lines join "
        "them. Dash-dotted lines are computed for scattered errors. A solid line is exact, where "
        f"that is known. An arrow is only a lower bound, because some runs outlasted {STEPS:,} "
        "steps. The code 3/1 outlasts 72/1 because its groups are short, so the agent often "
        "crosses into other words. At D = 32 a group of 72-bit words needs two rows of the "
        "torus. The code 72/1 then fails at once, and the two stronger codes gain nothing more.",
        [*_known_lifetimes(simulator, ring), _square_law(ring)],
        [
            "The paper has no finite memory and no code, so all of this part goes beyond it. Data "
            "is stored in words. The code N/E has words of N bits and can correct E of them; NxS/E "
            "has N symbols of S bits, and can correct E symbols. The data is lost once a word has "
            "more errors than that, and the lifetime is the step at which this happens. With an "
            "interleave D, which is not the diffusion constant here, D neighbouring symbols belong "
            "to D different words. Engineers usually assume scattered errors: the same number of "
            "flips, each at an independent site. Unless stated, results are for one agent with p = "
            "q = 1, which starts on a site that is drawn at random for each run.",
            "Interleaving does nothing against scattered errors, and a great deal against the "
            f"agent. On a torus of {ROW}×{ROWS} bits with the code {SECDED}, scattered errors lose "
            f"the data in {plain.assumed} steps at any D. The agent takes {plain.measured} steps "
            f"at D = 1, {torus[SECDED][wide - 1].measured} at D = 4, and {spread.measured} at "
            f"D = 8. On a ring of as many bits it takes {ring[SECDED][0].measured} at D = 1, and "
            f"{ring[SECDED][wide].measured} at D = 8. So the usual assumption can be far too "
            "hopeful, or far too gloomy.",
            "The agent needs about x² steps to go x sites, so doubling D makes the data last up to "
            f"four times as long. For the codes {listed(CODES)}, doubling D from 4 to 8 gains the "
            f"factors {_gains(ring, wide)} on the ring, and {_gains(torus, wide)} on the torus. "
            "Against the agent, a designer should interleave as widely as the rows allow.",
            f"With a weaker flip, interleaving gains less. At q = {weak.q} on the torus, with the "
            f"code {SECDED}, scattered errors take {weak_plain.assumed} steps. The agent takes "
            f"{weak_plain.measured} at D = 1, and {weak_spread.measured} at D = 8.",
            _on_the_start(simulator, torus[SECDED]),
        ],
    )


def layout(simulator: Simulator) -> Exhibit:
    rows, interleaves = (8, 64, 1_024, 16_384), INTERLEAVES[:-1]
    lattices = {
        "ring": [Model(dim=1, size=ROW * count) for count in rows],
        "torus": [Model(dim=2, size=ROW, width=count) for count in rows],
    }
    by_size = {
        f"{name}, D = {d}": [
            MeasuredMemory.of(simulator, lattice, SECDED, d) for lattice in lattices[name]
        ]
        for name, d in product(lattices, (1, 8))
    }
    shapes = [Model(dim=2, size=row, width=ROW * ROWS // row) for row in (ROW, 288, 192, 100)]
    by_row = {
        f"rows of {shape.size:,}": [
            MeasuredMemory.of(simulator, shape, SECDED, d) for d in interleaves
        ]
        for shape in shapes
    }
    sizes = lifetime_panel(Axis("bits in the memory", log=True), lambda m: m.layout.sites, by_size)
    axis = Axis("least distance between two bits of a word, in jumps", log=True)
    distances = lifetime_panel(axis, lambda m: m.distance, by_row, with_theory=False)
    runs = by_row["rows of 100"][0].lifetime.runs
    rest = f"code {SECDED}, p = 1, q = 1, origin random, {runs:,} runs each"
    small, *_, large = by_size["torus, D = 8"]
    long, _, square, _ = (curve[interleaves.index(8)] for curve in by_row.values())
    touching = [each.mean for curve in by_row.values() for each in curve if each.distance == 1]
    return Exhibit(
        [
            replace(
                sizes,
                y=replace(sizes.y, limits=(1, 2e4)),
                title=f"Rings, and tori with rows of {ROW:,}, {rest}",
            ),
            replace(distances, title=f"Tori of about {ROW * ROWS:,} bits, D = 1 to 16, {rest}"),
        ],
        "(a) The mean lifetime against the size of the memory. The dash-dotted line is for "
        "scattered errors, on any lattice and at any interleave D. The sizes share their seed, so "
        "their points are not independent. (b) The mean lifetime on four tori, each at the "
        f"interleaves {listed(interleaves)}, against the fewest jumps from one bit of a word to "
        "another.",
        findings=[
            "The agent's damage is local, so the size of a memory hardly matters to it. From "
            f"{small.layout.sites:,} to {large.layout.sites:,} bits on a torus, with the code "
            f"{SECDED} and D = 8, the lifetime goes from {small.measured} to {large.measured} "
            f"steps. Under scattered errors it goes from {small.assumed} to {large.assumed}, "
            "because the same flips are spread over more words. So which of the two is worse "
            "depends on the size.",
            "What protects a word is the least distance between its symbols, which can be far "
            "below D. If a group of D words needs more than one row, two bits of a word can lie "
            f"one above the other. At D = 8, rows of {long.model.size:,} bits give a least "
            f"distance of {long.distance} and a lifetime of {long.measured}. Rows of "
            f"{square.model.size} give {square.distance} and {square.measured}. All "
            f"{len(touching)} of these layouts that have a least distance of 1 last between "
            f"{min(touching):.0f} and {max(touching):.0f} steps, whatever their D. A designer "
            "should check that distance, which batui reports, and not the interleave alone.",
        ],
    )


def _on_the_start(simulator: Simulator, curve: Sequence[MeasuredMemory]) -> str:
    """How much longer the same memories last from site 0, as long as a group fits in one row."""
    in_a_row = [each for each in curve if each.layout.group_sites <= ROW]
    interleaves = [each.model.interleave for each in in_a_row]
    gains = [
        MeasuredMemory.of(simulator, LATTICES["torus"], SECDED, d, origin=0).gain_over(random)
        for d, random in zip(interleaves, in_a_row, strict=True)
    ]
    return (
        "Where the agent starts matters. Site 0, which is batui's default, is the first bit of a "
        "group of words, so a step to the left meets other words. On the torus with the code "
        f"{SECDED}, starting there multiplies the lifetime by {listed(gains)} at D = "
        f"{listed(interleaves)}. At the last of those, one group fills a row and has no edge. A "
        "real fault does not choose its place, so compare designs with --origin random."
    )


def _known_lifetimes(simulator: Simulator, ring: Curves) -> list[Claim]:
    """The simulated lifetime against a closed form, and against the exact theory."""
    widths = np.array([2, 4, 8, 16])
    erased = [
        MeasuredMemory.of(simulator, Model(dim=1, size=3 * d, repair=0), "3/1", d, runs=20_000)
        for d in widths.tolist()
    ]
    known = [
        memory
        for curve in ring.values()
        for memory, exact in zip(curve, exact_means(curve), strict=True)
        if np.isfinite(exact)
    ]
    known += [
        MeasuredMemory.of(simulator, Model(dim=1, size=12), "3/1", 4, runs=20_000),
        MeasuredMemory.of(simulator, Model(dim=1, size=12), "3/1", 4, scrub=6, runs=20_000),
        MeasuredMemory.of(simulator, Model(dim=2, size=6, width=2), "3x2/1", 2, runs=20_000),
    ]
    return [
        OwnClaim(
            "Lifetime",
            "Where every state can be followed, the mean lifetime has that exact value",
            "the mean lifetime",
            [each.exact for each in known],
            _evidence(known),
            at=[each.name for each in known],
        ),
        OwnClaim(
            "Lifetime",
            "Without repair, D words of the code 3/1 that fill a ring last D(D + 1)/2 + 1 steps",
            "the mean lifetime",
            widths * (widths + 1) / 2 + 1,
            _evidence(erased),
            at=named("D", widths),
        ),
    ]


def _square_law(ring: Curves) -> Claim:
    codes = CODES[:-1]  # the last code outlasts the steps
    narrow = INTERLEAVES[-2]
    ratios, errors = np.array([ring[code][-1].ratio_to(ring[code][-2]) for code in codes]).T
    return OwnClaim(
        "Interleave",
        "On a ring, the mean lifetime grows as the square of a wide interleave",
        f"the exponent from D = {narrow} to {INTERLEAVES[-1]}",
        2,
        Evidence(np.log2(ratios), errors / ratios / np.log(2)),
        2 / narrow,
        "corrections of order 2/D, as in (D + 1)²",
        [f"code {code}" for code in codes],
    )


def _evidence(memories: Sequence[MeasuredMemory]) -> Evidence:
    columns = [(each.lifetime.known_value, each.lifetime.error, each.exact) for each in memories]
    return Evidence(*np.array(columns).T)


def _gains(curves: Curves, wide: int) -> str:
    return listed(curve[wide].gain_over(curve[wide - 1]) for curve in curves.values())
