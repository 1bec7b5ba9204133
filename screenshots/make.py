"""Remake every picture here from the real app, with fixed seeds: `make screenshots`."""

import asyncio
import os
import sys
from pathlib import Path

from PIL import Image

import sim
from screenshots.camera import photograph
from tests.batui.learn.student import studying
from tests.batui.live.driver import Driver, live

FOLDER = Path(__file__).parent


async def go_to(screen: Driver, t: int) -> None:
    await screen.press("g")
    await screen.enter(str(t))


def keep(screen: Driver, name: str) -> None:
    photograph(screen.app).save(FOLDER / f"{name}.png", optimize=True)


async def story() -> None:
    """What the app does when left alone, at twice the speed, as the ensemble doubles."""
    frames = []
    async with live(seed=4, runs=2**18) as screen:
        experiment, result = screen.result.experiment, None
        while not screen.instrument.player.at_end:
            runs = 2 ** min(len(frames) // 3, 18)
            result = sim.simulate(experiment, runs=runs, seed=4, resume=result)
            screen.instrument.feed.snapshot = None  # so that no frame shows the rate of another
            screen.instrument.feed._publish(result, None)
            await screen.settle()
            frames.append(photograph(screen.app))
            await screen.wait(0.5)
        frames.append(photograph(screen.app))
    colours = frames[-1].quantize(255)
    first, *rest = (frame.quantize(palette=colours, dither=Image.Dither.NONE) for frame in frames)
    lasts = [250] * len(rest) + [3_000]
    first.save(FOLDER / "story.gif", save_all=True, append_images=rest, duration=lasts, loop=0)


async def line() -> None:
    message = "Bits that are left behind flip."
    async with live(dim=1, seed=6, runs=2_000_000, message=message) as screen:
        await go_to(screen, 1_400)
        await screen.press("tab")
        screen.dashboard.show_plot("visits")
        await screen.settle()
        keep(screen, "line")


async def light() -> None:
    async with live(seed=4, runs=100_000) as screen:
        await screen.press("t")
        await go_to(screen, 150)
        keep(screen, "light")


async def small() -> None:
    async with live((80, 24), width=6, seed=2, steps=1_000, runs=200_000) as screen:
        await go_to(screen, 70)
        keep(screen, "small-strip")


async def large() -> None:
    async with live((200, 60), seed=4, steps=10**7, runs=400) as screen:
        await screen.press("end")
        keep(screen, "large")


async def lesson() -> None:
    async with studying("origin", (120, 36)) as student:
        await student.press("enter")
        await student.answer("3")
        await student.wait(4)
        keep(student, "lesson")


SCENES = {scene.__name__: scene for scene in (story, lesson, line, light, small, large)}

if __name__ == "__main__":
    os.environ["COLORTERM"] = "truecolor"
    os.environ.pop("NO_COLOR", None)
    for name in sys.argv[1:] or SCENES:
        print(name, flush=True)
        asyncio.run(SCENES[name]())
