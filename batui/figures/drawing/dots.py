"""The series of a figure as dots: two across a character cell, and four up it.

A cell has one colour, so it shows one series. Points come first, but only a few of them are drawn,
and the curves of theory show between. A curve passes behind a bar: in the bar's cells, its dots
would look like holes, and without colours they would be holes.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from batui.figures.description import Figure, Floats, Role, Series
from batui.figures.drawing.scale import Scale

ACROSS, UP = 2, 4
POINT_GAP = 3  # columns
TALLEST_BOX = 12  # dots
_DASHES = {  # so many dots are drawn, of so many
    Role.CONTINUUM: (4, 6),
    Role.SCATTERED: (5, 6),
    Role.GUIDE: (1, 2),
    Role.PREVIOUS: (1, 2),
}
_RIVALS = Role.CONTINUUM, Role.SCATTERED  # of the exact curve

Dot = tuple[int, int]


class Mark(NamedTuple):
    """The dots of one cell. If it is `solid`, a block covers them."""

    series: Series
    dots: set[Dot]
    solid: bool


Cells = dict[tuple[int, int], Mark]  # by column, and row from the bottom


def thinned(figure: Figure, across: Scale, apart: float) -> Figure:
    """With only the points that leave room for the curves.

    The last point is kept, or on an axis through zero, the one there. A group that is alone keeps
    its leftmost point too, so that a tail is seen to its end. Groups take turns, except where their
    exact values lie more than `apart` from each other, as a share of the whole range. The choice
    does not depend on the noise, so it does not flicker.
    """
    measured = [each for each in figure.series if each.role is Role.SIMULATED and not each.width]
    if not measured:
        return figure
    heights = [_expected(each, figure.y.log) for each in measured]
    known = np.concatenate(heights)
    known = known[np.isfinite(known)]
    least_gap = apart * np.ptp(known) if len(known) and apart < 1 else np.inf
    # For each group, the height and the index of its point in each column.
    waiting = [
        {column: (own[index], index) for index, column in enumerate(_columns(each, across))}
        for each, own in zip(measured, heights, strict=True)
    ]
    kept = [np.zeros(len(each.x), bool) for each in measured]
    columns = {column for points in waiting for column in points}
    first = max(columns, default=0)
    if any((each.x < 0).any() for each in measured):
        first = int(across.place(0))
    placed: list[tuple[int, float, int]] = []  # column, height and group
    in_turn = sorted(columns, key=lambda column: (column > first, abs(column - first)))
    if len(measured) == 1 and columns and first == max(columns):
        leftmost = in_turn.pop()
        in_turn.insert(1, leftmost)
    for column in in_turn:
        near = [(c, h, g) for c, h, g in placed if abs(c - column) < POINT_GAP]
        # The group that has waited longest goes first.
        latest = {group: turn for turn, (_, _, group) in enumerate(placed)}
        for group in sorted(range(len(measured)), key=lambda g: latest.get(g, -1 - g)):
            if column not in waiting[group]:
                continue
            height, index = waiting[group][column]
            is_crowded = any(g == group or not abs(h - height) > least_gap for _, h, g in near)
            # Long bars in one column would overlap, so a group with another point near by waits.
            can_wait = any(column + way in waiting[group] for way in (-2, -1, 1, 2))
            if not is_crowded and not (can_wait and any(c == column for c, _, _ in near)):
                near.append((column, height, group))
                placed.append(near[-1])
                kept[group][index] = True
    thin = {each: each.where(keep) for each, keep in zip(measured, kept, strict=True)}
    return replace(figure, series=tuple(thin.get(each, each) for each in figure.series))


def _columns(series: Series, across: Scale) -> list[int]:
    return np.clip(np.nan_to_num(across.place(series.x)), -1e6, 1e6).astype(int).tolist()


def _expected(series: Series, log: bool) -> Floats:
    y = series.expected
    return np.log10(np.where(y > 0, y, np.nan)) if log else y


def arrange(figure: Figure, across: Scale, up: Scale, columns: int, rows: int) -> Cells:
    """What each cell shows."""
    cells: Cells = {}
    shared = 0
    bars_last = sorted(figure.series, key=lambda each: (each.width > 0, each.role.value))
    for series in bars_last:
        if series.width:
            cells |= _bars(series, across, up, columns, rows)
            continue
        if series.role is Role.SIMULATED:
            for point in _points(series, across, up, columns, rows):
                if not point.keys() & cells.keys():  # half of a point would mislead
                    cells |= point
            continue
        dots = _curve(series, across, up, rows * UP)
        for cell, mark in _in_cells(series, dots, columns, rows).items():
            owner = cells.setdefault(cell, mark)
            if owner.series.role is series.role and series.role is not Role.GUIDE:
                owner.dots.update(mark.dots)
            elif owner.series.role is Role.EXACT and series.role in _RIVALS:
                shared += 1
                if shared % 3 == 0:  # where the theories coincide, both must show
                    cells[cell] = mark
    return cells


def pointers(figure: Figure, across: Scale, columns: int) -> dict[int, Series]:
    """The upright line of a run, by its column. It is pointed at, since a bar may hide it all."""
    if not any(each.width for each in figure.series):
        return {}
    lines = [each for each in figure.drawable() if each.role is Role.RUN]
    return {min(max(_columns(each, across)[0], 0), columns - 1): each for each in lines}


def _in_cells(
    series: Series, dots: Iterable[Dot], columns: int, rows: int, solid: bool = False
) -> Cells:
    cells: Cells = {}
    for x, y in sorted(dots):
        column, row = x // ACROSS, y // UP
        cell = column, row
        if cell in cells:
            cells[cell].dots.add((x, y))
        elif 0 <= column < columns and 0 <= row < rows:
            cells[cell] = Mark(series, {(x, y)}, solid)
    return cells


def _points(series: Series, across: Scale, up: Scale, columns: int, rows: int) -> Iterator[Cells]:
    """A point is a solid box from one error below its value to one above, at least two dots high.

    A tall box would hide too much, so that becomes a dotted bar with a square at the value.
    """
    series = series.where(np.isfinite(series.x) & np.isfinite(series.y))
    left = np.floor(np.clip(across.place(series.x), -1, columns)).astype(int) * ACROSS
    low, middle, high = (
        np.clip(up.place(series.y + way * series.bar) * UP, -9, rows * UP + 9)
        .round()
        .astype(int)
        .tolist()
        for way in (-1, 0, 1)
    )
    for x, bottom, centre, top in zip(left.tolist(), low, middle, high, strict=True):
        is_tall = top - bottom > TALLEST_BOX
        if series.is_bound:
            box = range(centre, centre + 1)  # an arrow takes one cell
        elif is_tall or top - bottom < 2:
            box = range(centre - 1, centre + 1)
        else:
            box = range(bottom, top)
        bar = range(bottom, top) if is_tall else ()
        dotted = _in_cells(series, product((x, x + 1), bar), columns, rows)
        solid = _in_cells(series, product((x, x + 1), box), columns, rows, solid=True)
        yield dotted | solid


def _bars(series: Series, across: Scale, up: Scale, columns: int, rows: int) -> Cells:
    """Each column shows the bar that covers its middle. A bar with any run in it has a dot."""
    series = series.where(series.y > 0)
    left, right = (
        np.ceil(across.place(series.x + way * series.width / 2) - 0.5).astype(int).tolist()
        for way in (-1, 1)
    )
    bottom = round(float(up.place(0)) * UP)
    tops = (up.place(series.y) * UP).round().clip(bottom + 1, rows * UP).astype(int).tolist()
    dots: list[Dot] = []
    for first, end, top in zip(left, right, tops, strict=True):
        sides = range(first * ACROSS, max(end, first + 1) * ACROSS, ACROSS)
        dots += product(sides, range(bottom, top))
    return _in_cells(series, dots, columns, rows, solid=True)


def _curve(series: Series, across: Scale, up: Scale, height: int) -> list[Dot]:
    keep = np.isfinite(series.x) & np.isfinite(series.y)
    for values, scale in ((series.x, across), (series.y, up)):
        if scale.log:
            keep &= values > 0
    order = np.flatnonzero(keep)[np.argsort(series.x[keep], kind="stable")]
    if not len(order):
        return []
    x, y = across.place(series.x[order]) * ACROSS, up.place(series.y[order]) * UP
    if x[0] == x[-1] and len(x) > 1:  # an upright line, which marks one value of x
        bottom, top = np.clip([y.min(), y.max()], -1, height + 1).round().astype(int).tolist()
        return [(int(np.clip(np.floor(x[0]), -1, 1e4)), dot) for dot in range(bottom, top)]
    # One sample in each column of dots, and the turning points, which samples could miss.
    turns = np.flatnonzero(np.diff(np.sign(np.diff(y))) != 0) + 1
    middles = np.arange(np.clip(np.ceil(x[0] - 0.5), 0, 1e4), np.clip(x[-1] - 0.5, 0, 1e4)) + 0.5
    at = np.unique(np.concatenate([middles, x[[0, -1]], x[turns]]))
    there = np.clip(np.interp(at, x, y), -1, height + 1)
    # Between two values that lie off opposite edges, nothing is known that could be drawn.
    after = np.searchsorted(x, at).clip(0, len(x) - 1)
    before = np.maximum(after - 1, 0)
    above, below = y > height, y < 0
    there[(above[before] & below[after]) | (below[before] & above[after])] = np.nan
    # Where it is steep, more samples close the gaps.
    along = np.append(0, np.cumsum(np.fmax(np.ceil(np.abs(np.diff(there))), 1)))
    samples = np.arange(along[-1] + 1)
    path = np.floor(
        [np.interp(samples, along, np.clip(at, -1, 1e4)), np.interp(samples, along, there)]
    )
    dot_x, dot_y = path[:, np.isfinite(path[1])].astype(int).tolist()
    dots = dict.fromkeys(zip(dot_x, dot_y, strict=True))  # each once, in order
    drawn, period = _DASHES.get(series.role, (1, 1))
    return [dot for n, dot in enumerate(dots) if n % period < drawn]
