"""Rare events on the screen: the tails, and a walk to the point that is chosen."""

import re

import pytest

from batui.live.instrument import RUN_SECONDS
from batui.live.setup import Setup
from batui.live.tails import Tails
from batui.text.notation import one_in
from sim import InputError
from tests.batui.live.driver import live, on_screen

LINE = {"dim": 1, "q": 0.5, "start": "clean", "steps": 20, "rare": True, "runs": 32}


@on_screen
async def test_the_rarest_walks_are_a_key_away_and_their_title_says_how_rare():
    async with live((80, 24), **LINE) as screen:
        assert "32 replicas" in screen.text() and "agrees with exact theory" in screen.text()
        await screen.press("x")
        await screen.press("end")
        assert screen.run.corrupted == 20 and abs(screen.run.positions[0, 0]) >= 18
        # It flips 20 times, and never turns in its first 19 jumps: 2⁻²⁰ · 2⁻¹⁸ = 1 / 2.7×10¹¹.
        assert "N = 20 · 1 run in 3×10¹¹" in screen.text() and "▶ N = 20" in screen.text()
        await screen.press("b")
        assert "--rare" in screen.text() and "--run " not in screen.text()
        await screen.press("escape", "x")
        await screen.press("end")
        assert screen.run.corrupted == 0
        await screen.press("r")
        assert "▶ N" not in screen.text()
        assert screen.instrument.player.index is not None and "1 run in" not in screen.text()


@on_screen
async def test_a_point_is_chosen_by_a_click_or_by_the_arrows():
    async with live(**LINE) as screen:
        plot = screen.dashboard.plots[0]
        lines = screen.text(plot).splitlines()
        row = next(n for n, line in enumerate(lines) if re.search(r" 0 +10 +20", line))
        column = lines[row - 1].index("┬", lines[row].index("10") - 1)
        await screen.pilot.click(plot, offset=(column, row - 5))
        await screen.settle()
        assert screen.run.corrupted_at(20) == 10 and "this walk" in screen.text()
        await screen.press("left")
        assert screen.run.corrupted_at(20) == 8
        await screen.press("tab", "left")  # With the lattice selected, the arrows pan.
        assert screen.run.corrupted_at(20) == 8


@on_screen
async def test_until_its_walk_is_found_a_point_is_not_called_this_walk(monkeypatch):
    async with live((80, 24), **LINE) as screen:
        monkeypatch.setattr(Tails, "tick", lambda tails, snapshot: None)  # so no search begins
        await screen.pilot.press("x")
        for _ in screen.dashboard.plots:
            screen.dashboard.tick()
        assert "seeking a walk" in screen.text() and "run 0" in screen.text()
        monkeypatch.undo()
        await screen.settle()
        assert "this walk" in screen.text() and screen.run.corrupted_at(20) == 20


@on_screen
async def test_left_alone_it_follows_an_ordinary_run_with_a_rare_one():
    async with live(**LINE) as screen:
        await screen.wait(6 + RUN_SECONDS + 1)
        assert "a walk to N = 20" in screen.text()
        await screen.press("k")  # Another q has other tails, so the walk goes.
        assert screen.instrument.tails.chosen is None and "run 0" in screen.text()


@on_screen
async def test_what_the_sampler_refuses_is_said_and_changes_nothing():
    async with live(**LINE | {"q": 0.01}) as screen:
        await screen.press("k")
        assert "q = 0" in " ".join(screen.text().split()) and screen.run.model.q == 0.01


@on_screen
async def test_the_deficit_has_its_plots_and_no_walk():
    async with live(**LINE | {"observe": "deficit", "runs": 8}) as screen:
        assert "Damage far from the origin" in screen.text() and "x = 0" in screen.text()
        await screen.press("p", "x")
        assert "The ballistic scale" in screen.text() and "A rare walk" in screen.text()


def test_a_rare_setup_ends_at_its_last_snapshot_and_has_no_memory():
    assert Setup.of(rare=True).experiment.steps == 200
    assert Setup.of(rare=True, snapshots=(10, 30)).experiment.steps == 30
    with pytest.raises(InputError, match="--batch"):
        Setup.of(rare=True, size=96, code="12/1", scrub=5)


def test_rarity_in_words():
    chances = 0.4, 0.0123, 9.6e-7, 3e-51
    words = "2.5", "81", "10⁶", "3×10⁵⁰"
    assert [one_in(each, "run") for each in chances] == [f"1 run in {each}" for each in words]
