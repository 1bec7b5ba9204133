"""The Textual application: themes, the command palette, the way to the lessons, and quitting."""

import asyncio
import os
import signal
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from textual import events
from textual.app import SystemCommand
from textual.binding import Binding
from textual.screen import Screen

from batui.live import clicks, keys
from batui.live.dashboard import COVERING
from batui.live.graphics.app import GraphicsApp
from batui.live.instrument import Instrument
from batui.live.palette import Palette, palette, textual_theme
from batui.live.screen import LiveScreen

if TYPE_CHECKING:
    from batui.learn.screens.course import Course

MOST_THREADS = 1_000  # each is started only when the others are busy


class LiveApp(GraphicsApp):
    TITLE = "batui"
    CSS_PATH = Path(__file__).parent / "live/live.tcss"  # absolute, for subclasses elsewhere
    BINDINGS: ClassVar = [
        Binding("ctrl+c", "quit", show=False, priority=True),
        Binding("ctrl+z", "suspend_process", show=False, priority=True),
    ]

    def __init__(
        self,
        instrument: Instrument,
        *,
        theme: str = "dark",
        braille: bool = True,
        graphics: str = "auto",
    ) -> None:
        super().__init__(graphics)
        self.instrument = instrument
        self.dashboard = LiveScreen(instrument)
        self.course: Course | None = None  # made when first wanted: its imports are slow
        self.opening: Callable[[], None] = lambda: None  # what to show over the live screen first
        self._braille = braille
        self._hints_given: set[str] = set()
        for name in ("dark", "light"):
            self.register_theme(textual_theme(self._palette(name)))
        self._use_theme(theme)

    def get_default_screen(self) -> Screen[Any]:
        return self.dashboard

    def get_theme_variable_defaults(self) -> dict[str, str]:
        return textual_theme(palette("dark")).variables

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if not isinstance(screen, LiveScreen):
            return
        described = [key for group in screen.groups.values() for key in group if key.about]
        for key in described:
            shown = self.get_key_display(Binding(key.keys.partition(",")[0], key.action))
            act = partial(self.run_action, key.action, screen)
            yield SystemCommand(key.about[0].upper() + key.about[1:], f"key: {shown}", act)
        if snapshot := screen.instrument.feed.snapshot:
            for name, plot in snapshot.plots.items():
                yield SystemCommand(f"Plot {name}", plot.about, partial(screen.show_plot, name))

    async def run_action(self, *args: Any, **kwargs: Any) -> bool:
        """Any action may end the screen's sleep."""
        for dashboard in self._dashboards():
            dashboard.wake(at_once=dashboard.is_active)
        return await super().run_action(*args, **kwargs)

    def action_command_palette(self) -> None:
        from batui.live.dialogs.commands import Commands

        if not isinstance(self.screen, Commands):
            self.push_screen(Commands(id="--command-palette"))

    def action_switch_theme(self) -> None:
        self._use_theme("light" if self.theme == "dark" else "dark")

    def action_lessons(self) -> None:
        from batui.learn.lesson_file.lesson_list import LessonList
        from batui.learn.screens.course import Course
        from batui.learn.student.storage import FileStorage

        if self.course is None:
            self.course = Course(self, self.dashboard, LessonList(), FileStorage())
        self.course.offer()

    async def action_ask_to_quit(self) -> None:
        """Only a lesson asks first."""
        if self.course and self.course.is_open:
            self.course.ask_to_quit()
        else:
            await self.action_quit()

    def on_click(self, event: events.Click) -> None:
        if key := clicks.key_under(event):
            self.post_message(key)

    def on_key(self, event: events.Key) -> None:
        """With Caps Lock on, or a Cyrillic layout, a key does what is printed on it."""
        letter = event.character or ""
        if not letter.isalpha() or event.key in self.active_bindings:
            return
        latin = letter.lower() if letter.isascii() else letter.translate(keys.FROM_CYRILLIC)
        if not latin.isascii():
            self._hint_once(
                "The keys are Latin letters. Switch the keyboard's layout, or click them."
            )
        elif latin != letter:
            self.post_message(events.Key(latin, latin))
            if letter.isascii():
                self._hint_once("Is Caps Lock on? Some keys differ by case.")

    def _hint_once(self, hint: str) -> None:
        if hint not in self._hints_given:
            self._hints_given.add(hint)
            self.notify(hint, severity="warning")

    def action_suspend_process(self) -> None:
        """Stop the whole job, as a terminal would: the shell waits for `make`, and not for us."""
        if sys.platform != "win32" and self._driver and self._driver.can_suspend:
            os.killpg(0, signal.SIGTSTP)

    def on_load(self) -> None:
        """On Windows each of Textual's timers holds a thread, and each notice has a timer.

        With asyncio's few threads, a handful of notices would freeze the screen.
        """
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(MOST_THREADS))

    def on_mount(self) -> None:
        self.screen_change_signal.subscribe(self, lambda _: self.hold_what_is_hidden())
        self.opening()
        self.hold_what_is_hidden()

    @property
    def is_out_of_sight(self) -> bool:
        """A terminal may be on a projector, so it always counts as seen."""
        return False

    def hold_what_is_hidden(self) -> None:
        is_covered = False
        for screen in reversed(self.screen_stack):
            if isinstance(screen, LiveScreen):
                screen.hold(self.is_out_of_sight or (is_covered and not screen.has_urgent_work))
            if screen.has_class(COVERING):
                is_covered = True

    def on_unmount(self, _: events.Unmount) -> None:
        self.instrument.close()
        if self.course:
            self.course.close()

    def _dashboards(self) -> set[LiveScreen]:
        return {
            self.dashboard,
            *(each for each in self.screen_stack if isinstance(each, LiveScreen)),
        }

    def _use_theme(self, name: str) -> None:
        self.theme = name
        for dashboard in self._dashboards():
            dashboard.recolour(self._palette(name))

    def _palette(self, theme: str) -> Palette:
        sixteen = self.console.color_system in ("standard", "windows")
        return palette(theme, sixteen=sixteen, braille=self._braille)
