"""One run on its lattice, and what the keys and the mouse do to it."""

import math

from rich.text import Text
from textual.geometry import Offset, Size

from batui.live.drawing.canvas import Canvas
from batui.live.drawing.grain import Grain
from batui.live.drawing.time_axis import MARGIN
from batui.live.instrument import Instrument
from batui.live.lattice import captions
from batui.live.lattice.overlay import Overlay
from batui.live.lattice.painter import Painter
from batui.live.lattice.tape import TAPE_ROWS
from batui.live.palette import Palette, Tone
from batui.live.views.view import View
from sim import Run

FAR_PAN = 4  # columns for each press of a key, where a pixel holds several sites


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
        return run, run.t, instrument.player.label, instrument.message, self._has_crosshair, look

    def paint(self, instrument: Instrument, size: Size, colours: Palette, grain: Grain) -> Canvas:
        run = instrument.player.run
        overlay = self.overlay(instrument)
        canvas = self.painter.paint(run, overlay, *size, colours.look.braille, grain)
        if pointed := self._pointed_at(run, size):
            x, y, t = pointed
            assert self.painter.marker
            # A character may hold many real pixels, so the mouse alone would not show the site.
            if self._has_crosshair or (grain.is_real and t == run.t):
                self.painter.marker.point_at(x, y)
            if self._is_site(x, y):
                words = self.words_on_site(instrument, x, y, t, size.width)
                canvas.write(canvas.height - 1, 0, words, Tone.PAPER, Tone.TEXT)
        return canvas

    def overlay(self, instrument: Instrument) -> Overlay | None:
        return instrument.message

    def words_on_site(self, instrument: Instrument, x: int, y: int, t: int, room: int) -> str:
        return captions.of_site(instrument.player.run, x, y, t)

    def title(self, instrument: Instrument, colours: Palette, room: int) -> Text:
        player = instrument.player
        first_steps = player.steps if player.steps < instrument.setup.experiment.steps else None
        return captions.title(player.run, player.label, first_steps, self.painter, colours, room)

    def legend(self, instrument: Instrument, colours: Palette, width: int) -> list[Text]:
        return captions.legend(instrument.setup.model.dim, self.painter, colours)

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
        pixels = (
            self.viewport.zoom if self.viewport.zoom >= 1 else FAR_PAN * self.viewport.grain.across
        )
        self.viewport.pan(across * pixels, down * pixels)
        self._has_crosshair = True

    def drag(self, to: Offset) -> None:
        if self.pointer is not None and self.pointer != to:
            columns, rows = self.pointer - to
            self.viewport.pan(columns * self.viewport.grain.across, rows * self.viewport.grain.down)

    def point(self, at: Offset | None) -> None:
        super().point(at)
        if at is not None:
            self._has_crosshair = False

    def _pointed_at(self, run: Run, size: Size) -> tuple[int, int, int] | None:
        """The place and the time under the crosshair, or else under the mouse."""
        frame, at = self.painter.frame, self.pointer
        assert frame
        if self._has_crosshair:
            return math.floor(self.viewport.x + 0.5), math.floor(self.viewport.y + 0.5), run.t
        if at is None or not size.contains_point(at):
            return None
        x, y = frame.place_at(at.y, at.x)
        if run.model.dim > 1:
            return x, y, run.t
        if at.x < MARGIN:
            return None
        if at.y < TAPE_ROWS:
            return x, 0, run.t
        row_of_past, _ = frame.grain.middle_of(at.y - TAPE_ROWS, 0)
        times = self.painter.times
        return (x, 0, times[row_of_past]) if row_of_past < len(times) else None

    def _is_site(self, x: int, y: int) -> bool:
        """A place beyond the ends of a ring is not."""
        frame = self.painter.frame
        assert frame
        return frame.across.is_site(x) and frame.down.is_site(y)
