"""The words of a memory that are nearest to their limit."""

import numpy as np
from rich.text import Text

from batui.live.instrument import Instrument
from batui.live.memory import captions
from batui.live.memory.contents import Contents
from batui.live.memory.damage import Damage, Level, among, damage_of
from batui.live.palette import Tone
from batui.live.panels.panel import Panel

_INKS = {
    Level.CLEAN: Tone.MUTED,
    Level.WORN: Tone.WORN_INK,
    Level.AT_LIMIT: Tone.AT_LIMIT_INK,
    Level.LOST: Tone.LOST,
}
_COUNTED = {**captions.STATES, Level.AT_LIMIT: "at limit"}


class WordsPanel(Panel):
    def __init__(self) -> None:
        super().__init__(id="words")

    def update(self, instrument: Instrument) -> None:
        contents, run = instrument.contents, instrument.player.run
        if contents is None or self.is_showing(contents, run, run.t):
            return
        damage = damage_of(run)
        colours = self.palette
        words = damage.fullest(self.size.height)
        rows = [self._row(word, damage, contents) for word in words.tolist()]
        census = [
            Text(f"{count:,} {_COUNTED[level]}", colours[_INKS[level]])
            for level, count in damage.census().items()
            if count
        ]
        limit = f"bad {captions.unit(damage.layout)}s / limit"
        if sum(len(each) + 2 for each in census) > self.size.width and len(census) > 1:
            del census[0]
        self.caption(f"worst words · {limit}", [Text("  ").join(census)])
        self.show(rows or self.wrapped("No word is damaged."))

    def _row(self, word: int, damage: Damage, contents: Contents) -> Text:
        """Its number; its bits if they fit, or else a gauge; and how it stands."""
        colours, layout = self.palette, damage.layout
        one = np.array([word])
        level = Level(damage.level_of_words(one)[0])
        bad = int(damage.bad_in(one)[0])
        ink = colours[_INKS[level]]
        limit = layout.corrects
        longest_number = len(f"{layout.count - 1:,}")
        name = f"word {word:>{longest_number},} "
        count = f" {bad:>{len(str(limit + 1))}}/{limit} "
        state = _COUNTED[level].ljust(len(_COUNTED[Level.AT_LIMIT]))
        room = max(self.size.width - len(name + count + state), 2)
        if layout.symbols * layout.bits <= room:
            sites = layout.site_at(one, np.arange(layout.symbols * layout.bits))
            corrupted = f"{colours[Tone.PAPER]} on {colours[Tone.BAD]}"
            bits = zip(
                contents.digits(sites, damage).tolist(), among(sites, damage.numbers), strict=True
            )
            picture = Text.assemble(
                *((chr(bit), corrupted if is_bad else "") for bit, is_bad in bits)
            )
        else:
            cells = limit * ((room - 2) // limit) if 0 < limit <= room - 2 else room - 2
            filled = cells if bad >= limit else min(-(-cells * bad // limit), cells - 1)
            picture = Text.assemble(
                ("━" * filled, ink),
                ("─" * (cells - filled), colours[Tone.FAINT]),
                "┫",
                ("━" if bad > limit else " ", ink),
            )
        return Text.assemble((name, colours[Tone.MUTED]), picture, count, (state, f"bold {ink}"))
