"""Play students against the real `batui serve`, and report the CPU time and RAM that each takes.

Each visitor has a server of its own on 127.0.0.1, and talks to it over the page's WebSocket. The
CPU time is that of the server and of every process that it starts, from the moment of connecting.
It is for Linux, and for a warm cache: let `batui serve` compile the engine first.
"""

import argparse
import asyncio
import contextlib
import re
import sys
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial

import aiohttp
import psutil
from tables import heading, row

from batui.learn.content.lesson import Lesson, Step
from batui.learn.lesson_file.lesson_list import LessonList
from batui.text.commands import INPUTS

COLUMNS, ROWS = 120, 36  # what the page aims for
CELL = 10, 20  # pixels
SITTING_STEPS = 5  # a visitor who takes no lesson stays for the time of so many steps
ARRIVAL_SECONDS = 8  # between visitors, so that they do not all run their experiments at once
ENTER, ESCAPE, DOWN = "\r", "\x1b", "\x1b[B"
OUTCOMES = ("Right.", "Close enough", "Answer ", "Not this time", "meets the goal")


class Visitor:
    """A student at a browser."""

    def __init__(self, socket: aiohttp.ClientWebSocketResponse, step_seconds: float) -> None:
        self.socket = socket
        self.step_seconds = step_seconds
        self._output = b""  # since the last key

    async def listen(self) -> None:
        async for message in self.socket:
            if message.type is aiohttp.WSMsgType.BINARY:
                self._output += message.data
            elif '"picture"' in message.data:
                await self.socket.send_json(["drawn"])

    async def press(self, *keys: str) -> None:
        for key in keys:
            await asyncio.sleep(0.3)
            self._output = b""
            await self.socket.send_json(["stdin", key])

    async def until(self, *any_words: str) -> None:
        async with asyncio.timeout(300):
            while not any(words.encode() in self._output for words in any_words):
                await asyncio.sleep(0.2)

    async def arrive(self, place: str, words: str) -> None:
        await self.socket.send_json(["cell", CELL])
        await self.socket.send_json(["page", {"progress": "", "place": place}])
        await self.until(words)


async def take_lesson(name: str, lesson: Lesson, visitor: Visitor) -> None:
    await visitor.arrive(name, f"1/{len(lesson.steps)}")
    for step in lesson.steps:
        await asyncio.gather(_take_step(step, visitor), asyncio.sleep(visitor.step_seconds))
        await visitor.press(ENTER)
    await visitor.until("Recap")


async def _take_step(step: Step, visitor: Visitor) -> None:
    """Answer halfway through the step's time, and watch the experiment to its end."""
    if step.question is None:
        return
    await asyncio.sleep(visitor.step_seconds / 2)
    if step.design:
        await visitor.press(ENTER)
        for name in INPUTS:
            if name in step.design.solution:
                await visitor.press(str(step.design.solution[name]))
            if name in step.design.may_change:
                await visitor.press(DOWN)
    else:
        await visitor.press("1")  # the first choice, or that number
    await visitor.press(ENTER)
    await visitor.until(*OUTCOMES)


async def sit_on_the_list(visitor: Visitor) -> None:
    await visitor.arrive("", "Lessons")
    await asyncio.sleep(SITTING_STEPS * visitor.step_seconds)


async def watch_the_live_screen(visitor: Visitor) -> None:
    await visitor.arrive("", "Lessons")
    await visitor.press(ESCAPE)
    await asyncio.sleep(SITTING_STEPS * visitor.step_seconds)


@contextlib.asynccontextmanager
async def serving() -> AsyncIterator[tuple[str, psutil.Process]]:
    """The address and the process of a server that has finished starting."""
    command = [sys.executable, "-P", "-m", "batui", "serve", "--port", "0", "--seed", "1"]
    server = await asyncio.create_subprocess_exec(*command, stdout=asyncio.subprocess.PIPE)
    try:
        address = re.search(r"http://\S+", (await server.stdout.readline()).decode())[0]
        process = psutil.Process(server.pid)
        before = -1.0
        while (spent := cpu_seconds(process)) > before + 0.05:
            before = spent
            await asyncio.sleep(2)
        yield address, process
    finally:
        server.terminate()
        await server.wait()


def cpu_seconds(server: psutil.Process) -> float:
    """Of the server and all that it has started, whether that has ended or not."""
    total = 0.0
    for process in (server, *server.children(recursive=True)):
        with contextlib.suppress(psutil.NoSuchProcess):
            times = process.cpu_times()
            total += times.user + times.system + times.children_user + times.children_system
    return total


def ram_bytes(server: psutil.Process) -> tuple[int, int]:
    """Of the visitor's processes: all that is resident, and that without the shared libraries."""
    resident = own = 0
    for process in server.children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            ram = process.memory_info()
            resident += ram.rss
            own += ram.rss - ram.shared
    return resident, own


async def measure(
    title: str, play: Callable[[Visitor], Awaitable[None]], step_seconds: float
) -> None:
    async with serving() as (address, server), aiohttp.ClientSession(address) as browser:
        began = time.monotonic()
        cpu_before = cpu_seconds(server)
        ram = []
        # Browsers ask for compression, which costs the server time.
        async with browser.ws_connect(f"/ws?width={COLUMNS}&height={ROWS}", compress=15) as socket:
            visitor = Visitor(socket, step_seconds)
            listening = asyncio.create_task(visitor.listen())
            playing = asyncio.ensure_future(play(visitor))
            while not playing.done():
                await asyncio.wait([playing], timeout=0.5)
                ram.append(ram_bytes(server))
            playing.result()
            cpu = cpu_seconds(server) - cpu_before
            seconds = time.monotonic() - began
            listening.cancel()
    megabytes = [f"{max(samples) / 1e6:.0f}" for samples in zip(*ram, strict=True)]
    row(title, f"{seconds:.0f}", f"{cpu:.1f}", f"{cpu / seconds:.3f}", *megabytes)


async def main() -> None:
    plays = {"list": sit_on_the_list, "live": watch_the_live_screen}
    for name, lesson in LessonList().by_name.items():
        plays[name] = partial(take_lesson, name, lesson)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("visits", nargs="*", help=f"any of {', '.join(plays)}; all by default")
    parser.add_argument("--step", type=float, default=40, help="seconds for each step (40)")
    parser.add_argument("--together", type=int, default=4, help="visitors at one time (4)")
    options = parser.parse_args()
    if unknown := set(options.visits) - set(plays):
        parser.error(f"there is no visit named {', '.join(sorted(unknown))}")

    heading("Visit", "Seconds", "CPU seconds", "Cores", "Peak RAM, MB", "Not shared, MB")
    seats = asyncio.Semaphore(options.together)
    async with asyncio.TaskGroup() as visits:
        for name in options.visits or plays:
            await seats.acquire()
            visit = visits.create_task(measure(name, plays[name], options.step))
            visit.add_done_callback(lambda _: seats.release())
            await asyncio.sleep(ARRIVAL_SECONDS)


if __name__ == "__main__":
    asyncio.run(main())
