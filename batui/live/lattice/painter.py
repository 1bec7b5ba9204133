"""Put the picture of a run on characters: a plane, a strip, a torus, a space, or a line."""

import math
from collections.abc import Sequence

import numpy as np

from batui.live.drawing.canvas import Canvas, is_strong
from batui.live.drawing.frame import Frame
from batui.live.drawing.picture import Mark, Sign, Tones
from batui.live.lattice import framing, tape
from batui.live.lattice.message import NO_BIT, Message
from batui.live.lattice.picture import PastPicture, PictureMaker, RunPicture
from batui.live.lattice.viewport import DOTS, Mode, Viewport
from batui.live.palette import Tone
from sim import Model, Run
from sim.internal import Ruler, ring_ends

# The glyph and the ink of a trail's marks, by age.
TRAIL = (("•", Tone.TRAIL),) * 3 + (("·", Tone.TRAIL),) * 4 + (("·", Tone.MUTED),) * 5


class Painter:
    """After `paint`, its attributes tell what the canvas shows."""

    def __init__(self) -> None:
        self.viewport = Viewport()
        self.frame: Frame | None = None
        self.dotted = False  # whether each bit has a braille dot
        self.hidden = 0  # corrupted bits that are out of view
        self.times: Sequence[int] = []  # in the past of a line, for each row of pixels
        self._maker: PictureMaker | None = None

    def paint(
        self, run: Run, message: Message | None, width: int, height: int, braille: bool = True
    ) -> Canvas:
        model = run.model
        braille = braille and model.dim <= 2  # Depth needs solid colours.
        framing.aim(self.viewport, run, message, width, height, braille)
        frame = self.frame = framing.frame_of(self.viewport, model, width, height)
        self.dotted = braille and self.viewport.zoom == DOTS

        # In braille the picture has two dots along each side of a pixel.
        fine = frame.finer() if self.dotted else frame
        scale = 2 if self.dotted else 1
        if self._maker is None or not self._maker.suits(run, fine.across, fine.down):
            self._maker = PictureMaker(run, fine.across, fine.down)
        picture = self._maker.present(message, _trail_stride(frame))
        self.hidden = picture.counts.out_of_view
        pixels = np.zeros((2 * height * scale, width * scale), np.uint8)
        fine.paste(_with_ground(picture, fine, model), pixels)

        past = None
        self.times = []
        if model.dim == 1 and height > tape.TAPE_ROWS:
            room = pixels[2 * tape.TAPE_ROWS * scale :]
            past = self._past(self._maker, frame, len(room), scale)
            tape.paste_past(past, fine, room)
            self.times = past.path.times[::scale]

        canvas = Canvas(width, height)
        if self.dotted:
            canvas.fill_with_dots(pixels)
        else:
            canvas.fill(pixels)
        _write_over(canvas, frame, picture, model)
        if past:
            tape.write_over_past(canvas, frame, past, self.times)
        for mark in picture.marks:
            _write_mark(canvas, frame, mark, model)
        return canvas

    def _past(self, maker: PictureMaker, frame: Frame, rows: int, scale: int) -> PastPicture:
        """In at most so many rows, of which `scale` make a pixel."""
        longest = math.inf
        if self.viewport.mode is not Mode.FIT:
            # Close up, it reaches back only as long as a walk takes to cross the view.
            places = frame.across.count * frame.across.span
            longest = max(rows, places**2 // 4)
        steps = int(min(maker.run.t + 1, longest))
        rows = min(rows, steps * tape.TALLEST_STEP * scale)
        shown, grid = tape.times_of_past(maker.run.t, steps, rows)
        return maker.past(shown, keep=grid)


def _trail_stride(frame: Frame) -> int:
    """Far out, the marks of a trail lie more steps apart, so that they fall in different bins."""
    return max(1, 2 * frame.across.span**2 // frame.bin_width)


def _with_ground(picture: RunPicture, frame: Frame, model: Model) -> Tones:
    """The tones. Where no digits show how far a closed lattice goes, its clean bins are shaded."""
    across, down = picture.across, picture.down
    is_closed = (model.dim == 1 and across.ring) or (model.dim == 2 and down.ring)
    # A message has the same shade, and would not stand out.
    would_hide_message = across.ring and picture.message_bits is not None
    if not is_closed or frame.bin_width > 1 or would_hide_message:
        return picture.tones
    tones = picture.tones.copy()
    lattice = tones[_between_ends(down), _between_ends(across)]
    lattice[lattice == Tone.PAPER] = Tone.SHADOW
    return tones


def _between_ends(ruler: Ruler) -> slice:
    """The bins that lie between the ends of an axis."""
    if ruler.ring is None:
        return slice(None)
    first, last = ring_ends(ruler.ring)
    return slice(max(ruler.bin_at(first), 0), max(ruler.bin_at(last) + 1, 0))


def _write_over(canvas: Canvas, frame: Frame, picture: RunPicture, model: Model) -> None:
    """The digits where there is room for them, the joined edges, and the ruler of a line."""
    if frame.has_digits and (frame.bin_width > 1 or model.dim == 1):
        _write_digits(canvas, frame, picture)
    _rule_joined_edges(canvas, frame, model)
    if model.dim == 1:
        tape.write_ruler(canvas, frame)


def _write_digits(canvas: Canvas, frame: Frame, picture: RunPicture) -> None:
    """A digit in the middle of each bin. It is faint where nothing has happened."""
    tones = picture.tones
    stands_out = tones >= Tone.RESTORED
    if picture.message_bits is not None:
        stands_out |= picture.message_bits != NO_BIT
    inks = np.full(tones.shape, Tone.FAINT, np.uint8)
    inks[stands_out] = Tone.TEXT
    inks[is_strong(tones)] = Tone.PAPER
    top, left = frame.character_of(frame.across.first, frame.down.first)
    rows = slice(top, top + frame.height // 2, frame.bin_height // 2)
    columns = slice(left, left + frame.width, frame.bin_width)
    height, width = canvas.glyphs[rows, columns].shape  # of what fits on the canvas
    canvas.glyphs[rows, columns] = ord("0") + picture.digits[:height, :width]
    canvas.ink[rows, columns] = inks[:height, :width]


def _rule_joined_edges(canvas: Canvas, frame: Frame, model: Model) -> None:
    """Blank what lies off a ring, a strip or a torus, and rule the edges that are really one."""
    # An axis without ends has its rules just outside the canvas.
    top, bottom = -1, canvas.height
    left, right = -1, canvas.width
    if frame.down.ring and model.dim > 1:
        first, last = ring_ends(frame.down.ring)
        first_pixel, _ = frame.pixel_of(0, first)
        last_pixel, _ = frame.pixel_of(0, last)
        top = first_pixel // 2 - 1
        bottom = (last_pixel + frame.bin_height + 1) // 2
        canvas.glyphs[: max(top + 1, 0)] = ord(" ")
        canvas.glyphs[max(bottom, 0) :] = ord(" ")
    if frame.across.ring:
        first, last = ring_ends(frame.across.ring)
        _, first_pixel = frame.pixel_of(first, 0)
        _, last_pixel = frame.pixel_of(last, 0)
        left = first_pixel - 1
        right = last_pixel + frame.bin_width
        first_row = tape.AGENT_ROW + 1 if model.dim == 1 else max(top + 1, 0)
        canvas.rule_ends(range(first_row, min(bottom, canvas.height)), left, right)
    words = "opposite edges are joined" if frame.across.ring else "the two edges are joined"
    canvas.rule_edges(top, bottom, left, right, words)


def _write_mark(canvas: Canvas, frame: Frame, mark: Mark, model: Model) -> None:
    """On a line it goes above the tape. Otherwise it goes left of the digit, if there is one."""
    row, column = frame.character_of(mark.x, mark.y)
    if model.dim == 1:
        row = tape.AGENT_ROW
    elif frame.bin_width > 1:
        column -= 1
    if mark.sign is Sign.TRAIL:
        canvas.write(row, column, *TRAIL[mark.age])
    elif mark.sign is Sign.ORIGIN:
        canvas.write(row, column, "+", Tone.AGENT)
    elif model.dim == 1:
        canvas.write(row, column, "▼", Tone.AGENT)
    else:
        canvas.write(row, column, "●", Tone.PAPER, Tone.AGENT)
