"""Figures as text. This is the only module that calls plotext, and it guards every call.

plotext aborts the process on a NaN, or on a line that leaves the limits far behind, and its log
axes go wrong with explicit ticks. So it gets finite, clipped points on linear axes. Its figure is
one global object: call this module from one thread only.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotext
from rich.console import Group, RenderableType
from rich.text import Text

from batui.figures.description import Figure, Floats, Role, Series
from batui.figures.look import Look
from batui.figures.ticks import Limits, on_rows, plotted, ticks, x_limits, y_limits

MARKERS = "●◆▲■▼○"
SMALLEST = (16, 5)
_CODE = re.compile(r"\x1b\[(?:38;5;(\d+)|[\d;]*)m")


def draw(figure: Figure, width: int, height: int) -> RenderableType:
    """A whole figure for printing: its title, plot, legend and note."""
    look = Look()
    parts = [Text(figure.title, "bold"), *plot(figure, width, height - 2, look)]
    parts.append(Text("   ").join(legend(figure, look)))
    return Group(*parts, *([Text(figure.note, look.muted)] if figure.note else []))


def legend(figure: Figure, look: Look) -> list[Text]:
    """An entry for each label, the measured ones first."""
    entries: dict[str, Text] = {}
    for series in sorted(figure.drawable(), key=lambda each: (each.role.value, each.group)):
        if series.label:
            sample = _pen(series, look).sample
            entries[series.label] = Text.assemble(
                (sample, _colour(series, look)), " ", (series.label, look.muted)
            )
    return list(entries.values())


def plot(figure: Figure, width: int, height: int, look: Look) -> list[Text]:
    """The axis labels and the plot, as lines. None without anything to draw, or without room."""
    series = figure.drawable()
    if not series or width < SMALLEST[0] or height < SMALLEST[1]:
        return []
    across, rows = x_limits(series, figure.x), height - 3
    up, y_ticks = on_rows(y_limits(series, figure.y), figure.y, rows)
    columns = max(2, width - 1 - max(map(len, y_ticks[1]), default=0))

    plotext.terminal.limit(False, False)
    canvas = plotext.figure
    canvas.clear()
    canvas.theme("colorless")
    canvas.plot_size(width, height - 1)
    canvas.legend(False)
    canvas.axes(False, axis="x", side="upper")
    canvas.axes(False, axis="y", side="right")
    canvas.ruler("x").lim(*across).ticks(*ticks(across, figure.x, max(2, columns // 8)))
    canvas.ruler("y").lim(*up).ticks(*y_ticks)

    # plotext's colour numbers stand for entries of this list, which keeps the caller's own styles.
    colours = list(dict.fromkeys(_colour(each, look) for each in figure.series))
    strokes = [
        (each, stroke)
        for each in figure.series
        for stroke in _strokes(each, figure, across, up, columns, rows, _pen(each, look))
    ]
    for each, stroke in sorted(strokes, key=lambda pair: pair[1].layer):
        number = colours.index(_colour(each, look))
        marker: Any = plotext.marker(stroke.marker, pixel=plotext.pixel(foreground=number))
        signal = canvas.signal(stroke.x.tolist(), stroke.y.tolist(), marker=marker)
        canvas.draw(signal.lines() if stroke.joined else signal)
    lines = canvas.build().string().splitlines()
    return [_axis_labels(figure, width, look), *(_restyle(line, colours, look) for line in lines)]


@dataclass(frozen=True)
class _Pen:
    marker: str
    sample: str  # for the legend
    solid: bool


def _pen(series: Series, look: Look) -> _Pen:
    """Roles differ in shape, so that a plot can be read without colour."""
    if series.role is Role.SIMULATED:
        marker = MARKERS[series.group % len(MARKERS)]
        return _Pen(marker, marker, False)
    if series.role is Role.RUN:
        return _Pen("hd", "▄", True)
    if series.role is Role.EXACT:
        return _Pen("braille", "⠒", True) if look.braille else _Pen("-", "-", True)
    return _Pen("braille", "⠂", False) if look.braille else _Pen("·", "·", False)


def _colour(series: Series, look: Look) -> str:
    by_role = {Role.EXACT: look.exact, Role.CONTINUUM: look.continuum, Role.RUN: look.run}
    if series.role is Role.GUIDE and series.label:
        return look.muted
    return by_role.get(series.role, look.groups[series.group % len(look.groups)])


@dataclass(frozen=True)
class _Stroke:
    layer: float  # higher ones are drawn later
    marker: str
    x: Floats
    y: Floats
    joined: bool = False


def _strokes(
    series: Series, figure: Figure, across: Limits, up: Limits, columns: int, rows: int, pen: _Pen
) -> list[_Stroke]:
    """What to hand to plotext for one series, all of it within the limits."""
    keep = _within(plotted(series.x, figure.x), across) & np.isfinite(series.y)
    if figure.y.log and series.role is not Role.SIMULATED:  # a point keeps the top of its error bar
        keep &= series.y > 0
    series = series.where(keep)
    x, y = plotted(series.x, figure.x), plotted(series.y, figure.y)
    if not len(x):
        return []
    column = (across[1] - across[0]) / columns
    if series.role is not Role.SIMULATED:
        order = np.argsort(x)
        even = np.linspace(x.min(), x.max(), int(np.ptp(x) / column) + 2)
        curve = np.interp(even, x[order], y[order])
        inside = np.flatnonzero(_within(curve, up))
        pieces = np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1)
        layer = {Role.RUN: 2.5, Role.EXACT: 2}.get(series.role, 1)
        return [_Stroke(layer, pen.marker, even[n], curve[n], pen.solid) for n in pieces if len(n)]

    # A point in every column would hide the curves. Groups take turns, so that equal ones all show.
    spacing = 1 + 2 * sum(each.role is Role.SIMULATED for each in figure.series)
    crowded = len(x) > columns / spacing
    lane = ((x - across[0]) / column + 2 * series.group) // (spacing if crowded else 1)
    shown = np.unique(lane, return_index=True)[1]
    strokes = [_Stroke(4, pen.marker, x[n], y[n]) for n in [shown[_within(y[shown], up)]] if len(n)]
    if series.error is not None:
        error = np.nan_to_num(series.error[shown])
        ends = [np.clip(plotted(series.y[shown] + way * error, figure.y), *up) for way in (-1, 1)]
        row = (up[1] - up[0]) / rows
        bars = [
            (at, height)
            for at, low, high in zip(x[shown], *ends, strict=True)
            if high - low > row  # a shorter bar would lie under its point
            for height in np.linspace(low, high, int((high - low) / row) + 2)
        ]
        if bars:
            strokes.append(_Stroke(3, "│", *np.array(bars).T))
    return strokes


def _within(values: Floats, limits: Limits) -> Any:
    return (values >= limits[0]) & (values <= limits[1])


def _axis_labels(figure: Figure, width: int, look: Look) -> Text:
    up, across = f"↑ {figure.y.label}", f"{figure.x.label} →"
    labels = Text(up + " " * max(2, width - len(up) - len(across)) + across, look.muted)
    labels.truncate(width, overflow="ellipsis")
    return labels


def _restyle(line: str, colours: list[str], look: Look) -> Text:
    """One line of plotext's output, with our styles in place of its colour numbers."""
    first, *rest = _CODE.split(line)
    text = Text(first, look.muted, no_wrap=True)
    for number, characters in zip(rest[::2], rest[1::2], strict=True):
        text.append(characters, colours[int(number)] if number else None)
    return text
