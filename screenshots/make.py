"""Remake every picture here from the real app, with fixed seeds: `make screenshots`."""

import asyncio
import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from PIL import Image

import sim
from batui.live.mean.sums import Sum
from batui.live.sampler import MOST_RUNS
from screenshots.camera import NoOutlet, photograph
from sim.internal import record
from tests.batui.learn.student import studying
from tests.batui.live.driver import Driver, live

STORY_SEED = 4
FOLDER = Path(__file__).parent


async def go_to(screen: Driver, t: int) -> None:
    await screen.press("g")
    await screen.enter(str(t))


async def keep(screen: Driver, name: str, *, in_pixels: bool = True) -> None:
    if in_pixels:
        screen.app.pixels.use(NoOutlet())
        await screen.settle()
    photograph(screen.app).save(FOLDER / f"{name}.png", optimize=True)


async def story() -> None:
    """What the app does when left alone, at twice the speed, as the ensemble doubles."""
    frames = []
    async with live(seed=STORY_SEED, runs=1) as screen:
        screen.app.pixels.use(NoOutlet())
        instrument, result = screen.instrument, screen.result
        total = Sum(result.experiment.model, result.experiment.steps)
        await screen.until(instrument.feed.sampler.work.done)
        instrument.feed._setup = replace(instrument.setup, chosen_runs=2**20)
        while len(frames) < 200 and instrument.player.run.index == 0:
            runs = 2 ** min(len(frames) // 3, 20)
            result = sim.simulate(result.experiment, runs=runs, resume=result)
            instrument.feed._publish(result, None)
            while total.runs < min(runs, MOST_RUNS):
                total.add(record(total.model, STORY_SEED, total.runs, total.steps))
            instrument.feed.sampler.mean = total.mean()
            await screen.settle()
            frames.append(photograph(screen.app))
            await screen.wait(0.5)
    sheet = Image.new("RGB", (frames[0].width, 2 * frames[0].height))
    sheet.paste(frames[len(frames) // 2])
    sheet.paste(frames[-1], (0, frames[0].height))
    colours = sheet.quantize(255, Image.Quantize.MAXCOVERAGE)
    first, *rest = (frame.quantize(palette=colours, dither=Image.Dither.NONE) for frame in frames)
    first.save(FOLDER / "story.gif", save_all=True, append_images=rest, duration=250, loop=0)


async def mean() -> None:
    async with live(dim=1, seed=6, runs=1_000_000) as screen:
        await screen.press("v")
        await keep(screen, "mean")


async def space() -> None:
    async with live(seed=4, runs=100_000) as screen:
        await screen.press("3", "end")
        await keep(screen, "space")


async def line() -> None:
    message = "Bits that are left behind flip."
    async with live(dim=1, seed=6, runs=2_000_000, message=message) as screen:
        await go_to(screen, 1_400)
        screen.dashboard.show_plot("visits")
        await screen.settle()
        await keep(screen, "line")


async def stripes() -> None:
    async with live(dim=1, seed=5, runs=2_000_000) as screen:
        await screen.press("end")
        await keep(screen, "stripes")


async def light() -> None:
    async with live(seed=4, runs=100_000) as screen:
        await screen.press("t")
        await screen.press("k", "k", "k", "k")
        await go_to(screen, 150)
        await keep(screen, "light")


async def small() -> None:
    async with live((80, 24), width=6, seed=2, steps=1_000, runs=200_000) as screen:
        await go_to(screen, 70)
        await keep(screen, "small-strip", in_pixels=False)


async def memory() -> None:
    design = {"size": 96, "width": 48, "code": "12/1", "interleave": 8, "origin": "random"}
    async with live(**design, seed=4, runs=20_000) as screen:
        await screen.press("end")
        await keep(screen, "memory")


async def tails() -> None:
    async with live(start="clean", steps=283, rare=True, seed=1, runs=64) as screen:
        await screen.press("x")
        await screen.press("end")
        await keep(screen, "tails")


async def lesson() -> None:
    async with studying("origin", (120, 36)) as student:
        await student.press("enter")
        await student.answer("3")
        await student.wait(4)
        await keep(student, "lesson")


SCENES = {
    scene.__name__: scene
    for scene in (story, mean, space, memory, tails, lesson, line, stripes, light, small)
}

if __name__ == "__main__":
    os.environ["COLORTERM"] = "truecolor"
    os.environ.pop("NO_COLOR", None)
    for name in sys.argv[1:] or SCENES:
        print(name, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            os.environ["BATUI_PROGRESS"] = str(Path(folder, "progress.json"))
            asyncio.run(SCENES[name]())
