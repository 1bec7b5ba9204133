"""Follow what Textual writes, to know which cells of the screen hold the picture's placeholder."""

import re
from collections import defaultdict
from collections.abc import Iterator

from rich.cells import cell_len
from textual.geometry import Region

from batui.live.drawing.grain import PICTURE_CELL

# Textual moves the cursor before each piece of a row that it writes.
_PIECE = re.compile(r"(?=\x1b\[\d+;\d+H)")
_MOVE = re.compile(r"\x1b\[(\d+);(\d+)H")
_PLACEHOLDERS = re.compile(f"({PICTURE_CELL}+)")
_NOT_PRINTED = re.compile(r"\x1b\[[\d;:]*[mH]|\x1b\]8;.*?\x1b\\|\n")  # styles, moves and links


class PictureCells:
    def __init__(self) -> None:
        self._columns: defaultdict[int, set[int]] = defaultdict(set)  # by row
        self.changes = 0  # counts the times that a cell has gained or lost the placeholder

    def forget(self) -> None:
        """Take it that no cell holds the placeholder, since all will be written again."""
        self._columns.clear()
        self.changes += 1

    def follow(self, update: str) -> str:
        """Returns what to write in place of an update of the screen.

        A cell that gains the placeholder is blanked. One that had it already is skipped, since to
        write there would wipe its pixels for a moment.
        """
        if PICTURE_CELL not in update and not any(self._columns.values()):
            return update
        return "".join(self._follow_piece(piece) for piece in _PIECE.split(update))

    def _follow_piece(self, piece: str) -> str:
        move = _MOVE.match(piece)
        if move is None:
            return piece
        row, column = int(move[1]) - 1, int(move[2]) - 1
        held = self._columns[row]
        if PICTURE_CELL not in piece and max(held, default=-1) < column:
            return piece
        parts = []
        for part in _PLACEHOLDERS.split(piece):
            columns = range(column, column + cell_len(_NOT_PRINTED.sub("", part)))
            column = columns.stop
            if not part.startswith(PICTURE_CELL):
                parts.append(part)
                if not held.isdisjoint(columns):
                    held.difference_update(columns)
                    self.changes += 1
            elif held.issuperset(columns):
                parts.append(_skip(len(columns)))
            else:
                parts += [_skip(1) if each in held else " " for each in columns]
                held.update(columns)
                self.changes += 1
        return "".join(parts)

    def rectangles(self, within: Region, widest: int, tallest: int) -> list[Region]:
        """Rectangles of at most that size, which together cover those of its cells in a region."""
        found: list[Region] = []
        above: dict[range, int] = {}  # for the runs of the row above, their places in `found`
        for row in within.line_range:
            here = {}
            for run in _runs(self._columns[row].intersection(within.column_range), widest):
                if run in above and found[above[run]].height < tallest:
                    here[run] = above[run]
                    found[here[run]] = found[here[run]].grow((0, 0, 1, 0))
                else:
                    here[run] = len(found)
                    found.append(Region(run.start, row, len(run), 1))
            above = here
        return found


def _skip(cells: int) -> str:
    return f"\x1b[{cells}C"


def _runs(columns: set[int], longest: int) -> Iterator[range]:
    """The columns, as runs of neighbours."""
    run = range(0)
    for column in sorted(columns):
        if run and column == run.stop and len(run) < longest:
            run = range(run.start, column + 1)
        else:
            if run:
                yield run
            run = range(column, column + 1)
    if run:
        yield run
