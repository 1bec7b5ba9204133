"""A folder of records as one table, with a row for each record."""

import csv
import io
import os
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path

from batui.learn.content.quantities import Reading
from batui.learn.documents import one_line
from batui.learn.student.record import Entry, Record, read_record

COLUMNS = ("name", "lesson", "score", "out_of", "answered", "seed", "saved", "file")
OF_A_QUESTION = ("prediction", "measured", "error", "right")
# What systems leave in folders, and tables that were gathered before.
_CLUTTER = ("__macosx", "thumbs.db", "desktop.ini", ".csv")
_MARKS = {True: 1, False: 0, None: None}  # the column "right"

Cell = str | float | None


def gather(folder: Path) -> tuple[dict[str, Record], list[str]]:
    """The records by their paths within the folder, and why each other file was left out."""
    records: dict[str, Record] = {}
    problems: list[str] = []
    for path in _files(folder, problems):
        name = one_line(path.relative_to(folder).as_posix())
        try:
            records[name] = read_record(path)
        except (ValueError, OSError) as error:
            problems.append(f"{name}: {getattr(error, 'strerror', None) or error}")
    return records, problems


def to_csv(records: Mapping[str, Record]) -> str:
    """The table, in the order of lesson, name and time. A question has its step's number."""
    steps = sorted({entry.step for record in records.values() for entry in record.entries})
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow([*COLUMNS, *(f"step{n}_{part}" for n in steps for part in OF_A_QUESTION)])
    for file in sorted(records, key=lambda file: _order(records[file])):
        record = records[file]
        entries = {entry.step: entry for entry in record.entries}
        row: list[Cell] = [as_text(record.name), as_text(record.lesson)]
        row += [record.score, len(entries), record.answered, record.seed]
        row += [_time(record.saved), as_text(file)]
        writer.writerow(row + [cell for n in steps for cell in _cells(entries.get(n))])
    return text.getvalue()


def as_text(text: str) -> str:
    """A spreadsheet takes =1+1 for a formula, and 007 for a number. After ' both stay text.

    Where semicolons separate cells, it could find a formula after one of those too.
    """
    parts = []
    for part in text.split(";"):
        is_safe = not part or part.lstrip()[:1].isalpha()
        parts.append(part if is_safe else f"'{part}")
    return ";".join(parts)


def _files(folder: Path, problems: list[str]) -> Iterator[Path]:
    """Inner folders count, since a course's website often makes one for each student."""

    def is_wanted(name: str) -> bool:
        return not (name.startswith(".") or name.lower().endswith(_CLUTTER))

    def refused(error: OSError) -> None:
        problems.append(f"{one_line(error.filename)}: {error.strerror}")

    for parent, folders, names in os.walk(folder, onerror=refused):
        folders[:] = sorted(filter(is_wanted, folders))
        paths = (Path(parent, name) for name in sorted(filter(is_wanted, names)))
        yield from filter(Path.is_file, paths)


def _order(record: Record) -> tuple[str, ...]:
    return record.lesson, record.name.casefold(), record.saved


def _time(saved: str) -> str:
    try:
        return datetime.fromisoformat(saved).isoformat()
    except ValueError:
        return as_text(saved)


def _cells(entry: Entry | None) -> list[Cell]:
    if entry is None:
        return [None] * len(OF_A_QUESTION)
    said = entry.prediction
    if entry.choice:
        said = as_text(f"choice {entry.choice}: {entry.prediction}")
    value, error = (entry.measured or Reading()).for_json().values()
    return [said, value, error, _MARKS[entry.right]]
