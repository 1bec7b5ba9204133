"""Short tables for people, as plain text and as HTML."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from batui.text.spelling import printable, visible

WIDTH = 80


@dataclass(frozen=True)
class Table:
    """The first of the `rows` names the columns. The `notes` are sentences to go under it.

    An `answer` stands above it all. A `command` comes last, and is never wrapped, so that it can be
    copied.
    """

    heading: str
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    answer: str = ""
    command: str = ""

    def lines(self) -> list[str]:
        notes = ["", *wrap(self.notes)] if self.notes else []
        answer = [*wrap([self.answer]), ""] if self.answer else []
        command = [f"  {self.command}"] if self.command else []
        return [*answer, *wrap([self.heading]), "", *align(self.rows), *notes, *command]

    def html(self) -> str:
        def row(tag: str, cells: Sequence[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        header, *body = self.rows
        answer = f"<p>{escape(self.answer)}</p>" if self.answer else ""
        command = f"<pre>{escape(self.command)}</pre>" if self.command else ""
        return (
            f"<div>{answer}<p><strong>{escape(self.heading)}</strong></p>"
            f"<table><thead>{row('th', header)}</thead>"
            f"<tbody>{''.join(row('td', cells) for cells in body)}</tbody></table>"
            f"{''.join(f'<p>{escape(note)}</p>' for note in self.notes)}{command}</div>"
        )


class Printed:
    """What prints as a table: at a prompt, and as HTML in a notebook."""

    def _table(self) -> Table:
        raise NotImplementedError

    def __repr__(self) -> str:
        return printable("\n".join(self._table().lines()))

    def _repr_html_(self) -> str:
        return self._table().html()


def spread(count: int, most: int) -> list[int]:
    """At most so many of the indices below `count`, evenly spread, with the first and the last."""
    return sorted({round(k * (count - 1) / (most - 1)) for k in range(most)}) if count else []


def wrap(sentences: Sequence[str]) -> list[str]:
    return [
        line for s in sentences for line in textwrap.wrap(visible(s), WIDTH, break_on_hyphens=False)
    ]


def align(rows: Sequence[Sequence[str]]) -> list[str]:
    """Columns as far apart as the width allows. Unlike a Rich table, it never cuts a number."""
    rows = [[visible(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    gap = " " * min(4, max(1, (WIDTH - sum(widths)) // (len(widths) - 1)))
    return [
        gap.join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    ]
