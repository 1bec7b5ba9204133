"""The digits of the bits, and the marks of the agents, their trails and the origin.

Nothing is ever written beside a digit, where it would read as the sign of a spin.
"""

from typing import Protocol

from rich.style import Style
from rich.text import Text

from batui.live.drawing import stamps
from batui.live.drawing.canvas import Canvas
from batui.live.drawing.frame import Frame
from batui.live.drawing.picture import Glyphs, Mark, Sign, Tones
from batui.live.lattice.tape import AGENT_ROW
from batui.live.palette import Palette, Tone

# In cells without digits: the glyph and the ink of a trail's marks, by age.
TRAIL = (("•", Tone.TRAIL),) * 3 + (("·", Tone.TRAIL),) * 4 + (("·", Tone.MUTED),) * 5
SHORT_TRAIL = 3  # marks, among digits
WIDE_BIN = 4  # columns: it has room on both sides of its digit


class Marker(Protocol):
    """Works on a canvas that is already filled."""

    def write_digits(self, glyphs: Glyphs, inks: Tones) -> None: ...

    def write(self, mark: Mark) -> None: ...

    def point_at(self, x: int, y: int) -> None: ...

    def samples(self, colours: Palette) -> dict[Sign, Text]:
        """For the legend: how each sign looks, unless it is not shown."""


def marker_for(canvas: Canvas, frame: Frame, dim: int) -> Marker:
    kind = PixelMarker if frame.grain.is_real else CellMarker
    return kind(canvas, frame, is_line=dim == 1)


def shows_digits(frame: Frame, is_line: bool) -> bool:
    """A strip that is one column to a site would be a wall of digits."""
    return frame.has_digits and (frame.bin_width > 1 or is_line)


