"""Ask a terminal what pictures it can draw, and read its answers.

The first questions are of a kind that every terminal either answers or ignores. Some simple
terminals would print the later ones, so those are put only to one that has proved to be modern.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from batui.live.drawing.grain import Grain

ASK_SIZES = "\x1b[14t\x1b[16t"  # in pixels: of the whole screen, and of a cell
_ASK_NAME, _ASK_FEATURES = "\x1b[>0q", "\x1b[c"
FIRST_QUESTIONS = _ASK_NAME + ASK_SIZES + _ASK_FEATURES
_ASK_KITTY = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\"  # Would it take an image of one pixel?
_ASK_COLOURS = "\x1b[?1;1;0S"

_NAME = re.compile(r"\x1bP>\|(.*)\x1b\\")
_SCREEN = re.compile(r"\x1b\[4;(\d{1,6});(\d{1,6})t")
_CELL = re.compile(r"\x1b\[6;(\d{1,4});(\d{1,4})t")
_FEATURES = re.compile(r"\x1b\[\?(\d{1,4})((?:;\d*)*)c")
_KITTY = re.compile(r"\x1b_Gi=31;(.*)\x1b\\")
_COLOURS = re.compile(r"\x1b\[\?1;0;(\d{1,9})S")
_ANSWERS = _NAME, _SCREEN, _CELL, _FEATURES, _KITTY, _COLOURS

VT220, SIXEL_FEATURE = 62, "4"  # in the list of features
_XTERM_JS = "\x1b[?62;4;9;22c"  # the features of xterm.js with its image add-on
CELL_SIDES = range(3, 129)  # pixels. Any other answer is a mistake.


@dataclass(frozen=True)
class Abilities:
    """What a terminal has said so far."""

    name: str = ""
    screen: tuple[int, int] | None = None  # its width and height in pixels
    cell: Grain | None = None
    rounds_cell: bool = False  # whether a cell may really have a fraction of a pixel more or less
    level: int = 0  # the model of DEC terminal that it imitates
    has_kitty: bool = False
    has_sixel: bool = False
    sixel_colours: int = 256

    def after(self, answer: str) -> "Abilities":
        if found := _NAME.fullmatch(answer):
            return replace(self, name=found[1])
        if found := _SCREEN.fullmatch(answer):
            return replace(self, screen=(int(found[2]), int(found[1])))
        if found := _CELL.fullmatch(answer):
            return replace(self, cell=cell_of(int(found[2]), int(found[1])))
        if found := _FEATURES.fullmatch(answer):
            has_sixel = SIXEL_FEATURE in found[2].split(";")
            rounds_cell = answer == _XTERM_JS or self.name.startswith("xterm.js")
            return replace(self, level=int(found[1]), has_sixel=has_sixel, rounds_cell=rounds_cell)
        if found := _KITTY.fullmatch(answer):
            return replace(self, has_kitty=found[1] == "OK")
        if found := _COLOURS.fullmatch(answer):
            return replace(self, sixel_colours=max(int(found[1]), 2))
        return self

    def exact_cell(self, columns: int, rows: int) -> tuple[float, float] | None:
        """The width and the height of a cell in pixels, on a screen of so many characters."""
        if self.cell is None:
            return None
        if self.rounds_cell and self.screen and columns and rows:
            width, height = self.screen[0] / columns, self.screen[1] / rows
            # The two disagree for a moment when the window is resized.
            if max(abs(width - self.cell.across), abs(height - self.cell.down)) < 1:
                return width, height
        return self.cell.across, self.cell.down

    @property
    def later_questions(self) -> str:
        questions = _ASK_COLOURS if self.has_sixel else ""
        if self.level >= VT220:
            questions += _ASK_KITTY
        return questions

    @property
    def best_protocol(self) -> str | None:
        """kitty's has exact colours, and sends far less."""
        if self.has_kitty:
            return "kitty"
        return "sixel" if self.has_sixel else None


def is_answer(sequence: str) -> bool:
    return any(pattern.fullmatch(sequence) for pattern in _ANSWERS)


def cell_of(width: int, height: int) -> Grain | None:
    """The grain for a cell of so many pixels, if there can be such a cell."""
    if width in CELL_SIDES and height in CELL_SIDES:
        return Grain(width, height, is_real=True)
    return None


def reason_for_cells(environment: Mapping[str, str]) -> str | None:
    """Why `auto` should not even ask."""
    terminal = environment.get("TERM", "")
    if environment.get("NO_COLOR"):
        return "NO_COLOR is set"
    if environment.get("TMUX") or environment.get("STY") or terminal.startswith(("tmux", "screen")):
        return "tmux and screen do not pass pictures on reliably"
    if terminal in ("linux", "dumb"):
        return "this console has no pictures"
    return None
