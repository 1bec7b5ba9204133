"""The list of lessons, and the way in and out of them."""

from typing import TYPE_CHECKING

from batui.learn.screen import LessonScreen
from batui.learn.shelf import Shelf
from batui.learn.walkthrough import Walkthrough
from batui.live.dialogs.choices import Choices
from batui.live.instrument import Instrument

if TYPE_CHECKING:
    from batui.live.app import LiveApp

PACE_SECONDS = 0.2  # for each doubling of the ensemble: a million runs in four seconds


class Course:
    """Lessons run on an instrument of their own. The live screen's waits, and loses nothing.

    A lesson keeps its place and its answers until the app ends, or it is finished and opened anew.
    """

    def __init__(
        self, app: "LiveApp", shelf: Shelf | None = None, first: str | None = None
    ) -> None:
        self._app, self._shelf, self._first = app, shelf or Shelf(), first
        self._instrument: Instrument | None = None
        self._walks: dict[str, Walkthrough] = {}
        self._finished: set[str] = set()
        self._current: str | None = None
        self._was_paused = False

    def begin(self) -> None:
        self.open(self._first) if self._first else self.offer()

    def offer(self, highlighted: str | None = None) -> None:
        options = {
            name: words + "  ✓" * (name in self._finished)
            for name, words in self._shelf.listing().items()
        }
        if self._current:
            options[""] = "Leave the lessons for the live screen"
        dialog = Choices("Lessons: predict, run, explain", options, highlighted or self._current)
        self._app.push_screen(dialog, self._chosen)

    def open(self, name: str) -> None:
        live, lesson = self._app.instrument, self._shelf.lessons[name]
        seed = live.setup.seed
        if self._instrument is None:
            self._instrument = live.alike(lesson.steps[0].scene.setup(seed), PACE_SECONDS)
        walk = self._walks.get(name)
        if walk is None or (name in self._finished and walk.is_last):
            walk = self._walks[name] = Walkthrough(lesson, self._instrument, seed)
        else:
            walk.restore()
        screen = LessonScreen(walk, finish=self._finish, leave=self.leave)
        screen.recolour(self._app.stage.lattice.palette)
        if self._current:
            self._app.switch_screen(screen)
        else:
            self._was_paused, live.player.paused = live.player.paused, True
            live.feed.hold(True)
            self._app.push_screen(screen)
        self._current = name

    def leave(self) -> None:
        if self._current:
            self._current, live = None, self._app.instrument
            self._app.pop_screen()
            self.close()
            live.wake()
            live.player.paused = self._was_paused
            live.feed.hold(False)

    def close(self) -> None:
        if self._instrument:
            self._instrument.close()

    def _chosen(self, name: str | None) -> None:
        if name is not None:
            self.open(name) if name else self.leave()

    def _finish(self) -> None:
        assert self._current
        self._finished.add(self._current)
        names = [*self._shelf.lessons, self._current]
        self.offer(names[names.index(self._current) + 1])
