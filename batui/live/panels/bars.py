"""The line above the panels, and the line below."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rich.text import Text
from textual import events
from textual.message import Message

from batui.live import clicks
from batui.live.instrument import Instrument
from batui.live.palette import Tone
from batui.live.panels.panel import Panel
from batui.live.panels.sliders import share_at, slider
from batui.live.setup import Setup
from batui.text.notation import compact, model_words
from sim import Model

MOTION = 15  # columns


class Header(Panel):
    @dataclass
    class Slid(Message):
        name: str
        value: float

    def __init__(self) -> None:
        super().__init__(id="header")
        self._sliders: dict[str, range] = {}  # their columns
        self._held: str | None = None
        self._left: tuple[object, Text] = None, Text()

    def update(self, instrument: Instrument) -> None:
        setup, player, mean = instrument.setup, instrument.player, instrument.feed.sampler.mean
        t = mean.steps if mean and instrument.showing_mean else player.run.t
        clock = f"t = {t:,}"
        motion = _motion(instrument)
        if self.is_showing(setup, clock, motion):
            return
        colours = self.palette
        room = max(1, self.size.width - len(f" t = {player.steps:,}  ") - MOTION)
        if self._left[0] != (setup, room, colours):
            self._left = (setup, room, colours), self._parameters(setup, room)
        clock = clock.rjust(self.size.width - room - MOTION - 2)
        self.show(
            [Text.assemble(self._left[1], (clock, "bold"), "  ", (motion, colours[Tone.CORRUPTED]))]
        )

    def _parameters(self, setup: Setup, room: int) -> Text:
        """Where room is short, the sliders shrink, and then the name goes."""
        colours = self.palette
        shape, p, q, *others = model_words(_without_code(setup.model))
        rest = Text.assemble(
            *(f"  {words}" for words in others), (f"  seed {setup.seed}", colours[Tone.MUTED])
        )
        spare = room - len(shape) - len(rest) - 2 * len("  p  0.05") - len(" batui  ")
        cells = 11 if spare > 22 else 6
        line = Text(" ")
        if spare > 12:
            line = Text.assemble(
                (" batui ", f"bold {colours[Tone.PAPER]} on {colours[Tone.CORRUPTED]}"), "  "
            )
        line.append(shape)
        for name, words in (("p", p), ("q", q)):
            line.append(f"  {name} ")
            self._sliders[name] = range(len(line), len(line) + cells)
            line += slider(getattr(setup.model, name), cells, colours)
            line.append(words.removeprefix(name).ljust(5 if spare > 0 else 0))
        line += rest
        line.truncate(room, overflow="ellipsis", pad=True)
        return line

    def on_mouse_down(self, event: events.MouseDown) -> None:
        for name, columns in self._sliders.items():
            if columns.start - 1 <= event.x <= columns.stop:
                self._held = name
                self.capture_mouse()
                self.on_mouse_move(event)

    def on_mouse_move(self, event: events.MouseEvent) -> None:
        if self._held:
            columns = self._sliders[self._held]
            share = share_at(event.screen_x - columns.start, len(columns))
            self.post_message(self.Slid(self._held, round(share, 2)))

    def on_mouse_up(self) -> None:
        self._held = None
        self.release_mouse()


def _without_code(model: Model) -> Model:
    """The picture's own title names the code. A clean start goes without saying there."""
    if model.code is None:
        return model
    return replace(model, code=None, interleave=1, scrub=None, origin=0, start="paper")


def _motion(instrument: Instrument) -> str:
    player = instrument.player
    if instrument.showing_mean:
        return "■ mean of runs"
    if player.waiting:
        return "recording…"
    if player.run.t == player.run.lifetime:
        return "✗ data lost"
    if player.paused:
        return "‖ paused"
    if player.at_end:
        return "■ last step"
    # Below ten it is a whole number, and from there on it has two significant digits.
    whole_digits = len(str(int(player.speed)))
    speed = round(player.speed, min(2 - whole_digits, 0))
    return f"▶ {compact(speed)} step{'' if speed == 1 else 's'}/s"


class Footer(Panel):
    def update(self, hints: Sequence[tuple[str, str]]) -> None:
        """Hints come in order of importance. The last two always stay."""
        if self.is_showing(hints):
            return
        items = [clicks.hint(*each, self.palette.key, self.palette[Tone.MUTED]) for each in hints]
        while len(items) > 2 and sum(item.cell_len + 2 for item in items) > self.size.width:
            del items[-3]
        self.show([Text.assemble(" ", Text("  ").join(items))])
