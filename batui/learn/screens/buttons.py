"""Buttons for a finger or a mouse. Each presses a key, and has no action of its own."""

from collections.abc import Sequence
from typing import NamedTuple

from rich.style import Style
from rich.text import Text

from batui.live.palette import Palette, Tone
from batui.live.panels.panel import Panel

ROOMY = 34  # on a screen of this many rows, a button is three rows high, to fit a fingertip


class Button(NamedTuple):
    key: str  # as `clicks` names it
    label: str
    share: int = 1  # of its row's width
    is_main: bool = False


Rows = Sequence[Sequence[Button]]


def _typing(letters: str) -> list[Button]:
    return [Button(letter, letter.replace("-", "−")) for letter in letters]


_ERASE = Button("⌫", "del")
_ENTER = Button("enter", "enter", share=2, is_main=True)
NUMBER_KEYS: Rows = (_typing("12345.-"), [*_typing("67890/"), _ERASE])
FORM_KEYS: Rows = ([*_typing("1234567890.,-"), _ERASE, _ENTER],)
LETTER_KEYS: Rows = (
    _typing("1234567890"),
    _typing("QWERTYUIOP"),
    [*_typing("ASDFGHJKL"), _ERASE],
    [*_typing("ZXCVBNM"), Button(" ", "space", share=3)],
    [Button("esc", "cancel"), _ENTER],
)


class Buttons(Panel):
    def __init__(self, palette: Palette, rows: Rows = (), *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.palette, self._rows = palette, rows

    @property
    def is_roomy(self) -> bool:
        return self.app.size.height >= ROOMY

    def on_mount(self) -> None:
        self.update(self._rows)

    def on_resize(self) -> None:
        self.update(self._rows)

    def update(self, rows: Rows) -> None:
        self._rows = rows
        height = len(rows) * (3 if self.is_roomy else 1)
        if not self.is_showing(rows, height):
            self.show(line for row in rows for line in self._lines(row))
        if self.styles.height is None or self.styles.height.value != height:
            self.styles.height = height

    def _lines(self, row: Sequence[Button]) -> list[Text]:
        colours = self.palette
        lines = [Text(), Text(), Text()]
        total = sum(button.share for button in row)
        used = 0
        for button in row:
            used += button.share
            start = len(lines[0])
            end = used * (self.size.width + 1) // total  # with the gap after the button
            width = max(1, end - start - 1)
            face = colours[Tone.CORRUPTED if button.is_main else Tone.SHADOW]
            ink = colours[Tone.PAPER if button.is_main else Tone.TEXT]
            label = Text(button.label.center(width), f"bold {ink}")
            for line, part in zip(lines, framed([label], width, face), strict=True):
                line.append_text(part).append(" ")
                line.stylize(Style(meta={"press": button.key}), start)
        return lines if self.is_roomy else lines[1:2]


def framed(lines: Sequence[Text], width: int, face: str) -> list[Text]:
    """The lines on a coloured face. Half blocks above and below it leave a gap to the next."""
    inside = [Text.assemble(line, style=f"on {face}") for line in lines]
    for line in inside:
        line.truncate(width, pad=True)
    return [Text("▄" * width, face), *inside, Text("▀" * width, face)]
