"""Figures as text. This is the only module that calls plotext, and it guards every call.

plotext aborts the process on a NaN, or on a line that leaves the limits far behind, and its log
axes go wrong with explicit ticks. So it gets only cells that lie within linear axes. Its figure is
one global object: call this module from one thread only.
"""

import re
from functools import lru_cache
from typing import Any

import numpy as np
import plotext
from rich.columns import Columns
from rich.console import Group, RenderableType
from rich.text import Text

from batui.figures.description import Figure, Role, Series
from batui.figures.drawing import dots
from batui.figures.drawing.dots import ACROSS, UP, Cells, Mark
from batui.figures.drawing.look import Look
from batui.figures.drawing.scale import Scale, fit, side_by_side

SMALLEST = (16, 6)
MAIN_ROWS = 12  # of data; the differences get only what a main plot of this height leaves
MARGIN = 5  # columns for the ticks' labels, at least, so that the axis seldom moves
ROWS_BETWEEN_TICKS, COLUMNS_BETWEEN_TICKS = 2, 7
POINTER = "▲"  # on the x axis
# Without braille, a character stands for the dots that are low, in the middle or high in its cell.
_PLAIN = {Role.EXACT: ("_", "─", "¯"), Role.SCATTERED: ("_", "-", "¯"), Role.RUN: (",", "•", "'")}
_FAINT = (".", "·", "˙")  # for any other role
# The blocks that cover a cell's lowest to its highest dot. Fonts lack two, so those are reversed.
_BLOCKS = {(0, 0): "▂", (0, 1): "▄", (0, 2): "▆", (0, 3): "█", (1, 2): "■", (2, 3): "▀"}
_REVERSED = {(1, 3): "▂", (3, 3): "▆"}
_BLOCKS |= {(2, 2): "━"}  # the lowest of bars, which stand on the middle of a cell
_BRAILLE = (0x40, 0x04, 0x02, 0x01), (0x80, 0x20, 0x10, 0x08)  # the bit of each dot, from below
_SAMPLES = {Role.EXACT: "⠒⠒", Role.CONTINUUM: "⠒", Role.SCATTERED: "⠒⠂", Role.RUN: "⠔⠢"}
_CODE = re.compile(r"\x1b\[(?:38;5;(\d+)|[\d;]*)m")


def draw(figure: Figure, width: int, height: int) -> RenderableType:
    """A whole figure for printing: its title, plot, legend and note."""
    look = Look()
    parts: list[RenderableType] = [
        Text(figure.title, "bold"),
        *plot(figure, width, height - 2, look),
    ]
    parts.append(Columns(legend(figure, look), padding=(0, 3)))
    if figure.notes:
        parts.append(Text(figure.notes, look.muted))
    return Group(*parts)


def legend(figure: Figure, look: Look, width: int = 0) -> list[Text]:
    """An entry for each label, the measured ones first.

    A plot of this `width` may name the previous curve in its heading, which then needs no entry.
    """
    is_in_heading = _previous_entry(figure, width, look) is not None
    entries: dict[str, Text] = {}
    for series in sorted(figure.drawable(), key=lambda each: (each.role.value, each.group)):
        if series.label and not (series.role is Role.PREVIOUS and is_in_heading):
            entries[series.label] = _entry(series, look)
    return list(entries.values())


def _entry(series: Series, look: Look) -> Text:
    if series.is_bound:
        sample = "↑"
    elif series.role is Role.SIMULATED:
        sample = "■"
    elif look.braille:
        sample = _SAMPLES.get(series.role, "⠂⠂")
    else:
        _, sample, _ = _PLAIN.get(series.role, _FAINT)
    return Text.assemble((sample, style_of(series, look)), " ", (series.label, look.muted))


def _x_label(figure: Figure, look: Look) -> Text:
    return Text.assemble((f"{figure.x.label} →", look.muted))


def _previous_entry(figure: Figure, width: int, look: Look) -> Text | None:
    """The label of x with the previous curve's entry before it, if there is one that fits."""
    for series in figure.drawable():
        if series.role is Role.PREVIOUS:
            both = _entry(series, look) + Text("   ") + _x_label(figure, look)
            if len(figure.y.label) + 4 + len(both) <= width:
                return both
    return None


