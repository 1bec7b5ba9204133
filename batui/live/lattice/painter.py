"""Put the picture of a run on a canvas: a plane, a strip, a torus, a space, or a line."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from batui.live.drawing import time_axis
from batui.live.drawing.canvas import Canvas
from batui.live.drawing.frame import Frame
from batui.live.drawing.grain import HALVES, Grain
from batui.live.drawing.path import AgentPath
from batui.live.drawing.picture import Glyphs, Tones
from batui.live.lattice import framing, tape
from batui.live.lattice.marks import Marker, marker_for, shows_digits
from batui.live.lattice.overlay import BARE, Overlay
from batui.live.lattice.picture import PictureMaker
from batui.live.lattice.viewport import DOT_ZOOM, Mode, Viewport
from batui.live.palette import Tone
from sim import Model, Run
from sim.internal import Ruler, ring_ends


class Painter:
    """After `paint`, its attributes tell what the canvas shows."""

    def __init__(self) -> None:
        self.viewport = Viewport()
        self.frame: Frame | None = None
        self.marker: Marker | None = None
        self.dotted = False  # whether each bit has a braille dot
        self.hidden = 0  # corrupted bits that are out of view
        self.times: Sequence[int] = []  # in the past of a line, for each row of the frame's pixels
        self._maker: PictureMaker | None = None

    def paint(
        self,
        run: Run,
        overlay: Overlay | None,
        width: int,
        height: int,
        braille: bool = True,
        grain: Grain = HALVES,
    ) -> Canvas:
        model, overlay = run.model, overlay or BARE
        is_line = model.dim == 1
        # Depth needs solid colours.
        braille = braille and overlay.allows_dots and not grain.is_real and model.dim <= 2
        margin = time_axis.MARGIN if is_line else 0
        room = max(width - margin, 1)
        self.viewport.use_grain(grain)
        framing.aim(self.viewport, run, overlay, room, height, braille)
        frame = self.frame = framing.frame_of(self.viewport, model, margin, room, height)
        self.dotted = braille and self.viewport.zoom == DOT_ZOOM

        fine = frame.finer() if self.dotted else frame
        if self._maker is None or not self._maker.suits(run, fine.across, fine.down):
            self._maker = PictureMaker(run, fine.across, fine.down)
        picture = self._maker.present(_trail_stride(frame))
        self.hidden = picture.counts.out_of_view
        tones = overlay.tones(picture, run)
        has_digits = shows_digits(frame, is_line)

        canvas = Canvas(width, height)
        pixels = canvas.blank_pixels(fine.grain)
        shades_lattice = overlay.shades_lattice and not has_digits
        fine.paste(_with_ground(tones, fine, model) if shades_lattice else tones, pixels)
        self.times = []
        if is_line and height > tape.TAPE_ROWS:
            times = self._paint_past(self._maker, overlay, fine, pixels)
            self.times = times[:: fine.grain.down // grain.down]
        canvas.fill(pixels, fine.grain)

        marker = self.marker = marker_for(canvas, frame, model.dim)
        if has_digits:
            marker.write_digits(
                _on_lattice(overlay.digits(picture, run), frame), overlay.inks(tones)
            )
        for mark in picture.marks:
            if mark.sign in overlay.signs and frame.shows(mark.x, mark.y):
                marker.write(mark)
        _rule_joined_edges(canvas, frame, model)
        if is_line:
            canvas.clear(slice(None), slice(margin))
            tape.write_ruler(canvas, frame)
            time_axis.label_times(canvas, tape.TAPE_ROWS, self.times, grain.down)
        return canvas

    def _paint_past(
        self, maker: PictureMaker, overlay: Overlay, frame: Frame, pixels: Tones
    ) -> list[int]:
        """Under the ruler, in the columns of the tape. Returns the time of each row of pixels."""
        run, grain = maker.run, frame.grain
        room = pixels[tape.TAPE_ROWS * grain.down :]
        longest = math.inf
        if self.viewport.mode is not Mode.FIT:
            # Close up, it reaches back only as long as a walk takes to cross the view.
            places = frame.across.count * frame.across.span
            longest = max(2 * len(room) // grain.down, places**2 // 4)
        steps = int(min(run.t + 1, longest))
        rows = min(len(room), steps * tape.TALLEST_STEP * grain.down)
        times, grid = tape.times_of_past(run.t, steps, rows)
        past = maker.past(times, keep=grid)
        in_rows = replace(frame, down=past.down, bin_height=1, top=0)
        in_rows.paste(overlay.tones_of_past(past, run, grid), room)
        if grain.is_real:
            thickness = min(frame.bin_width, max(grain.across // 3, 1))
            AgentPath.whole(run, times).draw(Tone.TRAIL, in_rows, room, thickness)
        else:  # Its every turn would hide most of so small a picture.
            AgentPath.through(run, times).draw(Tone.TRAIL, in_rows, room)
        return times


def _trail_stride(frame: Frame) -> int:
    """Far out, the marks of a trail lie more steps apart, so that they fall in different bins."""
    return max(1, 2 * frame.across.span**2 // frame.bin_width)


def _with_ground(tones: Tones, frame: Frame, model: Model) -> Tones:
    """Where no digits show how far a closed lattice goes, its clean bins are shaded."""
    is_closed = (model.dim == 1 and frame.across.ring) or (model.dim == 2 and frame.down.ring)
    if not is_closed:
        return tones
    tones = tones.copy()
    lattice = tones[_between_ends(frame.down), _between_ends(frame.across)]
    lattice[lattice == Tone.PAPER] = Tone.SHADOW
    return tones


def _between_ends(ruler: Ruler) -> slice:
    """The bins that lie between the ends of an axis."""
    if ruler.ring is None:
        return slice(None)
    first, last = ring_ends(ruler.ring)
    return slice(max(ruler.bin_at(first), 0), max(ruler.bin_at(last) + 1, 0))


def _on_lattice(digits: Glyphs, frame: Frame) -> Glyphs:
    """Without those that lie beyond the ends of a ring."""
    kept = np.full_like(digits, ord(" "))
    sites = _between_ends(frame.down), _between_ends(frame.across)
    kept[sites] = digits[sites]
    return kept


def _rule_joined_edges(canvas: Canvas, frame: Frame, model: Model) -> None:
    """Blank what lies off a ring, a strip or a torus, and rule the edges that are really one."""
    grain = frame.grain
    # An axis without ends has its rules just outside the canvas.
    top, bottom = -1, canvas.height
    left, right = -1, canvas.width
    if frame.down.ring and model.dim > 1:
        first, last = ring_ends(frame.down.ring)
        first_pixel, _ = frame.pixel_of(0, first)
        last_pixel, _ = frame.pixel_of(0, last)
        top = first_pixel // grain.down - 1
        bottom = math.ceil((last_pixel + frame.bin_height) / grain.down)
        canvas.clear(slice(max(top + 1, 0)))
        canvas.clear(slice(max(bottom, 0), None))
    if frame.across.ring:
        first, last = ring_ends(frame.across.ring)
        _, first_pixel = frame.pixel_of(first, 0)
        _, last_pixel = frame.pixel_of(last, 0)
        left = first_pixel // grain.across - 1
        right = math.ceil((last_pixel + frame.bin_width) / grain.across)
        first_row = tape.AGENT_ROW + 1 if model.dim == 1 else max(top + 1, 0)
        canvas.rule_ends(range(first_row, min(bottom, canvas.height)), left, right)
    words = "opposite edges are joined" if frame.across.ring else "the two edges are joined"
    canvas.rule_edges(top, bottom, left, right, words)
