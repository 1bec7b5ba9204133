"""The line above the panels, and the line below."""

from collections.abc import Sequence

from rich.text import Text

from batui.live.instrument import Instrument
from batui.live.palette import Tone
from batui.live.panels.panel import Panel
from batui.live.player import Player
from batui.text.notation import compact, model_words


class Header(Panel):
    def update(self, instrument: Instrument) -> None:
        setup, player = instrument.setup, instrument.player
        clock, motion = f"t = {player.run.t:,}", _motion(player)
        if self.is_showing(setup, clock, motion):
            return
        colours = self.palette
        right = Text.assemble((clock, "bold"), "  ", (f"{motion:<15}", colours[Tone.CORRUPTED]))
        name = Text(" batui ", f"bold {colours[Tone.PAPER]} on {colours[Tone.CORRUPTED]}")
        left = Text.assemble(name, "  ", "  ".join(model_words(setup.model)))
        left.append(f"  seed {setup.seed}", colours[Tone.MUTED])
        left.truncate(max(1, self.size.width - right.cell_len - 1), overflow="ellipsis", pad=True)
        self.show([Text.assemble(left, " ", right)])


def _motion(player: Player) -> str:
    if not player.ready:
        return "starting…"
    if player.paused:
        return "‖ paused"
    if player.at_end:
        return "■ last step"
    speed = round(player.speed, 1 - len(str(int(player.speed))) + 1 * (player.speed >= 10))
    return f"▶ {compact(speed)} step{'' if speed == 1 else 's'}/s"


class Footer(Panel):
    def update(self, hints: Sequence[tuple[str, str]]) -> None:
        """Hints come in order of importance. The last two always stay."""
        if self.is_showing(hints):
            return
        key, word = f"bold {self.palette[Tone.CORRUPTED]}", self.palette[Tone.MUTED]
        items = [Text.assemble((keys, key), " ", (words, word)) for keys, words in hints]
        while len(items) > 2 and sum(item.cell_len + 2 for item in items) > self.size.width:
            del items[-3]
        self.show([Text.assemble(" ", Text("  ").join(items))])