def plot(
    figure: Figure, width: int, height: int, look: Look, differences: bool = False
) -> list[Text]:
    """The axis labels and the plot, as lines. There are none without room or anything to draw.

    With `differences`, and if there is room, they are drawn under it, on the same x axis.
    """
    if not figure.drawable() or width < SMALLEST[0] or height < SMALLEST[1]:
        return []
    panels, margin = _panels(figure, width, height, differences)
    if margin > width // 2:
        return []
    columns = width - margin - 1
    across = _across(figure, columns)
    lines: list[Text] = []
    for each, rows, up in panels:
        cells = dots.arrange(each, across, up, columns, rows)
        if lines:
            lines.pop()  # the panels share the labels of x, which stand under the last
            aside = _off_scale(each, cells, look)
        else:
            aside = _previous_entry(each, width, look) or _x_label(each, look)
        lines.append(_heading(f"↑ {each.y.label}", aside, width, look))
        lines += _build(cells, across, up, (margin, columns, rows), look)
        for column, series in dots.pointers(each, across, columns).items():
            axis, at = lines[-2], margin + 1 + column
            lines[-2] = axis[:at] + Text(POINTER, style_of(series, look)) + axis[at + 1 :]
    return lines


def x_under(column: int, figure: Figure, width: int, height: int) -> float:
    """The x in the middle of a column of a `plot`, whose x axis is linear."""
    _, margin = _panels(figure, width, height, differences=False)
    across = _across(figure, width - margin - 1)
    return across.start + (column - margin - 1) / across.cells_per_unit


