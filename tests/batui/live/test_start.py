"""The screen does not wait for a compiler, and nothing shows when the kernel takes over."""

import threading
from concurrent.futures import Future

import pytest

import sim
from batui.analysis.prediction import Prediction
from batui.app import LiveApp
from batui.live.instrument import Instrument
from batui.live.setup import Setup
from sim._ensembles import tallying as _ensemble
from sim._plain import measuring as _plain
from sim._workers import compiling as _compiling
from tests.batui.live.driver import Clock, Driver, driving, on_screen


class Midway(Driver):
    midway = True


@pytest.fixture
def compiler(monkeypatch):
    """No kernel is ready until the test completes this future. Kernels' chunks are noted on it."""
    done, run_chunk = Future(), _ensemble.run_chunk
    done.chunks = []

    def noted(experiment, seed, runs, cancelled):
        done.chunks.append(runs)
        return run_chunk(experiment, seed, runs, cancelled)

    def stalling(experiment, seed, runs, go_on):
        """However slow the test is, the plain model must leave most runs to the kernel."""
        while runs.stop > 64 and go_on():
            pass
        return _plain.tally(experiment, seed, runs, go_on)

    monkeypatch.setattr(_ensemble, "tally_plainly", stalling)
    monkeypatch.setattr(_compiling, "_loaded", set())
    for module in ("sim._workers.compiling", "batui.live.player", "batui.live.feed"):
        monkeypatch.setattr(f"{module}.in_preparation", lambda kernel: done)
    monkeypatch.setattr(_ensemble, "run_chunk", noted)
    return done


def started(**values):
    clock = Clock()
    app = LiveApp(Instrument(Setup.of(seed=1, **values), clock=clock, pace=1e-6, workers=2))
    return driving(app, (120, 36), clock, Midway)


@pytest.mark.parametrize(
    "model", [{"dim": 1}, {"q": 0.7}, {"dim": 3}, {"bias": 1, "agents": 2}], ids=str
)
@on_screen
async def test_the_ensemble_is_the_batchs_across_the_hand_over(compiler, model):
    async with started(steps=500, runs=2_000, **model) as screen:
        feed = screen.instrument.feed
        await screen.wait(0.25)
        assert screen.run.t >= 1
        await screen.until(lambda: feed.snapshot and feed.snapshot.result.runs >= 32)
        assert "too few" not in screen.text() and "done" not in screen.text()
        await screen.press("p", "v", "d", "end")
        early = screen.result
        assert not compiler.chunks
        compiler.set_result(True)
        await screen.until(feed.work.done)
        assert 32 <= min(runs.start for runs in compiler.chunks) < 2_000
        assert "2,000 runs · done" in screen.text()
        for result in (early, screen.result):
            indices = [range(span.start, span.stop) for span in result.tally.runs.spans]
            assert result == sim.simulate(result.experiment, runs=indices, seed=1)


@on_screen
async def test_a_change_in_mid_ensemble_leaves_nothing_of_the_old_one(compiler):
    async with started(steps=500, runs=5_000) as screen:
        old = screen.instrument.feed
        await screen.until(lambda: old.snapshot and old.snapshot.result.runs >= 8)
        await screen.press("k", "1", "j")
        compiler.set_result(True)
        await screen.until(
            lambda: screen.instrument.feed.work and screen.instrument.feed.work.done()
        )
        assert old.work.done() and not old.snapshot.finished
        assert screen.result.experiment.model == sim.Model(dim=1, p=0.9, q=0.9)
        assert screen.result == sim.simulate(screen.result.experiment, runs=5_000, seed=1)


def test_a_long_run_moves_at_once_and_goes_on_as_the_same_run(compiler):
    clock = Clock()
    instrument = Instrument(Setup.of(seed=1, steps=2 * 10**6, runs=1), clock=clock)
    player, pause = instrument.player, threading.Event()
    player.advance(0.1)
    assert player.run.t == 1 and not player.ready
    player.step(10**6)
    assert player.waiting
    compiler.set_result(True)
    while not player.ready:
        player.advance(0)
        assert not player.failure and not pause.wait(0.002)
    run = sim.Run(sim.Model(), seed=1, steps=10**6 + 1)
    run.seek(run.steps)
    assert (player.run.t, player.run.corrupted) == (run.t, run.corrupted)


@on_screen
async def test_the_first_verdict_does_not_wait_for_the_theory_of_a_profile(monkeypatch):
    beside, may_go_on = Prediction.beside, threading.Event()

    def slowly(prediction, estimate):
        assert estimate.observable != "profile" or may_go_on.wait(120)
        return beside(prediction, estimate)

    monkeypatch.setattr(Prediction, "beside", slowly)
    clock = Clock()
    instrument = Instrument(Setup.of(dim=1, steps=100, seed=1, runs=40), clock=clock, pace=0)
    async with driving(LiveApp(instrument), (120, 36), clock, Midway) as screen:
        await screen.until(lambda: instrument.feed.snapshot and screen.result.runs == 40)
        screen.dashboard.show_plot("profile")
        await screen.settle()
        assert "agrees with" in screen.text() and "Working out the theory" in screen.text()
        may_go_on.set()
        await screen.until(instrument.feed.work.done)
        assert "Working out" not in screen.text() and "site x" in screen.text()
