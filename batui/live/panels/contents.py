"""A memory's text as it is stored and as the code reads it, under a line on how the data stands."""

from collections.abc import Iterable
from itertools import groupby

from rich.cells import cell_len
from rich.text import Text

from batui.live.drawing.titles import fitting
from batui.live.instrument import Instrument
from batui.live.memory import captions
from batui.live.memory.contents import UNREADABLE, Contents, Letter
from batui.live.memory.damage import Damage, damage_of
from batui.live.palette import Tone
from batui.live.panels.panel import Panel
from batui.text.notation import counted

LABELS = "as stored  ", "as read    "
SHORT_LABELS = "stored ", "read   "


class ContentsPanel(Panel):
    def __init__(self) -> None:
        super().__init__(id="contents")
        self._first = 0  # the first byte in view

    def update(self, instrument: Instrument) -> None:
        contents, player = instrument.contents, instrument.player
        if contents is None or self.is_showing(contents, player.run, player.run.t):
            return
        damage = damage_of(player.run)
        colours = self.palette
        width, height = self.size
        on = {tone: f"bold underline {colours[tone]}" for tone in _MARKED}
        on[Tone.LOST] = f"{colours[Tone.PAPER]} on {colours[Tone.LOST]}"
        if damage.loss:
            verdict = captions.verdict(damage, player.steps, width - 2)
            lines = [Text(f" {verdict} ".ljust(width), on[Tone.LOST])]
        else:
            lines = [Text(captions.verdict(damage, player.steps, width), "bold")]
        stored_label, read_label = LABELS if width >= 60 else SHORT_LABELS
        room = max(width - len(stored_label), 1)
        pairs_of_rows = max((height - 1) // 2, 1)
        first, end = self._in_view(contents, damage, room, pairs_of_rows)
        letters = contents.letters(damage, first, end)
        for row in _rows(letters, room):
            stored = ((each.stored, on[Tone.BAD] if each.is_garbled else "") for each in row)
            read = ((each.read, _style_as_read(each, on)) for each in row)
            lines.append(Text.assemble(stored_label, *_merged(stored), style=colours[Tone.MUTED]))
            lines.append(Text.assemble((read_label, colours[Tone.MUTED]), *_merged(read)))
        if not letters:
            lines += self.wrapped("This memory is too small to hold a letter.")
        legend = [
            Text.assemble((mark, on[tone]), " ", words) for tone, (mark, words) in _MARKED.items()
        ]
        self.caption(
            _title(contents, first, end, width), [Text("  ").join(legend)] if width >= 38 else []
        )
        self.show(lines)

    def _in_view(self, contents: Contents, damage: Damage, row: int, rows: int) -> tuple[int, int]:
        """The bytes to show. They change only as the latest flip leaves them, and at the loss."""
        run, loss = damage.run, damage.loss
        room = row * rows
        site = loss.sites[:1] if loss else run.sites[run.path[max(run.t - 1, 0), :1]]
        focus = contents.byte_near(int(damage.layout.number(site)[0]))
        if loss:  # in the middle of a row
            self._first = focus - row // 2 - rows // 2 * row
        elif run.t == 0 or not room // 10 <= focus - self._first < room - room // 10:
            self._first = focus - room // 2
        first = max(min(self._first, contents.capacity - room), 0)
        return first, min(first + room, contents.capacity)


_MARKED = {
    Tone.BAD: ("a", "garbled"),
    Tone.SCRUBBED: ("a", "corrected"),
    Tone.LOST: (UNREADABLE, "lost"),
}


def _style_as_read(letter: Letter, styles: dict[Tone, str]) -> str:
    if letter.is_lost:
        return styles[Tone.LOST]
    return styles[Tone.SCRUBBED] if letter.is_garbled else ""


def _title(contents: Contents, first: int, end: int, width: int) -> str:
    if contents.cut_to is not None:
        part = f"only {counted(contents.cut_to, 'letter')} of yours fit"
    elif end - first < contents.capacity:
        part = f"bytes {first + 1:,} to {end:,} of {contents.capacity:,}"
    else:
        part = counted(contents.capacity, "byte")
    stored = "its worst copy" if contents.has_copies else "as stored"
    full = f"the text: {stored}, and as read through the code"
    brief = "the text, worst copy" if contents.has_copies else "the text"
    return fitting(width - 4, f"{full} · {part}", f"{brief} · {part}", brief)


def _merged(pieces: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """The cost of a line is in its pieces, so neighbours of one style become one."""
    groups = groupby(pieces, key=lambda piece: piece[1])
    return [("".join(text for text, _ in group), style) for style, group in groups]


def _rows(letters: list[Letter], width: int) -> list[list[Letter]]:
    rows: list[list[Letter]] = []
    used = width
    for letter in letters:
        size = cell_len(letter.read)
        if used + size > width:
            rows.append([])
            used = 0
        rows[-1].append(letter)
        used += size
    return rows
