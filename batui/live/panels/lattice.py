"""The picture of the run, and the mouse on it."""

import numpy as np
from rich.text import Text
from textual import events
from textual.geometry import Offset

from batui.live.instrument import Instrument
from batui.live.lattice.canvas import Canvas
from batui.live.lattice.painter import TAPE_ROWS, Frame, Painter
from batui.live.lattice.viewport import Mode
from batui.live.palette import Tone
from batui.live.panels.panel import Panel
from batui.text.notation import counted
from sim import Run

STARTING = "Starting the engine. The first time, it compiles for a few seconds."


class LatticePanel(Panel):
    def __init__(self) -> None:
        super().__init__(id="lattice")
        self.painter = Painter()
        self.viewport = self.painter.viewport
        self._pointer: Offset | None = None
        self._crosshair = False  # the keys point at the middle
        self._run: Run | None = None

    def update(self, instrument: Instrument) -> None:
        player, view = instrument.player, self.viewport
        run = player.run
        if self._run is None or self._run.model != run.model:
            view.fit()
        self._run = run
        pointing = self._pointer, self._crosshair
        look = view.mode, view.level, view.x, view.y
        if self.is_showing(run, run.t, player.failure, instrument.message, pointing, look):
            return
        height = max(1, self.size.height + 1 - len(self.legend_lines(self._legend(run, True))))
        canvas = self.painter.paint(run, instrument.message, self.size.width, height)
        frame = self.painter.frame
        assert frame is not None
        self._point(canvas, frame, run)
        notice = f"The run failed: {player.failure!r}" if player.failure else ""
        lines = self.wrapped(notice or ("" if player.ready else STARTING))
        strips = canvas.strips(self.palette)[: max(0, height - len(lines))]
        title = _title(instrument, frame, view.mode, self.size.width)
        self.show([*strips, *lines, *self.caption(title, self._legend(run, view.zoom < 1))])

    def pan(self, across: int, down: int) -> None:
        """By key: one site at a time where sites are large enough to tell apart."""
        step = max(self.viewport.zoom, 1) if self.viewport.zoom >= 1 else 4
        self.viewport.pan(across * step, down * step)
        self._crosshair, self._pointer = True, None

    def fit(self) -> None:
        self.viewport.fit()
        self._crosshair = False

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self.capture_mouse()
        self._pointer = event.get_content_offset_capture(self)

    def on_mouse_up(self) -> None:
        self.release_mouse()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        before, self._pointer = self._pointer, event.get_content_offset_capture(self)
        if self.app.mouse_captured is self and before is not None and before != self._pointer:
            self.viewport.pan(before.x - self._pointer.x, 2 * (before.y - self._pointer.y))
        self._crosshair = False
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
        self.viewport.zoom_by(levels, frame.site(at.y, at.x) if frame else None)
        self.post_message(self.Changed())

    def _point(self, canvas: Canvas, frame: Frame, run: Run) -> None:
        """Tell of the site under the mouse, or under the crosshair."""
        if self._crosshair:
            x, y = (int(np.floor(each + 0.5)) for each in (self.viewport.x, self.viewport.y))
            row, column = frame.place(x, y)
            canvas.write(row, column - 1, "[", Tone.AGENT, Tone.PAPER)
            canvas.write(row, column + 1, "]", Tone.AGENT, Tone.PAPER)
        elif self._pointer is not None and self.size.contains_point(self._pointer):
            x, y = frame.site(self._pointer.y, self._pointer.x)
        else:
            return
        width = run.model.width
        if width and not -(width // 2) <= y <= (width - 1) // 2:
            return
        site = [x, y, *run.positions[0, 2:].tolist()][: run.model.dim]
        now, when = run.t, ""
        if run.model.dim == 1 and self._pointer is not None and self._pointer.y >= TAPE_ROWS:
            past = self.painter.times[2 * (self._pointer.y - TAPE_ROWS) :]
            if not past:
                return
            run.seek(past[0])
            when = f", t {run.t:,}"
        flips, visits = run.inspect(site)
        run.seek(now)
        state = "corrupted" if flips % 2 else "restored" if flips else "untouched"
        where = f"({', '.join(map(str, site))})" if len(site) > 1 else f"x {x}"
        words = f" {where}{when}: {state}, {counted(visits, 'visit')} "
        canvas.write(canvas.height - 1, 0, words, Tone.PAPER, Tone.TEXT)

    def _legend(self, run: Run, dense: bool) -> list[Text]:
        colours, line = self.palette, run.model.dim == 1
        shades = (Tone.THIN, Tone.HEAVY, Tone.CORRUPTED)[0 if dense else -1 :]
        entries = [
            (Text.assemble(*(("█", colours[tone]) for tone in shades)), "corrupted"),
            (Text("█", colours[Tone.RESTORED]), "restored"),
            *([(Text("█", colours[Tone.SHADOW]), "other slices")] if run.model.dim > 2 else []),
            (Text("▼") if line else Text("●", colours.style(Tone.PAPER, Tone.AGENT)), "agent"),
            (Text("•", colours[Tone.TRAIL]), "trail"),
            (Text("+"), "origin"),
        ]
        return [Text.assemble(mark, " ", (words, colours[Tone.MUTED])) for mark, words in entries]


def _title(instrument: Instrument, frame: Frame, mode: Mode, width: int) -> str:
    player, run = instrument.player, instrument.player.run
    parts = [f"run {run.index:,}", player.label]
    if run.model.dim > 2:
        parts.append("slice " + ", ".join(map(str, run.positions[0, 2:])))
    if frame.across.span > 1:
        square = run.model.dim > 1 and frame.down.span > 1
        parts.append(f"pixel = {frame.across.span}{f'×{frame.down.span}' if square else ''} sites")
    if player.steps < instrument.setup.experiment.steps:
        parts.append(f"first {player.steps:,} steps")
    if mode is not Mode.FIT:
        parts.append("f fits")
    title = " · ".join(filter(None, parts))
    return title if len(title) <= width - 4 else title.replace("pixel = ", "").replace(" sites", "")
