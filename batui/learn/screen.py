"""A lesson's page beside the live screen's panels. Nearly every live key still works."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.containers import Container, Vertical

from batui.learn.attempt import Attempt, Phase
from batui.learn.buttons import FORM_KEYS, LETTER_KEYS, NUMBER_KEYS, Button, Buttons, Rows
from batui.learn.dialogs import add_keys
from batui.learn.page import Page
from batui.learn.plot import LessonPlot
from batui.live import clicks, keys
from batui.live.dialogs.notices import Help
from batui.live.keys import Key
from batui.live.lattice.viewport import ZOOMS
from batui.live.palette import Palette
from batui.live.panels.table import COLUMNS, ROWS
from batui.live.screen import LiveScreen
from batui.live.setup import Setup
from batui.text.commands import INPUTS

_MOVE = "< >", "back, skip ahead"
_OWN = (
    Key("enter", "proceed", "answer, or go on"),
    Key("less_than_sign", "move(-1)", "back in the lesson", _MOVE),
    Key("greater_than_sign", "move(1)", "skip ahead in the lesson", _MOVE),
    Key("z", "restore", "restore the scene"),
    Key("R", "recap", "recap, and save a record"),
    Key("escape", "leave", "leave the lesson", ("esc", "leave the lesson")),
    Key("tab", "select_next", "lattice or plot"),
    Key("F", "fill", "fill the screen with it"),
)
_SHARED = [key for key in keys.GROUPS["Results"] if key.keys not in ("tab", "enter", "escape", "z")]
_GROUPS: keys.Groups = {
    **{name: keys.GROUPS[name] for name in ("Time", "Lattice")},
    "Lesson": (*_OWN, *_SHARED[:-2]),
    "Experiment": (*_SHARED[-2:], *keys.GROUPS["Experiment"]),
}
_PURPOSES = {key.keys: key.about for group in _GROUPS.values() for key in group}
_ABOUT = "Play as you like: z brings the scene back. While a question is open, digits answer it."
# Once an answer is begun, letters belong to it: "sqrt(3)" must not save and quit.
_BEGINNINGS = "0123456789.,-−√(s"
MOST_NAMED_KEYS = 7
_NUDGES = Button("j", "p −"), Button("J", "p +"), Button("k", "q −"), Button("K", "q +")


class LessonScreen(LiveScreen, inherit_bindings=False):
    CSS_PATH = "learn.tcss"
    BINDINGS: ClassVar = [*keys.bindings(_GROUPS)]
    groups = _GROUPS

    def __init__(
        self,
        attempt: Attempt,
        *,
        recap: Callable[[], None],
        leave: Callable[[], None],
        moved: Callable[[int], object],
    ) -> None:
        super().__init__(attempt.instrument)
        self.attempt, self.page = attempt, Page(attempt)
        self._recap, self._leave, self._moved = recap, leave, moved
        self.buttons = Buttons(self.page.palette, id="buttons")
        self.selected = LessonPlot(attempt).add_class("plot-0", "-selected")
        self.plots = [self.selected]
        self._text_side = Vertical(self.page, self.buttons, id="text")
        self._run_side = Vertical(self.lattice, self.message, self.contents, id="run")
        self._plot_side = Container(*self.plots, id="plots")
        self._scene: Setup | None = None  # the last one that the panels were set for
        self._plotting = False
        self._layout: tuple[bool, ...] = ()

    def compose_body(self) -> ComposeResult:
        yield self._text_side
        yield Vertical(self._run_side, self.table, self._plot_side, id="pictures")

    def compose_band(self) -> ComposeResult:
        """There is no room for it, so a memory's text stands under the lattice."""
        return ()

    def begin_plots(self) -> None:
        """The step chooses the plot."""

    def recolour(self, colours: Palette) -> None:
        self.page.palette = self.buttons.palette = colours
        super().recolour(colours)

    def on_key(self, event: events.Key) -> None:
        """An open question takes its keys before the bindings see them."""
        if event.key in ("pageup", "pagedown"):
            self.page.scroll_lines(self.size.height // 2 * (1 if event.key == "pagedown" else -1))
        elif self.attempt.phase is Phase.ASKING and self._answer(
            event.key, event.character if event.is_printable and event.character else "?"
        ):
            event.stop()
            self.wake()
        elif self.attempt.phase is Phase.RUNNING and event.key.isdigit():
            event.stop()  # a late answer, which would change the dimension

    def _answer(self, key: str, letter: str) -> bool:
        attempt = self.attempt
        assert attempt.step.question
        count = len(attempt.step.question.choices)
        if count and key in ("up", "down"):
            move = 1 if key == "down" else -1
            attempt.choose(min(move, 0) if attempt.cursor is None else attempt.cursor + move)
        elif count and letter in "0123456789":
            if 1 <= int(letter) <= count:
                attempt.choose(int(letter) - 1)
        elif not count and key == "backspace":
            attempt.write(attempt.typed[:-1])
        elif not count and (letter in _BEGINNINGS or (attempt.typed and letter not in "<>? ")):
            attempt.write(attempt.typed + letter)
        else:
            return False
        return True

    def action_proceed(self) -> None:
        attempt = self.attempt
        if self.has_class("-filled"):
            self.fill(False)
        elif attempt.phase is Phase.ASKING:
            attempt.predict()
        elif attempt.phase is Phase.RUNNING:
            attempt.restore() if attempt.changed else attempt.hurry()
        elif attempt.phase is Phase.DESIGNING:
            self.action_edit()
        else:
            self.action_move(1)

    def action_move(self, steps: int) -> None:
        if steps > 0 and self.attempt.is_last:
            self._recap()
        elif self.attempt.index + steps >= 0:
            self.attempt.go_to(self.attempt.index + steps)

    def action_restore(self) -> None:
        self.attempt.restore()

    def action_save(self) -> None:
        """A student could take the ensemble's file for a record, and hand that in."""
        self.notify("This saves the runs, and not your answers. R opens your record.")
        super().action_save()

    def action_recap(self) -> None:
        self._recap()

    def action_edit(self, field: str | None = None, shown: Collection[str] = INPUTS) -> None:
        if (question := self.attempt.step.question) and question.design and not field:
            shown = question.design.may_change
            field = next(iter(shown))
        super().action_edit(field, shown)
        add_keys(self.app.screen, FORM_KEYS, self.page.palette)

    def action_message(self) -> None:
        super().action_message()
        add_keys(self.app.screen, LETTER_KEYS, self.page.palette)

    def action_leave(self) -> None:
        self.fill(False) if self.has_class("-filled") else self._leave()

    def action_help(self) -> None:
        self.app.push_screen(Help(_GROUPS, _ABOUT))

    def action_select_next(self) -> None:
        if self.selected is not self.lattice:
            self.select(self.lattice)
        elif self._reveal_plot():
            self.select(self.plots[0])

    def action_turn(self, pages: int) -> None:
        showing = self._plot_side.display
        if self._reveal_plot():
            super().action_turn(pages if showing else 0)

    def action_choose_plot(self) -> None:
        if self._reveal_plot():
            super().action_choose_plot()

    def show_plot(self, name: str | None) -> None:
        if name and self._reveal_plot():
            super().show_plot(name)

    def action_instead(self, view: str) -> None:
        if self._reveal_plot():
            self.select(self.plots[0])
            super().action_instead(view)

    def action_export(self) -> None:
        if self.selected is self.lattice or self._reveal_plot():
            super().action_export()

    def _reveal_plot(self) -> bool:
        self._set_scene()
        if self.attempt.phase is Phase.ASKING:
            self.attempt.complaint = "Predict first: a plot would tell."
        else:
            self._plotting = True
        return self._plotting

    def _draw(self) -> bool:
        self.attempt.update()
        self._set_scene()
        self._arrange()
        self.buttons.update(self._button_rows())
        self.page.update()
        is_comparing = self.attempt.other is not None and not self.attempt.other.idle
        return super()._draw() or is_comparing

    def _set_scene(self) -> None:
        if self._scene is self.attempt.setup:
            return
        self._scene, scene, plot = (self.attempt.setup, self.attempt.step.scene, self.plots[0])
        self._moved(self.attempt.index)
        self._plotting = scene.view.plot is not None and self.attempt.phase is not Phase.ASKING
        plot.wanted, plot.instead = scene.view.plot or "corrupted", None
        plot.with_differences = scene.view.differences
        self.table.rows, self.table.columns = scene.view.rows or ROWS, scene.view.columns or COLUMNS
        self.fill(False)
        self.select(plot if self._plotting else self.lattice)
        self.lattice.update(self.instrument)  # it fits the view to a new model, so it goes first
        self.lattice.fit()
        if zoom := scene.zoom:
            view = self.lattice.viewport
            level = ZOOMS.index(min(ZOOMS, key=lambda each: abs(math.log(each / zoom))))
            view.x = view.y = 0.0
            view.zoom_by(level - view.level)

    def _arrange(self) -> None:
        """A short screen has room for the lattice or the plot, and a tall one for both."""
        filled, on_plot = self.has_class("-filled"), self.selected is not self.lattice
        both = not (self.has_class("-short") or filled)
        has_table = self.attempt.step.scene.table
        table = has_table and self.attempt.phase is not Phase.ASKING and not filled
        both = both and not (table or self.attempt.step.scene.view.differences)
        both = both and (self.instrument.contents is None or self.has_class("-very-tall"))
        plot = self._plotting and (on_plot or both)
        lattice = not (on_plot and plot) or both
        layout = not filled, lattice, table, plot, has_table
        if layout != self._layout:
            self._layout = layout
            sides = self._text_side, self._run_side, self.table, self._plot_side
            for side, shown in zip(sides, layout, strict=False):
                side.display = shown
            self.set_class(has_table, "-with-table")

    def _next(self) -> str:
        """What Enter does now, in words."""
        attempt = self.attempt
        if attempt.phase is Phase.ASKING:
            return "run the experiment"
        if attempt.phase is Phase.DESIGNING:
            return "change the design"
        if attempt.phase is not Phase.RUNNING:
            return "finish" if attempt.is_last else "go on"
        return "run again" if attempt.changed else "" if attempt.run_has_ended else "hurry"

    def _button_rows(self) -> Rows:
        """A short screen has room only for the digits. Its footer serves for the other buttons."""
        question, is_asking = self.attempt.step.question, self.attempt.phase is Phase.ASKING
        digits = NUMBER_KEYS if is_asking and question and not question.choices else ()
        if not self.buttons.is_roomy:
            return digits
        back, words = Button("<", "< back", 2), self._next()
        if is_asking:
            return *digits, [back, Button("enter", words, 5, True), Button(">", "skip >", 2)]
        pause = Button("space", "play" if self.instrument.player.paused else "pause")
        onward = Button("enter", words or "running…", 7, bool(words))
        if self.attempt.phase is Phase.DESIGNING:
            return [[back, onward._replace(share=5), Button(">", "skip >", 2)]]
        return *self._named_keys(), [pause, *_NUDGES], [back, onward]

    def _named_keys(self) -> Rows:
        """A key that the text tells of is one cell wide there, which a fingertip would miss."""
        step, is_settled = self.attempt.step, self.attempt.phase is Phase.SETTLED
        text = step.question.explain if step.question and is_settled else step.text
        named = [key for key in dict.fromkeys(text.keys) if len(key) == 1][:MOST_NAMED_KEYS]
        if not named:
            return []
        in_full = [f"{key}  {_PURPOSES.get(clicks.name_of(key), '')}".strip() for key in named]
        fits = max(map(len, in_full)) < self.buttons.size.width // len(named)
        return [[*map(Button, named, in_full if fits else named)]]

    def hints(self) -> Sequence[tuple[str, str]]:
        attempt, question = self.attempt, self.attempt.step.question
        first = [("enter", words)] if (words := self._next()) else []
        if self.has_class("-filled"):
            first = [("esc", "back to the lesson")]
        elif attempt.phase is Phase.ASKING and question and question.choices:
            first.insert(0, ("/".join("123456789"[: len(question.choices)]), "choose"))
        elif attempt.phase is Phase.ASKING and attempt.typed:  # a letter would join the number
            return *first, ("<", "back"), (">", "skip"), ("esc", "leave"), ("?", "help")
        swaps = self._plotting and not (self._run_side.display and self._plot_side.display)
        is_designing = attempt.phase is Phase.DESIGNING
        other = "plot" if self.selected is self.lattice else "lattice"
        return (
            *first,
            ("<", "back"),
            *([(">", "skip")] if is_designing else []),
            *([("tab", other)] if swaps else []),
            ("space", "play" if self.instrument.player.paused else "pause"),
            ("l", "lessons"),
            ("e", "edit"),
            ("z", "restore"),
            *([] if is_designing else [(">", "skip")]),
            ("R", "recap"),
            ("F", "fill screen"),
            ("esc", "leave"),
            ("?", "help"),
            ("q", "quit"),
        )
