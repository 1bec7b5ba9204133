"""Draw a run: a plane, a slice or a strip; or a tape above its space-time diagram."""

import math
from dataclasses import dataclass, replace

import numpy as np

from batui.live.lattice.canvas import Canvas
from batui.live.lattice.message import Message
from batui.live.lattice.raster import Raster, Tones, bounds, flat, in_slice
from batui.live.lattice.viewport import ZOOMS, Ruler, Viewport
from batui.live.palette import Tone
from batui.text.notation import round_up
from sim import Run

TRAIL = (("•", Tone.TRAIL),) * 3 + (("·", Tone.TRAIL),) * 4 + (("·", Tone.MUTED),) * 5
TAPE_ROWS = 5  # the agent's row, three of tape, and the ruler


@dataclass(frozen=True)
class Frame:
    """Where the cells lie on the canvas: `left` and `top` are in pixels."""

    across: Ruler
    down: Ruler
    left: int
    top: int

    @property
    def has_digits(self) -> bool:
        return self.across.span == self.down.span == 1 and self.down.size > 1

    def place(self, x: int, y: int) -> tuple[int, int]:
        """The row and column of a site's digit. Its marker goes just left of it, given room."""
        across, down = self.across, self.down
        row = (self.top + down.cell(y) * down.size + down.size // 2) // 2
        return row, self.left + across.cell(x) * across.size + across.size // 2

    def site(self, row: int, column: int) -> tuple[int, int]:
        across, down = self.across, self.down
        x = across.site((column - self.left) // across.size)
        return x, down.site((2 * row - self.top) // down.size)


class Painter:
    """Keeps what one frame can reuse of the last."""

    def __init__(self) -> None:
        self.viewport = Viewport()
        self.frame: Frame | None = None
        self.times: list[int] = []  # of the space-time diagram's rows of pixels
        self._raster: Raster | None = None

    def paint(self, run: Run, message: Message | None, width: int, height: int) -> Canvas:
        frame = self.frame = self._aim(run, message, width, height)
        if self._raster is None or self._raster.key != (run, frame.across, frame.down):
            self._raster = Raster(run, frame.across, frame.down)
        tones, written = _cells(run, message, frame, self._raster)
        pixels = np.zeros((2 * height, width), np.uint8)
        _paste(pixels, tones, frame)
        self.times = (
            self._paste_past(pixels, run, frame, self._raster) if run.model.dim == 1 else []
        )
        canvas = Canvas(width, height)
        canvas.fill(pixels)
        if frame.has_digits and (frame.across.size > 1 or run.model.dim == 1):
            _digits(canvas, frame, tones, written)
        if run.model.dim == 1:
            _rulers(canvas, frame, self.times)
        elif run.model.width:
            _edges(canvas, frame, run.model.width)
        _markers(canvas, frame, run)
        return canvas

    def _aim(self, run: Run, message: Message | None, width: int, height: int) -> Frame:
        view, ring = self.viewport, run.model.width
        left, right, top, bottom = bounds(run)
        if message and run.model.dim > 1:  # on a line it would shrink the digits away
            left, right = min(left, message.left), max(right, -message.left - 1)
            top, bottom = min(top, message.top), max(bottom, -message.top)
        x, y = (int(each[0]) for each in flat(run.positions, ring))
        if ring and 4 * ring <= 2 * height - 6:  # it fits at any zoom, so it stays in the middle
            view.y = top = bottom = y = 0
        view.track((left, right, top, bottom), (x, y), (width, max(2 * height - 2, 16)))
        across = Ruler.around(view.x, width, view.zoom)
        margin = (width - across.count * across.size) // 2
        if run.model.dim == 1:
            view.y = 0
            return Frame(across, Ruler(0, 1, size=4), margin, 3)
        zoom = view.zoom
        if ring:  # far out, a strip would be a hair: it keeps a height at which its rows show
            zoom = max(zoom, next((z for z in ZOOMS if z * ring <= height), ZOOMS[-1]))
        down = Ruler.around(view.y, 2 * height - 2 * (zoom == 4), zoom)
        # Starting on an odd pixel puts a whole row, for the digit, in the middle of a large cell.
        return Frame(across, down, margin, int(zoom == 4))

    def _paste_past(self, pixels: Tones, run: Run, frame: Frame, raster: Raster) -> list[int]:
        """The space-time diagram, the present at the top. Returns the time of each pixel row."""
        rows = len(pixels) - 2 * TAPE_ROWS
        if rows < 2:
            return []
        # It spans the whole run, or if less, the time that a walk takes to cross the view.
        visible = frame.across.count * frame.across.span
        span = rows if frame.across.size == 4 else min(run.t + 1, visible**2)
        stride = 2 ** max(0, math.ceil(math.log2(span / (rows - 1)) - 0.1))
        latest = run.t - run.t % stride
        times = list(range(latest, -1, -stride)[:rows])
        tones = raster.past(times)
        columns = frame.across.cell(run.sites[run.path[times], 0])
        row, agent = np.nonzero((columns >= 0) & (columns < frame.across.count))
        tones[row, columns[row, agent]] = Tone.TRAIL
        _paste(pixels, tones, replace(frame, down=Ruler(0, len(times)), top=2 * TAPE_ROWS))
        return times


def _cells(run: Run, message: Message | None, frame: Frame, raster: Raster) -> tuple[Tones, Tones]:
    """Each cell's tone, and the message's bit there: 0, 1, or 255 for none."""
    here = run.positions[0]
    if run.model.dim > 2:
        tones = raster.tones(run.flips * in_slice(run.sites, here))
        tones[(tones == Tone.PAPER) & (raster.total(run.flips & 1) > 0)] = Tone.SHADOW
    else:
        tones = raster.tones(run.flips)
    if (ring := run.model.width) and run.model.dim == 2 and frame.across.size == 1:
        band = tones[
            max(0, frame.down.cell(-(ring // 2))) : max(0, frame.down.cell((ring - 1) // 2) + 1)
        ]
        band[band == Tone.PAPER] = Tone.SHADOW
    written = np.full(tones.shape, 255, np.uint8)
    if message and not here[2:].any():
        y, x = np.nonzero(message.bits >= 0)
        row = frame.down.cell((y + message.top).astype(np.int32))
        column = frame.across.cell((x + message.left).astype(np.int32))
        seen = (row >= 0) & (row < len(tones)) & (column >= 0) & (column < tones.shape[1])
        written[row[seen], column[seen]] = message.bits[y[seen], x[seen]]
        tones[(tones == Tone.PAPER) & (written < 255)] = Tone.SHADOW
    return tones, written


def _paste(pixels: Tones, tones: Tones, frame: Frame) -> None:
    image = tones.repeat(frame.down.size, axis=0).repeat(frame.across.size, axis=1)
    room = pixels[frame.top :, max(frame.left, 0) :]
    height, width = min(len(room), len(image)), min(room.shape[1], image.shape[1])
    room[:height, :width] = image[:height, :width]


def _digits(canvas: Canvas, frame: Frame, tones: Tones, written: Tones) -> None:
    row, column = frame.place(frame.across.first, frame.down.first)
    rows = slice(row, row + len(tones) * frame.down.size // 2, frame.down.size // 2)
    columns = slice(column, column + tones.shape[1] * frame.across.size, frame.across.size)
    shape = canvas.glyphs[rows, columns].shape
    tones, written = tones[: shape[0], : shape[1]], written[: shape[0], : shape[1]]
    if tones.shape == shape:
        corrupted = tones == Tone.CORRUPTED
        canvas.glyphs[rows, columns] = ord("0") + (corrupted ^ (written == 1))
        clear = (tones == Tone.RESTORED) | (written < 255)
        canvas.ink[rows, columns] = np.select(
            [corrupted, clear], [Tone.PAPER, Tone.TEXT], Tone.FAINT
        )


def _markers(canvas: Canvas, frame: Frame, run: Run) -> None:
    """The trail, the origin and the agents. Far out, the trail takes longer strides."""
    on_tape, here = run.model.dim == 1, run.positions[0]

    def mark(sites: np.ndarray, glyph: str, ink: Tone, paper: Tone | None = None) -> None:
        for x, y in zip(*flat(sites[in_slice(sites, here)], run.model.width), strict=True):
            row, column = frame.place(int(x), int(y))
            if on_tape:
                canvas.write(0, column, glyph, ink)
            elif frame.across.size == 1:
                canvas.write(row, column, glyph, ink, paper)
            else:
                canvas.write(row, column - 1, glyph, ink, paper)

    stride = max(1, 2 * frame.across.span**2 // frame.across.size)
    for age, (glyph, ink) in reversed(list(enumerate(TRAIL, 1))):
        t = run.t - run.t % stride - (age - (stride > 1)) * stride
        if t >= 0:
            mark(run.sites[run.path[t]], glyph, ink)
    if not on_tape:
        mark(run.sites[:1], "+", Tone.AGENT)
        mark(run.positions, "●", Tone.PAPER, Tone.AGENT)
    else:
        mark(run.positions, "▼", Tone.AGENT)


def _rulers(canvas: Canvas, frame: Frame, times: list[int]) -> None:
    """Sites under the tape, and times down the side of the diagram."""
    across = frame.across
    every = round_up(10 * across.span / across.size)
    last = across.first + across.count * across.span
    for x in range(-(-across.first // every) * every, last, every):
        column, label = frame.place(x, 0)[1], f"{x:,}" if x else "+"
        if len(label) // 2 <= column < canvas.width - len(label) // 2:
            ink = Tone.MUTED if x else Tone.AGENT
            canvas.write(TAPE_ROWS - 1, column - len(label) // 2, label, ink)
    for row in range(0, len(times), 12):
        canvas.write(TAPE_ROWS + row // 2, 0, f"t {times[row]:,}", Tone.MUTED, Tone.PAPER)


def _edges(canvas: Canvas, frame: Frame, ring: int) -> None:
    """Blank what lies off a strip, and rule its two edges, which are really one."""
    down = frame.down
    top = (frame.top + down.cell(-(ring // 2)) * down.size) // 2 - 1
    bottom = (frame.top + (down.cell((ring - 1) // 2) + 1) * down.size + 1) // 2
    canvas.glyphs[: max(top, 0)] = canvas.glyphs[max(bottom, 0) :] = ord(" ")
    canvas.write(top, 0, "─" * canvas.width, Tone.MUTED, Tone.PAPER)
    canvas.write(
        bottom, 0, " the two edges are joined ".center(canvas.width, "─"), Tone.MUTED, Tone.PAPER
    )
