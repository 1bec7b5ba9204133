"""The layout of the live screen, and the loop that keeps it up to date."""

from collections.abc import Sequence

from textual import events
from textual.app import ComposeResult
from textual.containers import Container, Horizontal, Vertical
from textual.timer import Timer
from textual.widgets import Static

from batui.live.graphics.app import PicturedScreen
from batui.live.graphics.bitmap import Bitmap
from batui.live.instrument import Instrument
from batui.live.palette import Palette
from batui.live.panels.bars import Footer, Header
from batui.live.panels.contents import ContentsPanel
from batui.live.panels.lattice import LatticePanel
from batui.live.panels.message import MessagePanel
from batui.live.panels.panel import Panel
from batui.live.panels.plot import PlotPanel
from batui.live.panels.table import TablePanel
from batui.live.panels.words import WordsPanel
from batui.live.subject import LATTICE, MEMORY

FRAME_SECONDS = 1 / 48  # a frame that draws a plot takes the time of two or three
FRAMES_BEFORE_SLEEP = 10  # a command may take effect a moment after its dialog has closed
SMALLEST = (72, 20)
COVERING = "-covering"  # the class of a screen behind which nothing runs


class Dashboard(PicturedScreen):
    """Draws an instrument. `live.tcss` decides, by the size classes, how many plots show."""

    DEFAULT_CLASSES = COVERING
    ALLOW_SELECT = False  # Textual crashes if a selection begins on a notice that is just closing
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (100, "-medium"), (176, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (34, "-tall"), (56, "-very-tall")]  # noqa: RUF012

    def __init__(self, instrument: Instrument) -> None:
        super().__init__()
        self.instrument = instrument
        self.header = Header()
        self.footer = Footer(id="footer")
        self.lattice = LatticePanel()
        self.message = MessagePanel()
        self.contents = ContentsPanel()
        self.words = WordsPanel()
        self.table = TablePanel(id="table")
        self.plots = [*map(PlotPanel, LATTICE.first_plots, MEMORY.first_plots)]
        for number, plot in enumerate(self.plots):
            plot.add_class(f"plot-{number}")
        self.selected: PlotPanel | LatticePanel = self.plots[0].add_class("-selected")
        self._subject = LATTICE  # that the panels are set for
        self._timer: Timer | None = None
        self._still_frames = 0

    def compose(self) -> ComposeResult:
        yield self.header
        with Horizontal(id="body"):
            yield from self.compose_body()
        yield from self.compose_band()
        yield self.footer
        notice = "batui needs a little more room.\nPlease enlarge the window to 80×24."
        yield Static(notice, id="too-small")

    def compose_body(self) -> ComposeResult:
        yield Vertical(self.lattice, self.message, id="run")
        yield Vertical(self.table, Container(*self.plots, id="plots"), id="ensemble")

    def compose_band(self) -> ComposeResult:
        """What lies under the body, for a model with a code."""
        yield Horizontal(self.contents, self.words, id="band")

    def hints(self) -> Sequence[tuple[str, str]]:
        """Keys and their words, for the footer."""
        return ()

    def on_mount(self) -> None:
        # The first picture comes before any thread competes with it.
        self.call_after_refresh(self._start)

    def _start(self) -> None:
        self._draw()
        seconds = max(FRAME_SECONDS, self.instrument.frame_seconds)
        self._timer = self.set_interval(seconds, self._tick_unless_behind)

    def on_resize(self, event: events.Resize) -> None:
        width, height = event.size
        self.set_class(width < SMALLEST[0] or height < SMALLEST[1], "-too-small")

    def on_panel_changed(self) -> None:
        self.wake()

    def on_lattice_panel_sought(self, message: LatticePanel.Sought) -> None:
        self.instrument.player.seek(message.t)
        self.instrument.player.paused = True

    def on_plot_panel_picked(self, message: PlotPanel.Picked) -> None:
        if snapshot := self.instrument.resolved_tails:
            self.instrument.tails.choose_nearest(snapshot, message.count)
            self.wake()

    def on_screen_resume(self) -> None:
        self.wake()

    def on_click(self, event: events.Click) -> None:
        if isinstance(event.widget, PlotPanel | LatticePanel):
            self.select(event.widget)

    def recolour(self, colours: Palette) -> None:
        lone = self.header, self.footer, self.lattice, self.message, self.table
        panels: list[Panel] = [*lone, self.contents, self.words, *self.plots]
        for panel in panels:
            panel.palette = colours
        self.wake()

    def hold(self, held: bool) -> None:
        """Stop all work while nobody can see it, or go on. Nothing is lost."""
        self.instrument.hold(held)
        self.wake()

    @property
    def has_urgent_work(self) -> bool:
        """Whether it must go on even behind a screen that covers it."""
        return False

    def bitmap(self) -> Bitmap | None:
        return self.lattice.bitmap()

    def redraw(self) -> None:
        self.wake(at_once=True)

    def _tick_unless_behind(self) -> None:
        """On a slow link the run goes on, and frames are dropped. A key still draws one."""
        if self.pixels.is_behind:
            self.instrument.tick()
        else:
            self.tick()

    def tick(self) -> None:
        """One frame. With nothing left to move or to draw, the timer sleeps until `wake`."""
        self.instrument.tick()
        idle = self.instrument.idle  # read first: a thread may end while the panels are drawn
        drew_plot = self._draw()
        if self.instrument.is_held or (idle and not drew_plot):
            self._still_frames += 1
        else:
            self._still_frames = 0
        if self._still_frames > FRAMES_BEFORE_SLEEP and self._timer:
            self._timer.pause()

    def wake(self, at_once: bool = False) -> None:
        """Go on drawing frames; `at_once` adds one now, for a key that should not have to wait."""
        if self._timer:
            if self.instrument.idle:
                self.instrument.wake()
            self._still_frames = 0
            self._timer.resume()
            if at_once:
                self.call_later(self.tick)

    def _draw(self) -> bool:
        """True if a plot was drawn. One is enough for a frame, so others may be waiting."""
        if self._subject is not self.instrument.subject:
            self.remove_class(self._subject.style)
            self._subject = self.instrument.subject
            self.add_class(self._subject.style)
            self.begin_plots()
        self.set_class(self.instrument.showing_details, "-details")
        self.set_class(self.instrument.showing_text, "-with-text")
        self.header.update(self.instrument)
        self.footer.update(self.hints())
        self.lattice.update(self.instrument, self.pixels.grain)
        self.message.update(self.instrument)
        self.contents.update(self.instrument)
        self.words.update(self.instrument)
        self.table.update(self.instrument)
        return any(plot.update(self.instrument) for plot in (self.current_plot, *self.plots))

    def begin_plots(self) -> None:
        """Show the first plots of a new subject."""
        for plot, name in zip(self.plots, self.instrument.subject.first_plots, strict=True):
            plot.wanted = name
            plot.with_differences = self.instrument.subject.shows_differences

    @property
    def current_plot(self) -> PlotPanel:
        """The plot that keys act on."""
        return self.selected if isinstance(self.selected, PlotPanel) else self.plots[0]

    def select(self, panel: PlotPanel | LatticePanel) -> None:
        self.selected.remove_class("-selected")
        self.selected = panel.add_class("-selected")
        self.fill(self.has_class("-filled"))

    def fill(self, filled: bool) -> None:
        """Give the selected panel the whole screen, or put the others back."""
        self.set_class(filled, "-filled")
        self.set_class(filled and self.selected is self.lattice, "-lattice-only")
