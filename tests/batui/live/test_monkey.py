"""Thousands of random keys, clicks and resizes, from the first instant."""

import asyncio
import random

import pytest
from textual import events

from batui.app import LiveApp
from batui.live import keys
from batui.live.instrument import Instrument
from batui.live.setup import Setup
from tests.batui.live.driver import Clock, on_screen

KEYS = [key for binding in keys.bindings() for key in binding.key.split(",") if key != "q"]
KEYS += ["backspace", "shift+tab", "0", "9", "[", "é"]
# A dialog takes a while to build, and swallows keys until it is closed.
SLOW = {"e", "g", "m", "c", "b", "l", "t", "question_mark", "ctrl+p"}
WEIGHTS = [0.25 if key in SLOW else 4 if key == "escape" else 1 for key in KEYS]
SIZES = [(1, 1), (2, 40), (40, 2), (72, 20), (80, 24), (80, 24), (99, 33), (120, 36), (200, 60)]


@pytest.mark.parametrize(
    ("bursts", "values"),
    [(85, {}), (40, {"size": 24, "code": "3/1", "interleave": 4, "scrub": 9})],
    ids=["endless", "memory"],
)
@on_screen
async def test_no_sequence_of_keys_crashes_it(bursts, values, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        "batui.figures.drawing.journal.save", lambda figure, path: None
    )  # it is slow
    monkeypatch.setattr("batui.live.dashboard.FRAME_SECONDS", 0.5)
    monkeypatch.setattr(LiveApp, "action_quit", lambda app: None)  # a click can reach it
    monkeypatch.setenv("NO_COLOR", "1")
    dice, clock, screens = random.Random(1), Clock(), set()
    setup = Setup.of(steps=300, seed=1, runs=40, **values)
    app = LiveApp(Instrument(setup, message="\x1b[2J hello", clock=clock, pace=0))
    async with app.run_test(size=(1, 1), notifications=True) as pilot:
        for _ in range(bursts):
            # Bursts arrive with no frame between them, as from a held key or a paste.
            for key in dice.choices(KEYS, WEIGHTS, k=16):
                app.post_message(events.Key(key, key if len(key) == 1 else None))
            if dice.random() < 0.15:
                await pilot.resize_terminal(*dice.choice(SIZES))
            if dice.random() < 0.15:
                # As a terminal sends it: the pilot refuses a screen that is not yet laid out.
                x, y = map(dice.randrange, app.size)
                for kind in events.MouseDown, events.MouseUp:
                    app.post_message(kind(None, x, y, 0, 0, 1, False, False, False))
            clock.now += dice.random()
            handled = asyncio.Event()
            app.call_later(handled.set)
            await asyncio.wait_for(handled.wait(), 60)
            await pilot.pause(0)
            app.dashboard.tick()
            screens.add(type(app.screen).__name__)
        await pilot.pause()
        assert app.is_running
    assert len(screens) >= 3
