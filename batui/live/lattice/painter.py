"""Draw a run: a plane, a strip or a torus, a space seen along z, or a tape above its past."""

from dataclasses import replace

import numpy as np

from batui.live.drawing.canvas import Canvas, is_strong
from batui.live.lattice import tape
from batui.live.lattice.message import Message
from batui.live.lattice.raster import Raster, Tones, bounds, ends, extent, flat, rings
from batui.live.lattice.viewport import DOTS, ZOOMS, Frame, Mode, Ruler, Viewport, fitting_zoom
from batui.live.palette import SHADES, Tone
from sim import Model, Run

TRAIL = (("•", Tone.TRAIL),) * 3 + (("·", Tone.TRAIL),) * 4 + (("·", Tone.MUTED),) * 5
OVERFLOW = 0.3  # a walk's outskirts hold few bits, so the dots are worth more than they are
FARTHEST = 0.3  # the shade of the most distant bits in a space


class Painter:
    """Keeps what one frame can reuse of the last."""

    def __init__(self) -> None:
        self.viewport = Viewport()
        self.frame: Frame | None = None
        self.dotted = False  # whether each bit has a braille dot
        self.hidden = 0  # corrupted bits that are out of view
        self.times: list[int] = []  # of the space-time diagram's rows of pixels
        self._raster: Raster | None = None

    def paint(
        self, run: Run, message: Message | None, width: int, height: int, braille: bool = True
    ) -> Canvas:
        braille = braille and run.model.dim < 3  # depth needs solid colours
        frame = self.frame = self._aim(run, message, width, height, braille)
        self.dotted = braille and self.viewport.zoom == DOTS
        fine, scale = (frame.finer(), 2) if self.dotted else (frame, 1)
        if self._raster is None or self._raster.key != (run, fine.across, fine.down):
            self._raster = Raster(run, fine.across, fine.down)
        tones, written = _cells(run, message, fine, self._raster)
        self.hidden, self.times = self._raster.hidden, []
        pixels = np.zeros((2 * height * scale, width * scale), np.uint8)
        _paste(pixels, tones, fine)
        if run.model.dim == 1 and (rows := 2 * scale * (height - tape.TAPE_ROWS)) > 0:
            # Close up, it reaches back only as long as a walk takes to cross the view.
            crossing = max(rows, (frame.across.count * frame.across.span) ** 2 // 4)
            longest = np.inf if self.viewport.mode is Mode.FIT else crossing
            past, times = tape.history(run, self._raster, fine, rows, longest)
            _paste(pixels, past, replace(fine, down=Ruler(0, len(past)), top=len(pixels) - rows))
            self.times = times[::scale]
        canvas = Canvas(width, height)
        (canvas.fill_with_dots if self.dotted else canvas.fill)(pixels)
        if frame.has_digits and (frame.across.size > 1 or run.model.dim == 1):
            bits = self._raster.total(run.flips & 1)
            _digits(canvas, frame, tones, np.minimum(bits ^ (written == 1), 9), written < 255)
        if run.model.dim == 1:
            _edges(canvas, frame, run.model)
            tape.write_ruler(canvas, frame, run.model)
            tape.mark_path(canvas, frame, run, self.times if frame.across.size > 1 else [])
            canvas.label_times(tape.TAPE_ROWS, self.times)
        else:
            _edges(canvas, frame, run.model)
        _markers(canvas, frame, run)
        return canvas

    def _aim(
        self, run: Run, message: Message | None, width: int, height: int, braille: bool
    ) -> Frame:
        view, ring = self.viewport, run.model.width
        left, right, top, bottom = bounds(run)
        if message and run.model.dim > 1:  # on a line it would shrink the digits away
            left, right = min(left, message.left), max(right, -message.left - 1)
            top, bottom = min(top, message.top), max(bottom, -message.top)
        x, y = (int(each[0]) for each in flat(run.positions, run.model))
        pixels, whole = (width, max(2 * height - 2, 16)), extent(run.model)
        if whole and fitting_zoom(whole, pixels) >= DOTS:  # a larger one is shown as it is reached
            left, right, top, bottom = whole
        if ring and 4 * ring <= 2 * height - 6:  # it fits at any zoom, so it stays in the middle
            view.y = top = bottom = y = 0
        overflow = OVERFLOW if braille and run.model.dim > 1 and not (ring or whole) else 0
        view.track((left, right, top, bottom), (x, y), pixels, overflow)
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


def _cells(run: Run, message: Message | None, frame: Frame, raster: Raster) -> tuple[Tones, Tones]:
    """Each cell's tone, and the message's bit there: 0, 1, or 255 for none."""
    tones = raster.tones(run.flips)
    if run.model.dim > 2:
        depths = raster.depths()
        shades = np.rint((FARTHEST + (1 - FARTHEST) * depths) * (SHADES - 1))
        tones = np.where(depths < 0, tones, Tone.HEAT + shades).astype(np.uint8)
    around, ring = rings(run.model)
    is_bounded = around if run.model.dim == 1 else ring and run.model.dim == 2
    if is_bounded and frame.across.size == 1 and not (around and message):
        band = tones[_on_ring(frame.down, ring), _on_ring(frame.across, around)]
        band[band == Tone.PAPER] = Tone.SHADOW
    written = np.full(tones.shape, 255, np.uint8)
    if message:
        y, x = np.nonzero(message.bits >= 0)
        row = frame.down.cell((y + message.top).astype(np.int32))
        column = frame.across.cell((x + message.left).astype(np.int32))
        seen = (row >= 0) & (row < len(tones)) & (column >= 0) & (column < tones.shape[1])
        written[row[seen], column[seen]] = message.bits[y[seen], x[seen]]
        tones[(tones == Tone.PAPER) & (written < 255)] = Tone.SHADOW
    if run.model.dim > 2:  # a digit there counts the corrupted bits along z
        written[:] = 255
    return tones, written


def _on_ring(ruler: Ruler, ring: int | None) -> slice:
    """The cells that lie between the ends of an axis."""
    if ring is None:
        return slice(None)
    first, last = map(ruler.cell, ends(ring))
    return slice(max(first, 0), max(last + 1, 0))


def _paste(pixels: Tones, tones: Tones, frame: Frame) -> None:
    image = tones.repeat(frame.down.size, axis=0).repeat(frame.across.size, axis=1)
    room = pixels[frame.top :, max(frame.left, 0) :]
    height, width = min(len(room), len(image)), min(room.shape[1], image.shape[1])
    room[:height, :width] = image[:height, :width]


def _digits(
    canvas: Canvas, frame: Frame, tones: Tones, digits: np.ndarray, written: np.ndarray
) -> None:
    row, column = frame.place(frame.across.first, frame.down.first)
    rows = slice(row, row + len(tones) * frame.down.size // 2, frame.down.size // 2)
    columns = slice(column, column + tones.shape[1] * frame.across.size, frame.across.size)
    height, width = canvas.glyphs[rows, columns].shape
    tones, digits, written = (each[:height, :width] for each in (tones, digits, written))
    if tones.shape == (height, width):
        canvas.glyphs[rows, columns] = ord("0") + digits
        clear = (tones >= Tone.RESTORED) | written
        ink = np.where(clear, Tone.TEXT, Tone.FAINT)
        canvas.ink[rows, columns] = np.where(is_strong(tones), Tone.PAPER, ink)


def _markers(canvas: Canvas, frame: Frame, run: Run) -> None:
    """The trail, the origin and the agents. Far out, the trail takes longer strides."""
    on_tape, stride = run.model.dim == 1, max(1, 2 * frame.across.span**2 // frame.across.size)
    latest = run.t - run.t % stride - stride * (stride == 1)
    trail = [(latest - age * stride, *look, None) for age, look in enumerate(TRAIL)][::-1]
    agent = (run.t, "▼", Tone.AGENT, None) if on_tape else (run.t, "●", Tone.PAPER, Tone.AGENT)
    origin = [] if on_tape else [(0, "+", Tone.AGENT, None)]
    marks = [mark for mark in (*trail, *origin, agent) if mark[0] >= 0]
    sites = run.sites[run.path[[mark[0] for mark in marks]].ravel()]
    for n, (x, y) in enumerate(np.transpose(flat(sites, run.model)).tolist()):
        (row, column), (_, glyph, ink, paper) = frame.place(x, y), marks[n // run.model.agents]
        beside = frame.across.size > 1 and not on_tape  # of the digit
        canvas.write(0 if on_tape else row, column - beside, glyph, ink, paper)


def _edges(canvas: Canvas, frame: Frame, model: Model) -> None:
    """Blank what lies off a ring, a strip or a torus, and rule the edges that are really one."""
    (around, ring), across, down = rings(model), frame.across, frame.down
    left, right, top, bottom = -1, canvas.width, -1, canvas.height
    if ring and model.dim > 1:
        top = (frame.top + down.cell(ends(ring)[0]) * down.size) // 2 - 1
        bottom = (frame.top + (down.cell(ends(ring)[1]) + 1) * down.size + 1) // 2
        canvas.glyphs[: max(top + 1, 0)] = canvas.glyphs[max(bottom, 0) :] = ord(" ")
    if around:
        left = frame.left + across.cell(ends(around)[0]) * across.size - 1
        right = frame.left + (across.cell(ends(around)[1]) + 1) * across.size
        canvas.rule_ends(
            range(max(top + 1, model.dim == 1), min(bottom, canvas.height)), left, right
        )
    words = "opposite edges are joined" if around else "the two edges are joined"
    canvas.rule_edges(top, bottom, left, right, words)
