"""Drive the real app with real keys, on a clock that the test winds."""

import asyncio
import functools
import time
from concurrent.futures import wait
from contextlib import asynccontextmanager
from unittest.mock import patch

from batui.app import LiveApp
from batui.live.instrument import LONGEST_TICK, Instrument
from batui.live.panels.plot import _plotting
from batui.live.setup import Setup


async def _moment(*_):
    # asyncio skips a sleep that is shorter than a tick of its clock, which is 16 ms on Windows.
    await asyncio.sleep(0.002 + time.get_clock_info("monotonic").resolution)


def on_screen(test):
    """Let pytest run an async test."""

    @functools.wraps(test)
    def run(*args, **kwargs):
        # Textual waits for the CPU to fall idle, which takes a second beside a working thread.
        with (
            patch("textual.pilot.wait_for_idle", _moment),
            patch("textual.app.wait_for_idle", _moment),
        ):
            asyncio.run(test(*args, **kwargs))

    return run


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


class Driver:
    midway = False  # if set, it does not wait for the ensemble

    def __init__(self, app, pilot, clock):
        self.app, self.pilot, self.clock = app, pilot, clock

    @property
    def dashboard(self):
        return self.app.dashboard

    @property
    def instrument(self):
        return self.app.instrument

    @property
    def run(self):
        return self.instrument.player.run

    @property
    def result(self):
        return self.instrument.feed.snapshot.result

    async def press(self, *keys):
        await self.pilot.press(*keys)
        await self.settle()

    async def enter(self, text):
        """Replace the text of the focused field, and accept it."""
        self.app.focused.value = ""
        await self.press(*text, "enter")

    async def wait(self, seconds):
        """Let so much of the instrument's time pass."""
        for _ in range(round(seconds / LONGEST_TICK)):
            self.clock.now += LONGEST_TICK
            self.instrument.tick()
        await self.settle()

    async def settle(self):
        """Wait for the threads to end, and for the screen to show what they made."""
        if not self.instrument.is_held:
            await self._finish_work()
        for _ in range(2):  # drawing can change the layout
            await self.pilot.pause()
            for _ in self.dashboard.plots:
                self.dashboard.tick()

    async def _finish_work(self):
        player = self.instrument.player
        self.instrument.tick()
        while not (player.ready or player.failure):
            await asyncio.to_thread(wait, [player._recording] if player._recording else [])
            self.instrument.tick()
        tails = self.instrument.tails
        while tails.wanted is not None:
            await asyncio.to_thread(wait, [tails.work])
            self.instrument.tick()
        feed = self.instrument.feed
        work = [feed.work, *([feed.sampler.work] if self.instrument.showing_mean else [])]
        await asyncio.to_thread(wait, [_plotting(), *([] if self.midway else work)])

    async def click(self, words, offset=0):
        """Click on the first place that shows these words."""
        lines = self.text().splitlines()
        row = next(n for n, line in enumerate(lines) if words in line)
        await self.pilot.click(offset=(lines[row].index(words) + offset, row))
        await self.settle()

    async def until(self, condition):
        """For threads that are still at work. The limit only keeps a broken test from hanging."""
        async with asyncio.timeout(120):
            while not condition():
                await asyncio.sleep(0.005)
        await self.settle()

    def text(self, widget=None):
        """What is on the screen, or in one widget of it."""
        lines = [strip.text for strip in self.app.screen._compositor.render_strips()]
        if widget is not None:
            x, y, width, height = widget.region
            lines = [line[x : x + width] for line in lines[y : y + height]]
        return "\n".join(lines)


@asynccontextmanager
async def driving(app, size, clock=None, kind=Driver):
    """Frames are drawn only when the driver settles: those between would take most of the time."""
    with patch("batui.live.dashboard.FRAME_SECONDS", 3_600):
        async with app.run_test(size=size, notifications=True) as pilot:
            driver = kind(app, pilot, clock)
            await pilot.pause()
            await driver.settle()
            yield driver


@asynccontextmanager
async def live(cells=(120, 36), *, seed=1, runs=64, run=None, message=None, braille=True, **values):
    clock = Clock()
    setup = Setup.of(**values, seed=seed, runs=runs)
    instrument = Instrument(setup, run=run, message=message, clock=clock, pace=0)
    async with driving(LiveApp(instrument, braille=braille), cells, clock) as driver:
        yield driver
