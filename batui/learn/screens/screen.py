"""A lesson's page beside the live screen's panels. Nearly every live key still works."""

from collections.abc import Callable, Collection, Sequence
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.containers import Container, Vertical

from batui.learn.screens import controls
from batui.learn.screens.buttons import FORM_KEYS, LETTER_KEYS, Buttons
from batui.learn.screens.dialogs import add_keys
from batui.learn.screens.page import LessonPage
from batui.learn.screens.plot_panel import LessonPlotPanel
from batui.learn.student.attempt import Attempt, Phase
from batui.live import keys
from batui.live.dialogs.notices import Help
from batui.live.palette import Palette
from batui.live.panels.table import COLUMNS, ROWS
from batui.live.screen import LiveScreen
from batui.live.setup import Setup
from batui.text.commands import INPUTS

_ABOUT = "Play as you like: z brings the scene back. While a question is open, digits answer it."
# These can begin a number. After that, letters belong to it too: "sqrt(3)" must not save and quit.
_BEGINS_A_NUMBER = "0123456789.,-−√(s"
_NEVER_IN_A_NUMBER = "<>? "


class LessonScreen(LiveScreen, inherit_bindings=False):
    CSS_PATH = "learn.tcss"
    BINDINGS: ClassVar = [*keys.bindings(controls.GROUPS)]
    groups = controls.GROUPS

    def __init__(
        self,
        attempt: Attempt,
        *,
        recap: Callable[[], None],
        leave: Callable[[], None],
        moved: Callable[[int], object],
    ) -> None:
        super().__init__(attempt.instrument)
        self.attempt = attempt
        self.page = LessonPage(attempt)
        self._recap, self._leave, self._moved = recap, leave, moved
        self.buttons = Buttons(self.page.palette, id="buttons")
        self.selected = LessonPlotPanel(attempt).add_class("plot-0", "-selected")
        self.plots = [self.selected]
        self._text_side = Vertical(self.page, self.buttons, id="text")
        self._run_side = Vertical(self.lattice, self.message, self.contents, id="run")
        self._plot_side = Container(*self.plots, id="plots")
        self._panels_set_for: Setup | None = None
        self._has_plot = False  # whether the step gives a plot, or the student has asked for one
        self._arrangement: tuple[bool, ...] = ()

    def compose_body(self) -> ComposeResult:
        yield self._text_side
        yield Vertical(self._run_side, self.table, self._plot_side, id="pictures")

    def compose_band(self) -> ComposeResult:
        """A lesson has no room for the band, so a memory's text stands under the lattice."""
        return ()

    def begin_plots(self) -> None:
        """The step chooses the plot."""

    def recolour(self, colours: Palette) -> None:
        self.page.palette = self.buttons.palette = colours
        super().recolour(colours)

    def hold(self, held: bool) -> None:
        if self.attempt.other:
            self.attempt.other.hold(held)
        super().hold(held)

    @property
    def has_urgent_work(self) -> bool:
        """A record that is saved from the recap needs the outcome of the last prediction."""
        return self.attempt.phase is Phase.RUNNING and not self.attempt.changed

    def on_key(self, event: events.Key) -> None:
        """An open question takes its keys before the bindings see them."""
        half_a_screen = self.size.height // 2
        if event.key == "pageup":
            self.page.scroll_lines(-half_a_screen)
        elif event.key == "pagedown":
            self.page.scroll_lines(half_a_screen)
        elif self._choose(event) or self._type(event):
            event.stop()
            self.wake(at_once=True)
        elif self.attempt.phase is Phase.RUNNING and event.key.isdigit():
            event.stop()  # the digit is a late answer, and must not change the dimension

    def _choose(self, event: events.Key) -> bool:
        """Returns whether the key was for a question with choices."""
        attempt = self.attempt
        count = len(attempt.open_choices)
        if count == 0:
            return False
        if event.key == "down":
            attempt.choose(0 if attempt.cursor is None else attempt.cursor + 1)
        elif event.key == "up":
            attempt.choose(count - 1 if attempt.cursor is None else attempt.cursor - 1)
        elif event.character and event.character in "0123456789":
            number = int(event.character)
            if 1 <= number <= count:
                attempt.choose(number - 1)
        else:
            return False
        return True

    def _type(self, event: events.Key) -> bool:
        """Returns whether the key was for a question that wants a number."""
        attempt = self.attempt
        if not attempt.wants_number:
            return False
        if event.key == "backspace":
            attempt.write(attempt.typed[:-1])
            return True
        letter = event.character
        if not letter or not event.is_printable or letter in _NEVER_IN_A_NUMBER:
            return False
        if attempt.typed or letter in _BEGINS_A_NUMBER:
            attempt.write(attempt.typed + letter)
            return True
        return False

    def action_proceed(self) -> None:
        attempt = self.attempt
        if self.has_class("-filled"):
            self.fill(False)
        elif attempt.phase is Phase.ASKING:
            attempt.predict()
        elif attempt.phase is Phase.RUNNING and attempt.changed:
            attempt.restore()
        elif attempt.phase is Phase.RUNNING:
            attempt.hurry()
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
        design = self.attempt.step.design
        if design and not field:
            shown = design.may_change
            field = next(iter(shown))
        super().action_edit(field, shown)
        add_keys(self.app.screen, FORM_KEYS, self.page.palette)

    def action_message(self) -> None:
        super().action_message()
        add_keys(self.app.screen, LETTER_KEYS, self.page.palette)

    def action_leave(self) -> None:
        if self.has_class("-filled"):
            self.fill(False)
        else:
            self._leave()

    def action_help(self) -> None:
        self.app.push_screen(Help(controls.GROUPS, _ABOUT))

    def action_select_next(self) -> None:
        if self.selected is not self.lattice:
            self.select(self.lattice)
        elif self._reveal_plot():
            self.select(self.plots[0])

    def action_turn(self, pages: int) -> None:
        was_showing = self._plot_side.display
        if self._reveal_plot():
            super().action_turn(pages if was_showing else 0)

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
        """Returns whether there is a plot now. It is refused while a question is open."""
        self._set_scene()
        if self.attempt.phase is Phase.ASKING:
            self.attempt.complaint = "Predict first: a plot would tell."
        else:
            self._has_plot = True
        return self._has_plot

    def _draw(self) -> bool:
        self.attempt.update()
        self._set_scene()
        self._arrange()
        width = self.buttons.size.width
        rows = controls.button_rows(self.attempt, width, is_roomy=self.buttons.is_roomy)
        self.buttons.update(rows)
        self.page.update()
        is_comparing = self.attempt.other is not None and not self.attempt.other.idle
        return super()._draw() or is_comparing

    def _set_scene(self) -> None:
        """Set the panels as the step asks, once each time that the attempt restores its scene."""
        attempt = self.attempt
        if self._panels_set_for is attempt.setup:
            return
        self._panels_set_for = attempt.setup
        self._moved(attempt.index)
        scene = attempt.step.scene
        shown = scene.presentation
        self._has_plot = shown.plot is not None and attempt.phase is not Phase.ASKING
        plot = self.plots[0]
        plot.wanted = shown.plot or "corrupted"
        plot.instead = None
        plot.with_differences = shown.differences
        self.table.rows = shown.rows or ROWS
        self.table.columns = shown.columns or COLUMNS
        self.fill(False)
        self.select(plot if self._has_plot else self.lattice)
        # This fits the view to a new model, so it goes first.
        self.lattice.update(self.instrument, self.pixels.grain)
        self.lattice.fit()
        if scene.zoom:
            self._zoom_on_origin(scene.zoom)

    def _zoom_on_origin(self, zoom: float) -> None:
        viewport = self.lattice.viewport
        viewport.x = viewport.y = 0.0
        viewport.zoom_by(viewport.level_for(zoom) - viewport.level)

    def _arrange(self) -> None:
        """Show the lattice and the plot if both fit, and otherwise the one that is selected."""
        scene = self.attempt.step.scene
        text = not self.has_class("-filled")
        table = text and scene.shows_table and self.attempt.phase is not Phase.ASKING
        if text and not table and self._fits_lattice_and_plot():
            plot = self._has_plot
            lattice = True
        else:
            plot = self._has_plot and self.selected is not self.lattice
            lattice = not plot
        arrangement = text, lattice, table, plot, scene.shows_table
        if arrangement != self._arrangement:
            self._arrangement = arrangement
            self._text_side.display = text
            self._run_side.display = lattice
            self.table.display = table
            self._plot_side.display = plot
            self.set_class(scene.shows_table, "-with-table")

    def _fits_lattice_and_plot(self) -> bool:
        if self.has_class("-short") or self.attempt.step.scene.presentation.differences:
            return False
        # The story of a memory's word takes some rows under its lattice.
        return self.instrument.contents is None or self.has_class("-very-tall")

    def hints(self) -> Sequence[tuple[str, str]]:
        shows_both = self._run_side.display and self._plot_side.display
        hidden = None
        if self._has_plot and not shows_both:
            hidden = "plot" if self.selected is self.lattice else "lattice"
        return controls.hints(
            self.attempt, is_filled=self.has_class("-filled"), hidden_panel=hidden
        )
