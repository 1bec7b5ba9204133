"""One run on its lattice, and what the keys and the mouse do to it."""

import math

from rich.text import Text
from textual.geometry import Offset, Size

from batui.live.drawing.canvas import Canvas
from batui.live.drawing.frame import Frame
from batui.live.instrument import Instrument
from batui.live.lattice import captions
from batui.live.lattice.painter import Painter
from batui.live.lattice.tape import TAPE_ROWS
from batui.live.palette import Palette, Tone
from batui.live.views.view import View
from sim import Run

FAR_PAN = 4  # pixels for each press of a key, where a pixel holds several sites


class RunView(View):
    def __init__(self) -> None:
        super().__init__()
        self.painter = Painter()
        self.viewport = self.painter.viewport
        self._has_crosshair = False  # After the arrow keys, it points at the middle.
        self._rings: tuple[int | None, ...] = ()

    def prepare(self, instrument: Instrument) -> tuple[object, ...]:
        run, viewport = instrument.player.run, self.viewport
        if self._rings != run.model.rings:  # A lattice of another shape begins fitted.
            self._rings = run.model.rings
            viewport.fit()
        look = viewport.mode, viewport.level, viewport.x, viewport.y
        return run, run.t, instrument.message, self._has_crosshair, look

    def paint(self, instrument: Instrument, size: Size, colours: Palette) -> Canvas:
        run = instrument.player.run
        canvas = self.painter.paint(run, instrument.message, *size, colours.look.braille)
        assert self.painter.frame
        if self._has_crosshair:
            self._show_crosshair(canvas, self.painter.frame, run)
        elif self.pointer is not None and size.contains_point(self.pointer):
            self._show_pointer(canvas, self.painter.frame, run, self.pointer)
        return canvas

    def title(self, instrument: Instrument, colours: Palette, room: int) -> Text:
        player = instrument.player
        first_steps = player.steps if player.steps < instrument.setup.experiment.steps else None
        return captions.title(player.run, player.label, first_steps, self.painter, colours, room)

    def legend(self, instrument: Instrument, colours: Palette, width: int) -> list[Text]:
        dim = instrument.setup.model.dim
        dense = self.viewport.zoom < 1
        return captions.legend(dim, colours, dense=dense, dotted=self.painter.dotted)

    def longest_legend(self, instrument: Instrument, colours: Palette, width: int) -> list[Text]:
        return captions.legend(instrument.setup.model.dim, colours, dense=True, dotted=False)

    def zoom(self, levels: int, about: Offset | None = None) -> None:
        frame = self.painter.frame
        if about is None or frame is None:
            self.viewport.zoom_by(levels)
        else:
            self.viewport.zoom_by(levels, frame.place_at(about.y, about.x))

    def fit(self) -> None:
        self.viewport.fit()
        self._has_crosshair = False

    def pan(self, across: int, down: int) -> None:
        """One site at a time, where sites are large enough to tell apart."""
        pixels = self.viewport.zoom if self.viewport.zoom >= 1 else FAR_PAN
        self.viewport.pan(across * pixels, down * pixels)
        self._has_crosshair = True

    def drag(self, to: Offset) -> None:
        if self.pointer is not None and self.pointer != to:
            self.viewport.pan(self.pointer.x - to.x, 2 * (self.pointer.y - to.y))

    def point(self, at: Offset | None) -> None:
        super().point(at)
        if at is not None:
            self._has_crosshair = False

    def _show_crosshair(self, canvas: Canvas, frame: Frame, run: Run) -> None:
        x = math.floor(self.viewport.x + 0.5)
        y = math.floor(self.viewport.y + 0.5)
        canvas.bracket(*frame.character_of(x, y))
        _tell_of_site(canvas, frame, run, x, y, run.t)

    def _show_pointer(self, canvas: Canvas, frame: Frame, run: Run, at: Offset) -> None:
        x, y = frame.place_at(at.y, at.x)
        t = run.t
        if run.model.dim == 1 and at.y >= TAPE_ROWS:
            row_of_past = 2 * (at.y - TAPE_ROWS)
            if row_of_past >= len(self.painter.times):
                return
            t = self.painter.times[row_of_past]
        _tell_of_site(canvas, frame, run, x, y, t)


def _tell_of_site(canvas: Canvas, frame: Frame, run: Run, x: int, y: int, t: int) -> None:
    """Of a place beyond the ends of a ring, it says nothing."""
    if frame.across.is_site(x) and (run.model.dim == 1 or frame.down.is_site(y)):
        canvas.write(canvas.height - 1, 0, captions.of_site(run, x, y, t), Tone.PAPER, Tone.TEXT)
