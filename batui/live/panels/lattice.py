"""The picture of the run, of a memory or of the mean, and the mouse on it."""

from dataclasses import dataclass

from rich.text import Text
from textual import events
from textual.geometry import Offset
from textual.message import Message

from batui.live.drawing.canvas import Canvas
from batui.live.instrument import Instrument
from batui.live.lattice import captions
from batui.live.lattice.painter import Painter
from batui.live.lattice.tape import TAPE_ROWS
from batui.live.mean import picture as heat
from batui.live.memory import captions as memory_captions
from batui.live.memory.contents import Contents
from batui.live.memory.damage import damage_of
from batui.live.palette import Tone
from batui.live.panels.panel import Panel
from batui.live.panels.sliders import time_at, timeline
from batui.live.views.memory import MemoryView
from sim import Run

MEAN_ZOOMS = range(-2, 9)  # each is a factor of √2


class LatticePanel(Panel):
    @dataclass
    class Sought(Message):
        t: int

    def __init__(self) -> None:
        super().__init__(id="lattice")
        self.painter = Painter()
        self.viewport = self.painter.viewport
        self._pointer: Offset | None = None
        self._crosshair = False  # the keys point at the middle
        self._shape: object = None
        self._mean_zoom: int | None = None  # None while the run is showing
        self._timeline = -1, 1  # its row, and its last step
        self._seeking = False
        self._memory_view = MemoryView()
        self.memory: MemoryView | None = None  # while a model with a code is showing

    def update(self, instrument: Instrument) -> None:
        self.memory = None
        if instrument.showing_mean:
            self._mean_zoom = self._mean_zoom or 0
            return self._show_mean(instrument)
        if instrument.contents:
            self.memory, self._mean_zoom = self._memory_view, None
            return self._show_memory(instrument, instrument.contents, self.memory)
        player, view, colours = instrument.player, self.viewport, self.palette
        run, self._mean_zoom = player.run, None
        if self._shape != run.model.rings:
            self._shape = run.model.rings
            view.fit()
        pointing, look = (self._pointer, self._crosshair), (view.mode, view.level, view.x, view.y)
        if self.is_showing(run, run.t, player.failure, instrument.message, pointing, look):
            return None
        notice = self.wrapped(f"The run failed: {player.failure!r}" if player.failure else "")
        legend = self.legend_lines(
            captions.legend(run.model.dim, colours, dense=True, dotted=False)
        )
        width, height = self.size.width, max(1, self.size.height - len(legend) - len(notice))
        canvas = self.painter.paint(run, instrument.message, width, height, colours.look.braille)
        self._point(canvas, run)
        self._timeline = height, player.steps
        steps = player.steps if player.steps < instrument.setup.experiment.steps else None
        title = captions.title(run, player.label, steps, self.painter, colours, width - 4)
        entries = captions.legend(
            run.model.dim, colours, dense=view.zoom < 1, dotted=self.painter.dotted
        )
        line = timeline(run.t, player.steps, width, colours)
        return self.show([*canvas.strips(colours), line, *notice, *self.caption(title, entries)])

    def _show_memory(self, instrument: Instrument, contents: Contents, view: MemoryView) -> None:
        player, colours, at = instrument.player, self.palette, self._pointer
        run, width = player.run, self.size.width
        if self.is_showing(run, run.t, player.failure, contents, at, view.look):
            return
        notice = self.wrapped(f"The run failed: {player.failure!r}" if player.failure else "")
        entries = memory_captions.legend(run.model, colours)
        height = max(1, self.size.height - len(self.legend_lines(entries)) - len(notice))
        pointer = None if at is None else (at.y, at.x)
        damage = damage_of(run)
        canvas = view.paint(damage, contents, (width, height), pointer, colours.look.braille)
        self._timeline = height, player.steps
        title = memory_captions.title(run, player.label, view.follows, colours, width - 4)
        line = timeline(run.t, player.steps, width, colours, damage.loss.t if damage.loss else None)
        self.show([*canvas.strips(colours), line, *notice, *self.caption(title, entries)])

    def _show_mean(self, instrument: Instrument) -> None:
        sampler, snapshot, (width, height) = (
            instrument.feed.sampler,
            instrument.feed.snapshot,
            self.size,
        )
        mean, runs = sampler.mean, snapshot.result.runs if snapshot else 0
        failure = sampler.work.exception() if sampler.work and sampler.work.done() else None
        is_part = mean and mean.runs < runs
        if self.is_showing(mean, is_part, failure, self._pointer, self._mean_zoom):
            return None
        self._timeline = -1, 1
        if mean is None or failure or height < 5:
            self.caption("mean of the runs")
            return self.show(
                self.wrapped(f"The mean failed: {failure!r}" if failure else "Starting…")
            )
        zoom = 2 ** ((self._mean_zoom or 0) / 2)
        picture = heat.HeatMap.of(mean, *heat.room(mean.model, width, height), zoom)
        canvas, (first, left) = heat.paint(picture, width, height)
        if (
            (at := self._pointer)
            and 0 <= at.x - left < picture.chances.shape[1]
            and 0 <= 2 * at.y - first < len(picture.chances)
        ):
            words = captions.of_pixel(picture, 2 * at.y - first, at.x - left)
            canvas.write(0, max(0, width - len(words)), words, Tone.PAPER, Tone.TEXT)
        legend = Text(
            heat.LEGEND if width >= 36 else "chance of corruption", self.palette[Tone.MUTED]
        )
        self.caption(
            captions.title_of_mean(
                picture, instrument.setup.experiment.steps, bool(is_part), width - 4
            ),
            [legend],
        )
        return self.show(canvas.strips(self.palette))

    def zoom(self, levels: int, about: tuple[int, int] | None = None) -> None:
        if self.memory:
            self.memory.zoom(levels)
        elif self._mean_zoom is None:
            self.viewport.zoom_by(levels, about)
        elif self._mean_zoom - levels in MEAN_ZOOMS:
            self._mean_zoom -= levels

    def pan(self, across: int, down: int) -> None:
        """By key: one site at a time where sites are large enough to tell apart."""
        if self.memory:
            self.memory.pan(across, down)
            self._pointer = None
        elif self._mean_zoom is None:
            step = max(self.viewport.zoom, 1) if self.viewport.zoom >= 1 else 4
            self.viewport.pan(across * step, down * step)
            self._crosshair, self._pointer = True, None

    def fit(self) -> None:
        self.viewport.fit()
        self._memory_view.fit()
        self._crosshair, self._mean_zoom = False, self._mean_zoom and 0

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if (at := event.get_content_offset(self)) is not None:  # the border has keys to click
            self.capture_mouse()
            self._pointer, self._seeking = at, at.y == self._timeline[0]
            self.on_mouse_move(event)

    def on_mouse_up(self) -> None:
        self._seeking = False
        self.release_mouse()

    def on_mouse_move(self, event: events.MouseEvent) -> None:
        before, at = self._pointer, event.get_content_offset_capture(self)
        self._pointer, self._crosshair = None if self._seeking else at, False
        dragging = self.app.mouse_captured is self and self._mean_zoom is None
        if self._seeking:
            self.post_message(self.Sought(time_at(at.x, self.size.width, self._timeline[1])))
        elif dragging and self.memory:
            self.memory.click(at.y, at.x)
        elif dragging and before is not None and before != at:
            self.viewport.pan(before.x - at.x, 2 * (before.y - at.y))
        self.post_message(self.Changed())

    def on_leave(self) -> None:
        self._pointer = None
        self.post_message(self.Changed())

    def on_mouse_scroll_up(self, event: events.MouseScrollUp) -> None:
        self._wheel(event, -1)

    def on_mouse_scroll_down(self, event: events.MouseScrollDown) -> None:
        self._wheel(event, 1)

    def _wheel(self, event: events.MouseEvent, levels: int) -> None:
        at, frame = event.get_content_offset_capture(self), self.painter.frame
        self.zoom(levels, frame.site(at.y, at.x) if frame else None)
        self.post_message(self.Changed())

    def _point(self, canvas: Canvas, run: Run) -> None:
        """Tell of the site under the mouse, or under the crosshair."""
        frame, at, t = self.painter.frame, self._pointer, run.t
        assert frame is not None
        if self._crosshair:
            x, y = (int((each + 0.5) // 1) for each in (self.viewport.x, self.viewport.y))
            row, column = frame.place(x, y)
            canvas.write(row, column - 1, "[", Tone.AGENT, Tone.PAPER)
            canvas.write(row, column + 1, "]", Tone.AGENT, Tone.PAPER)
        elif at is not None and 0 <= at.x < canvas.width and 0 <= at.y < canvas.height:
            x, y = frame.site(at.y, at.x)
            if run.model.dim == 1 and at.y >= TAPE_ROWS:
                past = self.painter.times[2 * (at.y - TAPE_ROWS) :]
                if not past:
                    return
                t = past[0]
        else:
            return
        canvas.write(canvas.height - 1, 0, captions.of_site(run, x, y, t), Tone.PAPER, Tone.TEXT)
