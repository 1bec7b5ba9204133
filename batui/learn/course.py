"""The list of lessons, and the way in and out of them."""

from textual.app import App

from batui.learn.attempt import Attempt
from batui.learn.lesson_list import LessonList
from batui.learn.screen import LessonScreen
from batui.live.dialogs.choices import Choices
from batui.live.instrument import Instrument
from batui.live.screen import LiveScreen

PACE_SECONDS = 0.2  # for each doubling of the ensemble: a million runs in four seconds


class Course:
    """Lessons run on an instrument of their own. The live screen's is paused meanwhile.

    A lesson keeps its place and its answers until the app ends, or it is finished and opened anew.
    """

    def __init__(
        self,
        app: App[None],
        live: LiveScreen,
        lessons: LessonList | None = None,
        first: str | None = None,
    ) -> None:
        self._app, self._lessons, self._first = app, lessons or LessonList(), first
        self._live = live
        self._instrument: Instrument | None = None
        self._attempts: dict[str, Attempt] = {}
        self._finished: set[str] = set()
        self._current: str | None = None
        self._was_paused = False

    def begin(self) -> None:
        self.open(self._first) if self._first else self.offer()

    def offer(self, highlighted: str | None = None) -> None:
        options = {
            name: words + "  ✓" * (name in self._finished)
            for name, words in self._lessons.listing().items()
        }
        if self._current:
            options[""] = "Leave the lessons for the live screen"
        dialog = Choices("Lessons: predict, run, explain", options, highlighted or self._current)
        self._app.push_screen(dialog, self._chosen)

    def open(self, name: str) -> None:
        live, lesson = self._live.instrument, self._lessons.by_name[name]
        seed = live.setup.seed
        if self._instrument is None:
            self._instrument = live.alike(lesson.steps[0].scene.setup(seed), PACE_SECONDS)
        attempt = self._attempts.get(name)
        if attempt is None or (name in self._finished and attempt.is_last):
            attempt = self._attempts[name] = Attempt(lesson, self._instrument, seed)
        else:
            attempt.restore()
        screen = LessonScreen(attempt, finish=self._finish, leave=self.leave)
        screen.recolour(self._live.lattice.palette)
        if self._current:
            self._app.switch_screen(screen)
        else:
            self._was_paused, live.player.paused = live.player.paused, True
            live.feed.hold(True)
            self._app.push_screen(screen)
        self._current = name

    def leave(self) -> None:
        if self._current:
            self._current, live = None, self._live.instrument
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
        names = [*self._lessons.by_name, self._current]
        self.offer(names[names.index(self._current) + 1])
