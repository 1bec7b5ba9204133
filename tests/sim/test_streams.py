"""The generators give their published answers, and the coins their stated odds."""

from fractions import Fraction
from itertools import islice

import numpy as np
import pytest

from sim import Experiment, Model, Run, simulate
from sim._kernels.compiler import jit
from sim._kernels.primitives.streams import coin_with, draw, open_stream
from tests.sim.twin import xoshiro

# The first outputs of the reference xoshiro256++ from the state 1, 2, 3, 4.
XOSHIRO = [41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205]
# Random123's known answer for Philox4x64-10 with a counter and a key of zeros.
PHILOX = [0x16554D9ECA36314C, 0xDB20FE9D672D0FDC, 0xD7E772CEE186176B, 0x7E68B68AEC7BA23B]
# The corrupted bits at t = 1000 in runs 0 to 99 of seed 1, as the twin counts them.
PINNED = [
    (Model(dim=1), 2664),
    (Model(dim=2, p=0.7, q=0.3), 10517),
    (Model(dim=3), 51000),
    (Model(dim=2, width=3, repair=0.2, bias=0.5, agents=2), 6054),
]


def _known_answers(words):
    stream = (1, 2, 3, 4)
    for n in range(5):
        stream, words[n] = draw(stream)
    words[5], words[6], words[7], words[8] = open_stream(0, 0, 0, 0)


def test_the_generators_give_their_known_answers():
    words = np.zeros(9, np.int64)
    jit.call(_known_answers, words)
    assert words.view(np.uint64).tolist() == XOSHIRO + PHILOX
    assert list(islice(xoshiro([1, 2, 3, 4]), 5)) == XOSHIRO


@pytest.mark.parametrize("chance", [0, 1e-9, 0.3, 0.5, 1 - 1e-9])
def test_each_of_eight_coins_has_its_chance(chance):
    borders = [0, *map(int, coin_with(chance).borders)]
    for lane in range(8):
        heads = sum(borders[n + 1] - borders[n] for n in range(256) if n >> lane & 1)
        assert abs(Fraction(heads, 2**63) - Fraction(chance)) < Fraction(1, 2**55)


def test_neighbouring_seeds_share_no_runs():
    def paths(seed):
        runs = (Run(Model(dim=2), seed=seed, index=k, steps=64) for k in range(50))
        return {run.seek(64) or run.sites[run.path].tobytes() for run in runs}

    assert len(paths(7) | paths(8)) == 100


@pytest.mark.parametrize(("model", "total"), PINNED, ids=str)
def test_a_seed_gives_the_runs_it_has_always_given(model, total):
    """Saved results are resumed and merged with new runs, so these numbers may never change."""
    result = simulate(Experiment(model, times=1000), runs=100, seed=1)
    assert result.tally.tables["corrupted"].sum() == total
