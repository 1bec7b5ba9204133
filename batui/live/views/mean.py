"""The mean of many runs, and what the keys and the mouse do to it."""

import math

from rich.text import Text
from textual.geometry import Offset, Size

from batui.live.drawing.canvas import Canvas
from batui.live.drawing.grain import Grain
from batui.live.instrument import Instrument
from batui.live.mean import captions, painter
from batui.live.mean.picture import HeatMap
from batui.live.mean.sums import Mean
from batui.live.palette import Palette, Tone
from batui.live.views.view import View

ZOOMS = range(-2, 9)
LEAST_ROWS = 5


class MeanView(View):
    """It stays centred on the origin."""

    has_timeline = False
    can_pan = False

    def __init__(self) -> None:
        super().__init__()
        self._zoom = 0
        # Threads change the instrument at any moment, so `prepare` reads these once for a frame.
        self._mean: Mean | None = None
        self._is_part = False  # whether the ensemble has more runs
        self._heat: HeatMap | None = None  # as last painted

    def prepare(self, instrument: Instrument) -> tuple[object, ...]:
        mean = self._mean = instrument.feed.sampler.mean
        snapshot = instrument.feed.snapshot
        self._is_part = bool(mean and snapshot and mean.runs < snapshot.result.runs)
        return mean, self._is_part, self._zoom

    def paint(
        self, instrument: Instrument, size: Size, colours: Palette, grain: Grain
    ) -> Canvas | None:
        mean = self._mean
        if mean is None or self.failure(instrument) or size.height < LEAST_ROWS:
            self._heat = None
            return None
        # A site has a whole number of real pixels, which a smaller factor might leave unchanged.
        factor = 2 if grain.is_real else math.sqrt(2)
        width, height = painter.room(mean.model, *size, grain)
        heat = self._heat = HeatMap.of(mean, width, height, zoom=factor**self._zoom)
        canvas, (top, left) = painter.paint(heat, *size, grain)
        if self.pointer is not None:
            row, column = grain.middle_of(self.pointer.y, self.pointer.x)
            row, column = row - top, column - left
            rows, columns = heat.chances.shape
            if 0 <= row < rows and 0 <= column < columns:
                words = captions.of_pixel(heat, row, column)
                canvas.write(0, max(0, size.width - len(words)), words, Tone.PAPER, Tone.TEXT)
        return canvas

    def title(self, instrument: Instrument, colours: Palette, room: int) -> str:
        if self._heat is None:
            return "mean of the runs"
        return captions.title(self._heat, instrument.setup.experiment.steps, self._is_part, room)

    def legend(self, instrument: Instrument, colours: Palette, width: int) -> list[Text]:
        words = captions.LEGEND if width >= 36 else captions.SHORT_LEGEND
        return [Text(words, colours[Tone.MUTED])]

    def failure(self, instrument: Instrument) -> str:
        error = instrument.feed.sampler.failure
        return f"The mean failed: {error!r}" if error else ""

    def zoom(self, levels: int, about: Offset | None = None) -> None:
        if self._zoom - levels in ZOOMS:
            self._zoom -= levels

    def fit(self) -> None:
        self._zoom = 0

    def pan(self, across: int, down: int) -> None:
        pass

    def drag(self, to: Offset) -> None:
        pass
