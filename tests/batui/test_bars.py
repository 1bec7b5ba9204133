"""No curve and no mark takes anything from a bar, whatever the colours."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from rich.console import Console

import batui
from batui.figures.description import Role
from batui.figures.drawing import terminal
from batui.figures.drawing.look import Look
from batui.figures.plots import histograms
from batui.live.palette import palette

LOOKS = [Look(), palette("dark").look, palette("light").look, palette("dark", braille=False).look]


@cache
def histogram(runs):
    plan = {"dim": 1, "steps": 2_000, "observe": "damage"}
    return histograms.damage(batui.simulate(**plan, runs=runs, seed=1))


def cells(figure, size, look):
    """The character and the style of each cell of the plot that is not blank."""
    console = Console()
    return {
        (row, column): (letter, line.get_style_at_offset(console, column))
        for row, line in enumerate(terminal.plot(figure, *size, look)[1:-2])
        for column, letter in enumerate(line.plain)
        if letter != " "
    }


@pytest.mark.parametrize("look", LOOKS, ids=["printed", "dark", "light", "no braille"])
@pytest.mark.parametrize("size", [(38, 9), (58, 20)])
@pytest.mark.parametrize("runs", [10, 3_000])
def test_the_bars_are_as_they_would_be_alone_and_the_mark_shows(runs, size, look, monkeypatch):
    figure = histogram(runs).after(histogram(runs), "before")
    [bars] = (series for series in figure.series if series.width)
    figure = histograms.with_count(figure, round(bars.x[np.argmax(bars.y)]), "this run")
    assert {Role.PREVIOUS, Role.CONTINUUM, Role.RUN} < {each.role for each in figure.series}
    together = cells(figure, size, look)
    axis = terminal.plot(figure, *size, look)[-2].plain

    arrange = terminal.dots.arrange  # The axes stay as they are, but only the bars are drawn.
    monkeypatch.setattr(
        terminal.dots, "arrange", lambda _, *rest: arrange(replace(figure, series=(bars,)), *rest)
    )
    alone = cells(figure, size, look)
    assert alone.items() < together.items()
    top = min(row for (row, _), (letter, _) in alone.items() if letter in "▂▄▆█")
    assert (top, axis.index(terminal.POINTER)) in alone
