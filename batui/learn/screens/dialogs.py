"""The list of lessons, a question before a step that cannot be undone, and keys for a dialog."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from textual import events
from textual.app import ComposeResult
from textual.content import Content
from textual.screen import Screen
from textual.widgets import OptionList, Static

from batui.learn.lesson_file.lesson_list import LessonList
from batui.learn.screens.buttons import ROOMY, Button, Buttons, Rows
from batui.learn.student.listing import listing
from batui.learn.student.progress import Progress
from batui.live.dashboard import COVERING
from batui.live.dialogs.dialog import Dialog
from batui.live.palette import Palette

WIDTH = 76  # of a line of the list


class Menu(Dialog[str]):
    """The lessons, and then the `commands`, which map names to labels. It closes with a name."""

    AUTO_FOCUS = "OptionList"
    DEFAULT_CLASSES = COVERING
    CSS_PATH = "learn.tcss"

    def __init__(
        self,
        lessons: LessonList,
        progress: Progress,
        commands: Mapping[str, str],
        highlighted: str | None,
    ) -> None:
        super().__init__()
        self._lessons = lessons.by_name
        self._listing = listing(lessons.by_name, progress)
        self._commands, self._highlighted = commands, highlighted
        self._names = [*self._listing, *commands]
        self._goals = Static(id="goals", markup=False)

    def compose(self) -> ComposeResult:
        indent = max(map(len, self._listing)) + 2
        rows = []
        for name, (title, answered) in self._listing.items():
            room = min(WIDTH, self.app.size.width - 4) - indent - len(answered) - 1
            fitted = Content(title).truncate(max(room, 1), ellipsis=True, pad=True)
            rows.append(Content.assemble((name.ljust(indent), "bold"), fitted, " ", answered))
        rows += [Content(" " * indent + label) for label in self._commands.values()]
        if self.app.size.height >= max(ROOMY, 2 * len(rows) + 8):  # a fingertip needs two rows
            rows = [row + Content("\n ") for row in rows]
        hints = {"↑↓": "choose", "enter": "opens", "esc": "cancels"}
        with self.box("Lessons: predict, run, explain", hints):
            yield (options := OptionList(*rows))
            yield self._goals
        options.highlighted = self._names.index(self._highlighted) if self._highlighted else 0

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        lesson = self._lessons.get(self._names[event.option_index])
        goals = lesson.goals if lesson else ()
        self._goals.update("\n".join(f"• {goal}" for goal in goals))

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.close(self._names[event.option_index])


class Confirm(Dialog[None]):
    """Each action has a key, a label and a function. Enter and Escape only close the dialog."""

    CSS_PATH = "learn.tcss"

    def __init__(
        self,
        title: str,
        text: str,
        actions: Sequence[tuple[str, str, Callable[[], object]]],
        palette: Palette,
    ) -> None:
        super().__init__()
        self._heading, self._text, self._palette = title, text, palette
        self._actions = {key: action for key, _, action in actions}
        self._buttons = [Button(key, f"{label} ({key})") for key, label, _ in actions]

    def compose(self) -> ComposeResult:
        with self.box(self._heading, {"esc": "cancels"}):
            yield Static(self._text, markup=False)
            yield Buttons(self._palette, [[Button("esc", "cancel", is_main=True), *self._buttons]])

    def on_key(self, event: events.Key) -> None:
        if self.is_active and event.key in ("enter", *self._actions):
            event.stop()
            self.close()
            if event.key in self._actions:
                self._actions[event.key]()


def add_keys(dialog: Screen[Any], rows: Rows, palette: Palette) -> None:
    """Put keys under a dialog that has just been opened, so that a pointer alone can fill it in."""
    dialog.call_later(dialog.mount, Buttons(palette, rows, id="keys-below"))