class CellMarker:
    """A mark colours a digit, or goes round it. On a line, it goes above the tape."""

    def __init__(self, canvas: Canvas, frame: Frame, *, is_line: bool) -> None:
        self._canvas = canvas
        self._frame = frame
        self._is_line = is_line
        self._is_on_digits = shows_digits(frame, is_line) and not is_line
        self._is_wide = frame.bin_width >= WIDE_BIN

    def write_digits(self, glyphs: Glyphs, inks: Tones) -> None:
        canvas, frame = self._canvas, self._frame
        top, left = frame.character_of(frame.across.first, frame.down.first)
        rows = slice(top, top + frame.height // 2, frame.bin_height // 2)
        columns = slice(left, left + frame.width, frame.bin_width)
        height, width = canvas.glyphs[rows, columns].shape  # of what fits on the canvas
        canvas.glyphs[rows, columns] = glyphs[:height, :width]
        canvas.ink[rows, columns] = inks[:height, :width]

    def write(self, mark: Mark) -> None:
        canvas = self._canvas
        row, column = self._frame.character_of(mark.x, mark.y)
        if self._is_line:
            row = AGENT_ROW
        if self._is_on_digits:
            self._write_on_digit(mark, row, column)
        elif mark.sign is Sign.TRAIL:
            canvas.write(row, column, *TRAIL[mark.age])
        elif mark.sign is Sign.ORIGIN:
            canvas.write(row, column, "+", Tone.AGENT)
        elif self._is_line:
            canvas.write(row, column, "▼", Tone.AGENT)
        else:
            canvas.write(row, column, "●", Tone.PAPER, self._under_agent(row, column))

    def _under_agent(self, row: int, column: int) -> Tone:
        """An agent often loses a word as it steps back on a bad bit, which must stay in view."""
        canvas = self._canvas
        if not (0 <= row < canvas.height and 0 <= column < canvas.width):
            return Tone.AGENT
        is_bad = Tone.BAD in (canvas.ink[row, column], canvas.paper[row, column])
        return Tone.BAD if is_bad else Tone.AGENT

    def _write_on_digit(self, mark: Mark, row: int, column: int) -> None:
        canvas = self._canvas
        if not (0 <= row < canvas.height and 0 <= column < canvas.width):
            return
        digit = chr(canvas.glyphs[row, column])
        if mark.sign is Sign.ORIGIN:
            canvas.is_underlined[row, column] = True
            if self._is_wide:
                canvas.write(row, column - 1, f"({digit})", Tone.TEXT)
        elif mark.sign is Sign.AGENT:
            canvas.write(row, column, digit, Tone.PAPER, self._under_agent(row, column))
            if self._is_wide:
                for side, half in (column - 1, "▐"), (column + 1, "▌"):
                    canvas.write(row, side, half, Tone.AGENT, canvas.paper[row, column - 2])
            else:
                canvas.write(row, column - 1, " ", Tone.PAPER, Tone.AGENT)
        elif self._is_wide and mark.age < SHORT_TRAIL:
            canvas.write(row, column, digit, Tone.PAPER, Tone.TRAIL)

    def point_at(self, x: int, y: int) -> None:
        self._canvas.bracket(*self._frame.character_of(x, y))

    def samples(self, colours: Palette) -> dict[Sign, Text]:
        on_agent = colours.style(Tone.PAPER, Tone.AGENT)
        trail = Text("•", colours[Tone.TRAIL])
        if self._is_line:
            return {Sign.AGENT: Text("▼"), Sign.TRAIL: trail}
        if not self._is_on_digits:
            return {Sign.AGENT: Text("●", on_agent), Sign.TRAIL: trail, Sign.ORIGIN: Text("+")}
        origin = Text("0", Style(underline=True, bold=True))
        if not self._is_wide:
            return {Sign.AGENT: Text("0", on_agent), Sign.ORIGIN: origin}
        return {
            Sign.AGENT: Text("0", on_agent),
            Sign.TRAIL: Text("0", colours.style(Tone.PAPER, Tone.TRAIL)),
            Sign.ORIGIN: Text.assemble("(", origin, ")"),
        }


class PixelMarker:
    """The agent is a ring, and the origin is a frame. Both leave the bit within them in view."""

    def __init__(self, canvas: Canvas, frame: Frame, *, is_line: bool) -> None:
        assert canvas.pixels is not None
        self._pixels = canvas.pixels
        self._frame = frame
        self._is_line = is_line
        self._side = min(frame.bin_width, frame.bin_height)
        self._line = max(self._side // 16, frame.grain.across // 10, 1)  # the width of a thin one
        self._has_trail = frame.has_digits and not is_line  # The past of a line has the path.

    def write_digits(self, glyphs: Glyphs, inks: Tones) -> None:
        stamps.stamp_digits(self._pixels, self._frame, glyphs, inks)

    def write(self, mark: Mark) -> None:
        middle = self._frame.middle_of(mark.x, mark.y)
        if mark.sign is Sign.AGENT and self._is_line:
            height = 3 * self._frame.grain.down // 4
            above_tape = self._frame.top - height // 2 - 3 * self._line, middle[1]
            stamps.stamp(self._pixels, stamps.arrowhead(height), above_tape, Tone.AGENT)
        elif mark.sign is Sign.AGENT:
            diameter = self._around(3 * self._frame.grain.across // 2)
            is_bad = self._pixels == Tone.BAD
            self._ring(middle, diameter + 2, 2 * self._line + 2, Tone.PAPER)
            self._ring(middle, diameter, 2 * self._line, Tone.AGENT)
            if diameter > self._side:  # The ring lies on other bits, and must hide no bad one.
                self._pixels[is_bad] = Tone.BAD
        elif mark.sign is Sign.ORIGIN:
            self._frame_bin(middle, self._frame.grain.across, Tone.TEXT)
        elif self._has_trail and mark.age < SHORT_TRAIL:
            self._ring(middle, self._side - 2 * self._line, self._line, Tone.TRAIL)

    def point_at(self, x: int, y: int) -> None:
        self._frame_bin(self._frame.middle_of(x, y), 2 * self._frame.grain.across, Tone.SCRUBBED)

    def samples(self, colours: Palette) -> dict[Sign, Text]:
        if self._is_line:
            return {Sign.AGENT: Text("▼")}
        trail = {Sign.TRAIL: Text("○", colours[Tone.TRAIL])} if self._has_trail else {}
        return {Sign.AGENT: Text("○", "bold"), **trail, Sign.ORIGIN: Text("□")}

    def _around(self, least: int, side: int | None = None) -> int:
        """The side of a bin, or more, so that a shape can have the same middle."""
        side = side or self._side
        return side + 2 * max((least - side + 1) // 2, 0)

    def _ring(self, middle: tuple[int, int], diameter: int, width: int, tone: Tone) -> None:
        stamps.stamp(self._pixels, stamps.disc(diameter, diameter - 2 * width), middle, tone)

    def _frame_bin(self, middle: tuple[int, int], least: int, tone: Tone) -> None:
        """With a line of the paper's colour within, which shows against any bit."""
        height = self._around(least, self._frame.bin_height)
        width = self._around(least, self._frame.bin_width)
        stamps.stamp(
            self._pixels, stamps.outline(height, width, self._line + 1), middle, Tone.PAPER
        )
        stamps.stamp(self._pixels, stamps.outline(height, width, self._line), middle, tone)
