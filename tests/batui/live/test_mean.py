"""The picture of the mean says what the ensemble and the exact theory say."""

from functools import partial

import numpy as np
import pytest

import sim
import theory
from batui.live.instrument import RUN_SECONDS
from batui.live.mean import painter, sums
from batui.live.mean.captions import LEGEND
from batui.live.mean.picture import HeatMap
from batui.live.palette import SHADES, Tone
from batui.live.player import REST_SECONDS
from sim.internal import record
from tests.batui.live.driver import live, on_screen
from tests.batui.live.test_lattice import pixels_of

STEPS, RUNS = 60, 1_500


def mean_of(model, runs=RUNS):
    total = sums.Sum(model, STEPS)
    for run in range(runs):
        total.add(record(model, 1, run, STEPS))
    return total.mean()


def along_the_axis(picture, t=STEPS):
    y = np.array([t + 0.1, t - 0.1]) if picture.model.dim == 1 else np.array([-0.51, 0.49])
    return picture.chances(np.arange(-12, 14) - 0.51, y)[0]


def worst_z(picture, t=STEPS, **model):
    exact = (1 - theory.exact.profile(theory.Parameters(**model), t, np.arange(-12, 13))) / 2
    error = np.sqrt(np.maximum(exact * (1 - exact), 1 / RUNS) / RUNS)
    return np.abs((along_the_axis(picture, t) - exact) / error).max()


@pytest.mark.parametrize(
    "model",
    [{"dim": 1}, {"dim": 2}, {"dim": 2, "width": 3, "q": 0.7}, {"dim": 3, "agents": 2}],
    ids=str,
)
def test_along_the_axis_it_is_the_ensembles_profile_and_the_exact_one(model):
    picture = mean_of(sim.Model(**model))
    experiment = sim.Experiment(picture.model, snapshots=STEPS, observe="profile")
    profile = sim.simulate(experiment, runs=RUNS, seed=1)["profile"]
    assert along_the_axis(picture) == pytest.approx((1 - profile.mean[np.abs(profile.x) <= 12]) / 2)
    assert worst_z(picture, **model) < 4.5 < worst_z(picture, **model, p=0.3)
    if model["dim"] == 1:
        assert worst_z(picture, t=20, **model) < 4.5


@pytest.mark.parametrize("side", [sums.SIDE, 3], ids=["whole", "coarsened"])
@pytest.mark.parametrize(
    "model",
    [
        sim.Model(dim=1, agents=2),
        sim.Model(start="clean"),
        sim.Model(width=4, bias=-1),
        sim.Model(dim=1, size=24, code="3/1", interleave=4, scrub=7),
        sim.Model(size=8, code="4/2", scrub=5, agents=2),
    ],
    ids=str,
)
def test_its_sum_is_the_number_of_corrupted_bits(model, side, monkeypatch):
    monkeypatch.setattr(sums, "SIDE", side)
    picture = mean_of(model, runs=200)
    assert (picture.spans[1] > 1) == (side == 3)
    experiment = sim.Experiment(model, times=range(STEPS + 1), observe="corrupted")
    corrupted = sim.simulate(experiment, runs=200, seed=1)["corrupted"].mean
    totals = picture.counts.sum(axis=1) if model.dim == 1 else [picture.counts.sum()]
    assert np.divide(totals, 200) == pytest.approx(corrupted[-len(totals) :])


def test_a_pixels_colour_is_its_chance_on_the_scale_under_it():
    picture = HeatMap.of(mean_of(sim.Model()), 58, 56)
    canvas, (first, _) = painter.paint(picture, 58, 30)
    bar, labels = pixels_of(canvas)[-1] - Tone.HEAT, "".join(map(chr, canvas.glyphs[-1]))
    shades = (pixels_of(canvas)[first : first + 56] - Tone.HEAT) / (SHADES - 1)
    for percent in (1, 5, 20):
        shade = bar[labels.index(f" {percent}%") + 2] / (SHADES - 1)
        assert (picture.chances[shades > shade + 0.05] > percent / 100).all()
        assert (picture.chances[shades < shade - 0.05] < percent / 100).all()
        assert (shades > shade + 0.05).any()


@on_screen
async def test_one_key_shows_it_and_holds_the_run_and_a_move_brings_the_run_back():
    async with live(steps=200) as screen:
        await screen.press(".", "space", "v")
        await screen.wait(3)
        assert "mean of 64 runs" in screen.text() and LEGEND in screen.text()
        assert screen.run.t == 1
        counts = screen.instrument.feed.sampler.mean.counts
        assert counts.sum() / 64 == screen.result["corrupted"].mean[-1]
        await screen.press("k")
        assert "mean of 64 runs" in screen.text()
        assert screen.instrument.feed.sampler.mean.model.q == 0.9
        await screen.press(".")
        assert "run 0" in screen.text() and screen.run.t == 2


@on_screen
async def test_the_pointer_reads_the_pixel_in_the_very_corner(monkeypatch):
    monkeypatch.setattr(painter, "paint", partial(_at_the_corner, painter.paint))
    async with live(steps=20, runs=4) as screen:
        await screen.press("v")
        lattice = screen.dashboard.lattice
        before = screen.text(lattice)
        await screen.pilot.hover(lattice, offset=(1, 1))  # just inside the border
        await screen.settle()
        assert lattice.view.pointer == (0, 0) and screen.text(lattice) != before


def _at_the_corner(paint, *arguments):
    canvas, _ = paint(*arguments)
    return canvas, (0, 0)


@on_screen
async def test_the_story_shows_it_between_runs_and_names_a_sample(monkeypatch):
    monkeypatch.setattr("batui.live.sampler.MOST_RUNS", 10)
    async with live(dim=1, steps=50) as screen:
        await screen.press("end", "space")
        await screen.until(screen.instrument.feed.sampler.work.done)
        await screen.wait(RUN_SECONDS + 1)
        assert "mean of the first 10 runs" in screen.text()
        await screen.wait(REST_SECONDS - RUN_SECONDS)
        assert "run 1 " in screen.text()
