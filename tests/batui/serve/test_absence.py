"""Nothing runs that is hidden or unattended, and a pause changes no number."""

import asyncio
import re
import sys
import threading
from contextlib import asynccontextmanager

import aiohttp
import psutil
import pytest

import sim
from batui.learn.student.attempt import Phase
from batui.live.feed import Feed
from batui.live.setup import Setup
from batui.serve.absence import VisibilityChanged
from batui.serve.browser import FromPage
from batui.serve.visitor import UNATTENDED_SECONDS, Settings
from sim._workers import compiling, shared_cache
from sim.internal import Kernel, share_cache
from tests.batui.commands import started, wait_until
from tests.batui.learn.student import SAMPLE, studying, watching
from tests.batui.live.driver import Clock, on_screen

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it cannot serve")


@asynccontextmanager
async def visiting(place=""):
    clock = Clock()
    app = Settings({"dim": 1, "steps": 100, "seed": 1, "runs": 8}, []).app()
    app.clock = app.instrument._clock = clock
    app.instrument._pace = app.instrument.feed._pace = app._last_attended = 0
    async with watching(app, (80, 24), clock) as visitor:
        await tell(visitor, FromPage("", place))
        yield visitor


async def tell(visitor, message):
    visitor.app.post_message(message)
    await visitor.pilot.pause()
    await visitor.settle()


async def moves(visitor):
    before = visitor.run.t
    await visitor.wait(1)
    return visitor.run.t != before


def sleeps(dashboard):
    for _ in range(20):
        dashboard.tick()
    return not dashboard._timer._active.is_set()


@on_screen
async def test_the_live_screen_runs_only_while_it_is_seen_and_attended():
    async with visiting() as visitor:
        app = visitor.app
        assert not await moves(visitor) and sleeps(app.dashboard)
        assert app.instrument.feed.work is None  # behind the list it has not even begun
        await visitor.press("escape")
        assert await moves(visitor) and not sleeps(app.dashboard)

        await tell(visitor, VisibilityChanged(True))
        assert not await moves(visitor) and sleeps(app.dashboard)
        await tell(visitor, VisibilityChanged(False))
        assert await moves(visitor) and not sleeps(app.dashboard)

        for touch in (lambda: visitor.press("q"), lambda: visitor.click("batui")):
            await visitor.press("a")
            visitor.clock.now += UNATTENDED_SECONDS - 1
            app.pause_if_unattended()
            assert await moves(visitor)
            app.pause_if_unattended()
            await visitor.pilot.pause()
            assert not await moves(visitor) and "Press any key" in visitor.text()
            app.pause_if_unattended()
            await touch()
            app.pause_if_unattended()
            assert await moves(visitor) and app.screen is app.dashboard


@on_screen
async def test_a_lesson_rests_behind_its_recap_and_the_list_and_so_does_the_live_screen():
    async with studying(SAMPLE) as student:
        for key in "Rl":
            await student.press("z", "space", key)  # the run plays from its start
            assert not await moves(student) and sleeps(student.dashboard)
            await student.press("escape")
            assert await moves(student)
        assert student.app.instrument.feed.work is None


@on_screen
async def test_a_prediction_is_still_settled_behind_the_recap():
    async with studying(SAMPLE, index=1) as student:
        await student.press_in_a_hurry("1", "enter", "R")
        assert student.attempt.phase is Phase.RUNNING
        await student.wait(5)
        assert student.attempt.phase is Phase.SETTLED
        assert "unfinished" not in student.text() and "Measured" in student.text()


@on_screen
async def test_a_click_on_the_present_step_keeps_the_students_own_experiment():
    async with studying(SAMPLE, index=1) as student:
        await student.answer("2")
        student.instrument.restart(student.attempt.setup.changed(q=0.25))
        await student.press("R")
        await student.click_in(student.app.screen.query_one("Static"), "Choose")
        assert student.app.screen is student.dashboard and student.attempt.changed


def test_an_ensemble_that_is_held_midway_gives_the_same_numbers(monkeypatch):
    setup = Setup.of(dim=1, steps=20, seed=1, runs=64)
    feed = Feed(setup, workers=1, pace=1e-6)
    publish, is_waiting = feed._publish, threading.Event()

    def hold_at_eight(result, rate):
        publish(result, rate)
        feed.hold(result.runs == 8)

    def wait():
        if not feed._going.is_set():
            is_waiting.set()
        return threading.Event.wait(feed._going)

    monkeypatch.setattr(feed, "_publish", hold_at_eight)
    monkeypatch.setattr(feed._going, "wait", wait)
    feed.start(None)
    assert is_waiting.wait(120) and feed.snapshot.result.runs == 8
    feed.hold(False)
    feed.work.result(120)
    assert feed.snapshot.result == sim.simulate(setup.experiment, runs=64, seed=1)


@pytest.mark.parametrize(
    ("is_being_filled", "misses", "compilers"),
    [(False, 0, 0), (True, 5, 0), (False, 1, 1), (True, shared_cache.POLLS, 1)],
)
def test_a_visitor_compiles_only_what_the_server_fails_to(
    monkeypatch, is_being_filled, misses, compilers
):
    def start(command, **_):
        commands.append(command)
        raise OSError

    commands = []
    looks = iter([False] * misses + [True])
    for flag in ("_is_shared", "_is_being_filled"):
        monkeypatch.setattr(shared_cache, flag, threading.Event())
    monkeypatch.setattr(shared_cache, "POLL_SECONDS", 0)
    monkeypatch.setattr(compiling, "_any_loaded", threading.Event())
    monkeypatch.setattr(compiling, "load", lambda *_, **__: next(looks))
    monkeypatch.setattr(compiling.subprocess, "Popen", start)
    share_cache(is_being_filled=is_being_filled)
    assert compiling._compile_elsewhere(Kernel.LINE)
    assert len(commands) == compilers


def test_the_server_compiles_every_kernel_and_those_of_its_first_lesson_first():
    kernels = Settings({}, ["memory"]).kernels()
    assert kernels[:2] == [Kernel.LIFETIME, Kernel.MEMORY_HISTORY]
    assert sorted(kernels) == sorted(Kernel)


@on_screen
async def test_a_visitor_ends_when_the_server_is_killed():
    no_compiling = "import batui.serve.server as s; s._fill_cache = lambda kernels: None"
    with started("serve --port 0", no_compiling) as server:
        url = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
        async with aiohttp.ClientSession(url) as browser, browser.ws_connect("/ws") as visit:
            await visit.send_json(["hidden", True])
            await visit.send_json(["page", {"progress": "", "place": ""}])
            async with asyncio.timeout(120):
                while "Lessons" not in str((await visit.receive()).data):
                    assert not visit.closed
            (visitor,) = psutil.Process(server.pid).children()
            server.kill()
            wait_until(lambda: _has_ended(visitor))


def _has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
