"""One plot of the ensemble against theory."""

import importlib
import math
from concurrent.futures import Future
from functools import cache
from types import ModuleType

from batui.figures.description import Figure
from batui.live.feed import Snapshot
from batui.live.instrument import Instrument
from batui.live.panels.panel import Panel
from sim.internal import Run, in_background


@cache
def _plotting() -> "Future[ModuleType]":
    """The module that draws plots. It takes ten frames to import, so a thread does that."""
    return in_background(lambda: importlib.import_module("batui.figures.terminal"))


class PlotPanel(Panel):
    def __init__(self, wanted: str) -> None:
        super().__init__()
        self.wanted = wanted  # the name of a plot, which the model may not offer
        self.residuals = False

    def name_in(self, snapshot: Snapshot) -> str:
        return self.wanted if self.wanted in snapshot.plots else next(iter(snapshot.plots))

    def turn(self, snapshot: Snapshot, pages: int) -> None:
        names = list(snapshot.plots)
        self.wanted = names[(names.index(self.name_in(snapshot)) + pages) % len(names)]

    def figure(self, snapshot: Snapshot, run: Run) -> Figure:
        name = self.name_in(snapshot)
        figure = snapshot.plots[name].figure(snapshot.comparison)
        if self.residuals:
            return figure.residuals()
        if name == "run":
            from batui.figures.in_time import with_run

            return with_run(figure, run.corrupted_history)
        return figure

    def update(self, instrument: Instrument) -> bool:
        """True if it had to draw, which takes about as long as a frame."""
        player = instrument.player
        snapshot = instrument.feed.snapshot if instrument.feed.work and _plotting().done() else None
        run, progress = player.run, None
        if snapshot and self.name_in(snapshot) == "run" and not self.residuals:
            # While the run moves, its curve is redrawn only as it reaches another column or so.
            moving = not (player.paused or player.at_end)
            progress = run, int(24 * math.log10(run.t + 1)) if moving else -run.t
        if self.is_showing(instrument.feed, snapshot, self.wanted, self.residuals, progress):
            return snapshot is not instrument.feed.snapshot  # it is still waiting to draw
        if snapshot is None:
            self.caption("plot")
            self.show(self.wrapped("Starting…"))
            return False
        terminal, figure, look = _plotting().result(), self.figure(snapshot, run), self.palette.look
        legend = self.caption(figure.title, terminal.legend(figure, look))
        note = self.wrapped(figure.note)
        width, height = self.size
        lines = terminal.plot(figure, width, height - len(legend) - len(note), look)
        if not lines and figure.drawable():
            note += self.wrapped("There is no room for the plot. Enter fills the screen with it.")
        self.show([*lines, *note, *legend])
        return True
