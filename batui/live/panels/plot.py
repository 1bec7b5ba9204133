"""One plot of the ensemble against theory."""

import importlib
import math
from concurrent.futures import Future
from dataclasses import dataclass
from functools import cache
from types import ModuleType

from textual import events
from textual.message import Message

from batui.figures.description import Figure
from batui.live import clicks
from batui.live.instrument import Instrument
from batui.live.panels.panel import Panel
from batui.live.snapshot import Snapshot
from batui.text.notation import model_words
from sim.internal import in_background

OF_LIFETIMES = ("survival", "loss")  # the plots that mark the loss of the run on the lattice
ROWS_FOR_A_REMARK = 16


@cache
def _plotting() -> "Future[ModuleType]":
    """The module that draws plots. It takes ten frames to import, so a thread does that."""
    return in_background(lambda: importlib.import_module("batui.figures.drawing.terminal"))


class PlotPanel(Panel):
    @dataclass
    class Picked(Message):
        """The tails were clicked, above about so many corrupted bits."""

        count: float

    def __init__(self, wanted: str, stand_in: str = "survival") -> None:
        super().__init__()
        self.wanted = wanted  # the name of a plot, which the model may not offer
        self._stand_ins = stand_in, wanted  # for one that is not offered, in this order
        self.instead: str | None = None  # "residuals" or "differences", in place of the values
        self.with_differences = True  # under the values, where there is room
        self._tails: tuple[Figure, int] | None = None  # if they are shown; and their rows

    def name_in(self, snapshot: Snapshot) -> str:
        names = (self.wanted, *self._stand_ins, *snapshot.plots)
        return next(name for name in names if name in snapshot.plots)

    def turn(self, snapshot: Snapshot, pages: int) -> None:
        names = list(snapshot.plots)
        self.wanted = names[(names.index(self.name_in(snapshot)) + pages) % len(names)]

    def toggle(self, instead: str) -> None:
        self.instead = None if self.instead == instead else instead

    def figure(self, snapshot: Snapshot, instrument: Instrument) -> Figure:
        name = self.name_in(snapshot)
        before = instrument.previous
        figure = snapshot.plots[name].figure(snapshot.comparison)
        if self.instead:
            return figure.residuals() if self.instead == "residuals" else figure.differences()
        if before and name in before.plots and before.can_draw(name):
            then, now = (model_words(each.result.experiment.model) for each in (before, snapshot))
            words = [word for word in then if word not in now]
            label = " ".join(words) or f"without {' '.join(w for w in now if w not in then)}"
            figure = figure.after(before.plots[name].figure(before.comparison), f"before: {label}")
        if name == "run":
            from batui.figures.plots.in_time import with_run

            return with_run(figure, instrument.player.run.corrupted_history)
        if name == "damage":
            from batui.figures.plots.histograms import with_count

            run = instrument.player.run
            t = snapshot.result.experiment.snapshots[-1]
            if t <= run.steps:  # the screen plays only the beginning of a very long run
                count = run.corrupted_at(t)
                return with_count(figure, count, f"this run reaches {count:,}")
        if name == "tails" and (chosen := instrument.tails.chosen) is not None:
            from batui.figures.plots.tails import with_walk

            is_on_lattice = instrument.tails.wanted is None
            return with_walk(figure, chosen, "this walk" if is_on_lattice else "seeking a walk")
        if name in OF_LIFETIMES and (lifetime := instrument.player.lost_at) is not None:
            from batui.figures.plots.survival import with_lifetime

            return with_lifetime(figure, lifetime)
        return figure

    def update(self, instrument: Instrument) -> bool:
        """True if it had to draw, which takes about as long as a frame."""
        snapshot = instrument.feed.snapshot if instrument.feed.work and _plotting().done() else None
        size = progress = None
        if snapshot:
            # It is not redrawn before the ensemble has grown by a tenth, since that would not show.
            size = int(10 * math.log1p(snapshot.result.runs)), snapshot.finished, snapshot.ready
            progress = self._shown_of_run(self.name_in(snapshot), instrument)
        if self.is_showing(
            instrument.feed, size, self.wanted, self.instead, instrument.previous, progress
        ):
            return snapshot is not instrument.feed.snapshot  # it is still waiting to draw
        self._tails = None
        if snapshot is None:
            self.caption("plot")
            self.show(self.wrapped("Starting…"))
            return False
        if not snapshot.can_draw(self.name_in(snapshot)):
            self.caption(snapshot.plots[self.name_in(snapshot)].about)
            self.show(self.wrapped("Working out the theory…"))
            return False
        terminal = _plotting().result()
        figure = self.figure(snapshot, instrument)
        look = self.palette.look
        legend = self.caption(figure.title, terminal.legend(figure, look, self.size.width))
        width, height = self.size
        note = self.wrapped(figure.notes if height >= ROWS_FOR_A_REMARK else figure.note)
        differences = self.with_differences and not self.instead
        rows = height - len(legend) - len(note)
        lines = terminal.plot(figure, width, rows, look, differences)
        if lines and self.name_in(snapshot) == "tails":
            self._tails = figure, rows
        if not lines and figure.drawable():
            fill = clicks.hint("enter", "fills the screen with it.", self.palette.key, look.muted)
            note += [*self.wrapped("There is no room for the plot."), fill]
        self.show([*lines, *note, *legend])
        return True

    def on_click(self, event: events.Click) -> None:
        at = event.get_content_offset(self)
        if self._tails and at is not None:
            figure, rows = self._tails
            count = _plotting().result().x_under(at.x, figure, self.size.width, rows)
            self.post_message(self.Picked(count))

    def _shown_of_run(self, name: str, instrument: Instrument) -> tuple[object, ...] | None:
        """What a plot shows of the run on the lattice. It is redrawn when this changes."""
        player = instrument.player
        run = player.run
        if name == "tails":
            return instrument.tails.chosen, instrument.tails.wanted
        if name == "run" and not self.instead:
            if player.paused or player.at_end:
                return run, "at rest", run.t
            # While the run moves, its curve is redrawn only as it reaches another column or so.
            return run, int(24 * math.log10(run.t + 1))
        if name == "damage":
            return (run,)
        if name in OF_LIFETIMES and player.lost_at is not None:
            return run, player.lost_at
        return None