def _panels(
    figure: Figure, width: int, height: int, differences: bool
) -> tuple[list[tuple[Figure, int, Scale]], int]:
    """What each panel shows, its rows and its y axis; and the columns for the labels of y."""
    rows = height - 3  # the heading, the x axis and its labels take a row each
    spare = rows - MAIN_ROWS - 2  # a second panel has a heading and an axis of its own
    widest = _across(figure, width - MARGIN - 1)
    shown = []
    if differences and spare >= 3 and figure.has_exact():
        below = max(min(spare, 5), rows // 3 - 1)
        if below % 2 == 0:  # only an odd number of rows has one in the middle for zero
            below -= 1
        rows -= below + 2
        shown.append((dots.thinned(figure, widest, apart=1).differences(), below))
    shown.insert(0, (dots.thinned(figure, widest, apart=1.5 / rows), rows))
    panels = [(each, rows, _up(each, rows)) for each, rows in shown]
    margin = max(MARGIN, *(len(label) for _, _, up in panels for label in up.ticks.values()))
    return panels, margin


def style_of(series: Series, look: Look) -> str:
    if series.role is Role.GUIDE and series.label:
        return look.muted
    by_role = {
        Role.EXACT: look.exact,
        Role.CONTINUUM: look.continuum,
        Role.SCATTERED: look.continuum,  # no figure has both
        Role.RUN: look.run,
        Role.PREVIOUS: look.previous,
    }
    return by_role.get(series.role, look.groups[series.group % len(look.groups)])


def _across(figure: Figure, columns: int) -> Scale:
    if figure.x.names:
        return side_by_side(figure.x.names, columns)
    x = np.concatenate([series.x for series in figure.drawable()])
    low, high = figure.x.limits or (x.min(), x.max())
    return fit(low, high, figure.x.log, columns, COLUMNS_BETWEEN_TICKS)


def _up(figure: Figure, rows: int) -> Scale:
    low, high = figure.y_range()
    is_cramped = rows <= 3 * ROWS_BETWEEN_TICKS and low != -high  # three ticks would waste rows
    return fit(low, high, figure.y.log, rows, 1 if is_cramped else ROWS_BETWEEN_TICKS)


def _heading(label: str, aside: Text, width: int, look: Look) -> Text:
    line = Text.assemble(
        label, " " * max(2, width - len(label) - len(aside)), aside, style=look.muted
    )
    line.truncate(width, overflow="ellipsis")
    return line


def _off_scale(figure: Figure, cells: Cells, look: Look) -> Text:
    """Says where the continuum is, once the errors have shrunk too far to show it."""
    misses = [each.y for each in figure.drawable() if each.role is Role.CONTINUUM]
    if not misses or any(mark.series.role is Role.CONTINUUM for mark in cells.values()):
        return Text()
    y = np.concatenate(misses)
    if np.abs(y).min() <= figure.y_range()[1]:
        return Text()
    if y.min() > 0:
        way = "↑"
    elif y.max() < 0:
        way = "↓"
    else:
        way = "↕"
    return Text(f"continuum off scale {way}", look.continuum)


def _build(
    cells: Cells, across: Scale, up: Scale, size: tuple[int, int, int], look: Look
) -> list[Text]:
    """The rows of data, the x axis and its labels. plotext's units are cells."""
    margin, columns, rows = size
    plotext.terminal.limit(False, False)
    canvas = plotext.figure
    canvas.clear()
    canvas.theme("colorless")
    canvas.plot_size(margin + 1 + columns, rows + 2)
    canvas.legend(False)
    canvas.axes(False, axis="x", side="upper")
    canvas.axes(False, axis="y", side="right")
    for name, scale, count, pad in (("x", across, columns, 0), ("y", up, rows, margin)):
        places = [cell + 0.5 for cell in scale.ticks]
        labels = [label.rjust(pad) for label in scale.ticks.values()]
        canvas.ruler(name).alignment(lim="edge").lim(0, count).ticks(places, labels)

    stretches = _stretches(cells, look)
    # plotext's colour numbers stand for entries of this list, which keeps the caller's own styles.
    styles = list(dict.fromkeys(style for _, _, style, _ in stretches))
    if stretches:
        x, y = (np.array([stretch[:2] for stretch in stretches]).T + 0.5).tolist()
        pens = [_marker(characters, styles.index(style)) for _, _, style, characters in stretches]
        canvas.draw(canvas.signal(x, y, marker=pens))
    return [_restyle(line, styles, look) for line in canvas.build().string().splitlines()]


def _stretches(cells: Cells, look: Look) -> list[tuple[int, int, str, str]]:
    """The first column, the row, the style and the characters of each run of cells of one style.

    plotext takes its time for each point that it draws, so a whole stretch is drawn as one point.
    """
    own_styles = {each: style_of(each, look) for each in {mark.series for mark in cells.values()}}
    stretches: list[tuple[int, int, str, str]] = []
    for row, column in sorted((row, column) for column, row in cells):
        mark = cells[column, row]
        style, character = _pen(mark, own_styles[mark.series], look)
        if stretches:
            start, last_row, last_style, characters = stretches[-1]
            if (last_row, last_style) == (row, style) and start + len(characters) == column:
                stretches[-1] = start, row, style, characters + character
                continue
        stretches.append((column, row, style, character))
    return stretches


@lru_cache(maxsize=4096)
def _marker(characters: str, colour: int) -> Any:
    return plotext.marker(plotext.colorize(characters, plotext.pixel(foreground=colour)))


def _pen(mark: Mark, style: str, look: Look) -> tuple[str, str]:
    """The style of a cell, and its character."""
    if mark.series.is_bound:
        return style, "↑"
    if look.braille and not mark.solid:
        return style, chr(0x2800 + sum(_BRAILLE[x % ACROSS][y % UP] for x, y in mark.dots))
    heights = sorted({y % UP for _, y in mark.dots})
    if mark.solid:
        ends = heights[0], heights[-1]
        return (style, _BLOCKS[ends]) if ends in _BLOCKS else (f"reverse {style}", _REVERSED[ends])
    if mark.series.role is Role.SIMULATED:
        if heights[-1] < UP / 2:
            return style, "╷"
        return style, "╵" if heights[0] >= UP / 2 else "│"
    low, middle, high = _PLAIN.get(mark.series.role, _FAINT)
    height = sum(heights) / len(heights)
    if height <= 0.75:
        return style, low
    return style, middle if height <= 2.25 else high


def _restyle(line: str, styles: list[str], look: Look) -> Text:
    """One line of plotext's output, with our styles in place of its colour numbers."""
    first, *rest = _CODE.split(line)
    text = Text(first, look.muted, no_wrap=True)
    for number, characters in zip(rest[::2], rest[1::2], strict=True):
        text.append(characters, styles[int(number)] if number else None)
    return text
