"""The data of figures, as CSV."""

import csv
import io
import math
from collections.abc import Iterator, Sequence
from string import ascii_lowercase

import numpy as np

from batui.figures.description import Board, Figure

COLUMNS = ("panel", "series", "role", "group", "x", "y", "error", "z")


def as_csv(panels: Sequence[Figure | Board]) -> str:
    """A row for each point, even one that a log axis cannot show. Panels are named a, b, c, …."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for index, panel in enumerate(panels):
        rows = _board_rows(panel) if isinstance(panel, Board) else _figure_rows(panel)
        writer.writerows([ascii_lowercase[index], *row] for row in rows)
    return text.getvalue()


def _board_rows(board: Board) -> Iterator[list[object]]:
    for label, sites in (("path", board.path), ("corrupted", board.corrupted)):
        for x, y in sites.tolist():
            yield [label, "run", 0, x, y, "", ""]


def _figure_rows(figure: Figure) -> Iterator[list[object]]:
    for series in figure.series:
        unknown = np.full(len(series.x), np.nan)
        errors = unknown if series.error is None else series.error
        scores = unknown if series.z is None else series.z
        for x, y, error, z in zip(series.x, series.y, errors, scores, strict=True):
            if math.isfinite(x) and math.isfinite(y):
                cells = [_cell(value) for value in (x, y, error, z)]
                yield [series.label, series.role.name.lower(), series.group, *cells]


def _cell(value: float) -> str:
    return f"{value:.12g}" if math.isfinite(value) else ""
