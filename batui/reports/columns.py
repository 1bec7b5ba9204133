"""Rows as the cells of a table. Each table only chooses its rows, their labels and its columns."""

from collections.abc import Iterable, Sequence

from batui.text.notation import UNKNOWN, limit_name, plain, tiny, value_words, vast, z_score
from sim.declarations import Model, Observable, Row

THEORIES = ("exact", "continuum", "scattered")
COLUMNS = ("runs", "t", "x", "simulated", *THEORIES, "z")


def headings(columns: Sequence[str], models: Iterable[Model]) -> list[str]:
    limit = limit_name(models)
    return [limit if column == "continuum" else column for column in columns]


def cells(row: Row, columns: Sequence[str], digits: int | None = None) -> list[str]:
    """The texts of a row in some of the `COLUMNS`. The theories have so many `digits`."""
    return [cell(row, column, digits) for column in columns]


def cell(row: Row, column: str, digits: int | None = None) -> str:
    if column == "simulated":
        return value_words(row)
    if column == "z":
        return z_score(row.z) if row.runs > 1 else UNKNOWN
    value = getattr(row, column)
    if column not in THEORIES:
        return "" if value is None else f"{value:,}"
    digits = digits or (6 if column == "exact" else 5)
    if row.is_summary:
        return vast(value, digits)
    return tiny(value, digits) if row.is_rare else plain(value, digits)


def columns_for(observables: Iterable[Observable]) -> list[str]:
    """The columns from `t` to `z` that apply to any of these."""
    wanted = {"t", "simulated", "z"}
    for observable in observables:
        wanted.update(observable.kind.theories)
        if observable.axis:
            wanted.add("x")
    return [column for column in COLUMNS if column in wanted]


def label_of(summary: str) -> str:
    """ "mean lifetime" for `mean_lifetime`."""
    return summary.replace("_", " ")
