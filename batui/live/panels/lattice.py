"""The picture of the run, of a memory or of the mean, and the mouse on it."""

from dataclasses import dataclass

from textual import events
from textual.geometry import Offset, Region, Size
from textual.message import Message

from batui.live.drawing.grain import Grain
from batui.live.drawing.picture import Tones
from batui.live.graphics.bitmap import Bitmap
from batui.live.instrument import Instrument
from batui.live.panels.panel import Panel
from batui.live.panels.sliders import time_at, timeline
from batui.live.subject import LATTICE, MEMORY, RARE_EVENTS
from batui.live.views.mean import MeanView
from batui.live.views.memory import MemoryView
from batui.live.views.run import RunView
from batui.live.views.view import View
from batui.live.views.word import WordView


class LatticePanel(Panel):
    """Shows one `view` at a time, above the line of time if the view has one."""

    @dataclass
    class Sought(Message):
        t: int

    def __init__(self) -> None:
        super().__init__(id="lattice")
        run_view = RunView()
        self.viewport = run_view.viewport  # A lesson can choose its zoom.
        self._views_of_a_run = {LATTICE: run_view, RARE_EVENTS: run_view, MEMORY: WordView()}
        self._details_view = MemoryView()
        self._mean_view = MeanView()
        self._views = *self._views_of_a_run.values(), self._details_view, self._mean_view
        self.view: View = run_view
        self._timeline_row: int | None = None
        self._last_step = 1  # of the line of time
        self._is_seeking = False  # whether the mouse holds that line
        self._legend_layout: tuple[object, ...] = ()
        self._legend_rows = 0  # inside the border, in that layout
        self._pixels: tuple[Tones, Grain] | None = None

    def update(self, instrument: Instrument, grain: Grain) -> None:
        if instrument.showing_mean:
            self.view = self._mean_view
        else:
            usual = self._views_of_a_run[instrument.subject]
            self.view = self._details_view if instrument.showing_details else usual
            self._mean_view.fit()  # Each time that it is shown, it begins whole.
        view = self.view
        state = view.prepare(instrument)
        if not self.is_showing(view, state, view.pointer, view.failure(instrument), grain):
            self._draw(view, instrument, grain)

    def _draw(self, view: View, instrument: Instrument, grain: Grain) -> None:
        colours, width, player = self.palette, self.size.width, instrument.player
        failure = self.wrapped(view.failure(instrument))
        below = list(failure)
        if view.has_timeline:
            below.insert(0, timeline(player.run.t, player.steps, width, colours, player.lost_at))
        self._last_step = player.steps

        # The legend is known only once the picture is painted. The picture gives way to the longest
        # so far, since one that changed its size at every zoom would jump about.
        layout = view, width, grain, instrument.setup.model
        if self._legend_layout != layout:
            self._legend_layout, self._legend_rows = layout, 0
        while True:
            height = max(1, self.size.height - len(below) - self._legend_rows)
            canvas = view.paint(instrument, Size(width, height), colours, grain)
            title = view.title(instrument, colours, width - 4)
            legend = self.caption(title, view.legend(instrument, colours, width) if canvas else [])
            if len(legend) <= self._legend_rows:
                break
            self._legend_rows = len(legend)
        self._timeline_row = height if view.has_timeline else None

        if canvas is None:
            self.show(failure or self.wrapped("Starting…"))
        else:
            self.show([*canvas.strips(colours), *below, *legend])
        self._pixels = None if canvas is None or canvas.pixels is None else (canvas.pixels, grain)
        if self._pixels:
            self.refresh(Region(0, 0, 1, 1))  # The pixels are sent after each update of the text.

    def bitmap(self) -> Bitmap | None:
        """The real pixels that it has painted, if any."""
        if self._pixels is None or not self.region.area:
            return None
        tones, grain = self._pixels
        return Bitmap(self.content_region.offset, grain, tones, self.palette.rgb)

    def zoom(self, levels: int) -> None:
        self.view.zoom(levels)

    def pan(self, across: int, down: int) -> None:
        if self.view.can_pan:
            self._point(None)  # The keys now say which site is of interest.
            self.view.pan(across, down)

    def fit(self) -> None:
        for view in self._views:
            view.fit()

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if (at := event.get_content_offset(self)) is not None:  # The border has keys to click.
            self.capture_mouse()
            self._point(at)
            self._is_seeking = at.y == self._timeline_row
            self.on_mouse_move(event)

    def on_mouse_up(self) -> None:
        self._is_seeking = False
        self.release_mouse()

    def on_mouse_move(self, event: events.MouseEvent) -> None:
        at = event.get_content_offset_capture(self)
        if self._is_seeking:
            self.post_message(self.Sought(time_at(at.x, self.size.width, self._last_step)))
            self._point(None)
        else:
            if self.app.mouse_captured is self:
                self.view.drag(at)
            self._point(at)
        self.post_message(self.Changed())

    def on_leave(self) -> None:
        self._point(None)
        self.post_message(self.Changed())

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._wheel(event, -1)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._wheel(event, 1)

    def _wheel(self, event: events.MouseEvent, levels: int) -> None:
        self.view.zoom(levels, event.get_content_offset_capture(self))
        self.post_message(self.Changed())

    def _point(self, at: Offset | None) -> None:
        """Every view is told, since another may be shown before the mouse moves again."""
        for view in self._views:
            view.point(at)
