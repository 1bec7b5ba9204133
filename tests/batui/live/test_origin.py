"""The screen shows the words that lie under a run, wherever it starts."""

import numpy as np
import pytest

from batui.live.memory.damage import Damage, Level
from batui.live.memory.picture import of_torus, ruler_of_ring
from batui.live.setup import Setup
from sim import Model, Run
from tests.batui.live.driver import live, on_screen
from tests.sim.twin import Twin


def at_its_loss(origin):
    """The last three rows of this memory, and a part of the one before, hold no data."""
    model = Model(size=13, width=9, code="6x2/1", interleave=6, origin=origin)
    run = Run(model, seed=1, steps=2_000)
    run.seek(run.lifetime)
    return run


@pytest.mark.parametrize("origin", [0, 41, 116, "random"])
def test_the_lost_word_is_that_of_the_twin(origin):
    run = at_its_loss(origin)
    twin, damage = Twin(run.model, 1, 0), Damage(run)
    for _ in range(run.t):
        twin.step()
    symbols, sites = twin.bad_symbols()[damage.loss.word]
    assert len(symbols) == 2 and set(map(tuple, damage.loss.sites.tolist())) == sites
    assert set(map(tuple, damage.layout.coordinates(damage.numbers).tolist())) == twin.corrupted


@pytest.mark.parametrize("span", [1, 2, 4])
@pytest.mark.parametrize("origin", [0, 6, 41, 58, 116])
def test_each_bin_has_the_worst_level_of_its_sites(origin, span):
    damage = Damage(at_its_loss(origin))
    across, down = ruler_of_ring(13, span), ruler_of_ring(9, span)
    sites = np.argwhere(np.ones((13, 9)))
    expected = np.full((down.count, across.count), Level.NO_DATA)
    levels = damage.level_of_sites(damage.layout.number(sites))
    np.maximum.at(expected, (down.bins_of(sites[:, 1]), across.bins_of(sites[:, 0])), levels)
    assert np.array_equal(of_torus(damage, across, down, None).levels, expected)


def test_another_dimension_keeps_only_a_random_origin():
    for origin, kept in ("random", "random"), (500, 0):
        setup = Setup.of(size=24, code="3/1", origin=origin)
        assert setup.in_dimension(1).model.origin == kept


@on_screen
async def test_the_table_points_out_the_default_origin_until_the_form_changes_it():
    async with live(size=96, width=48, code="12/1", runs=64) as screen:
        assert "try origin random" in screen.text()
        await screen.press("e", "down", "down", *"random", "enter")
        assert screen.run.model.origin == "random"
        assert "try origin random" not in screen.text()
