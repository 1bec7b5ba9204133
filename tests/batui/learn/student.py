"""The live screen's driver, for a student: it follows the screen that a lesson has put on top."""

from contextlib import asynccontextmanager

from batui.learn.course import Course
from batui.learn.shelf import Shelf
from batui.learn.walkthrough import Phase
from batui.live.app import LiveApp
from batui.live.instrument import Instrument
from batui.live.screen import LiveScreen
from batui.live.setup import Setup
from tests.batui.live.driver import Clock, Driver, driving


class Student(Driver):
    @property
    def stage(self):
        return [each for each in self.app.screen_stack if isinstance(each, LiveScreen)][-1]

    @property
    def instrument(self):
        return self.stage.instrument

    @property
    def walk(self):
        return self.stage.walk

    @property
    def page(self):
        """The lesson's text, as one line."""
        return " ".join(self.text(self.stage.page).split())

    async def answer(self, keys):
        await self.press(*keys, "enter")
        if self.walk.phase is Phase.RUNNING:  # the run on the lattice is still on its way
            await self.press("enter")


@asynccontextmanager
async def studying(lesson, size=(80, 24), seed=1):
    clock, shelf = Clock(), Shelf()
    app = LiveApp(Instrument(Setup.of({"dim": "1"}, seed=seed, runs=64), clock=clock, pace=0))
    if lesson is not None:
        app.course = Course(app, shelf, shelf.find(str(lesson)))
    async with watching(app, size, clock) as student:
        yield student


def watching(app, size, clock=None):
    return driving(app, size, clock, Student)
