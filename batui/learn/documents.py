"""Reading the files that people bring: lessons, records and kept progress.

Every mistake is a `ValueError`, whose message is a sentence about the file.
"""

import json
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

from sim.internal import decode

MAX_BYTES = 1_000_000
LARGEST = 1e300
MOST_DIGITS = 500  # of a whole number; Python refuses to read or print one of some thousands
_WORD_PROCESSORS = (b"PK\3\4", b"{\\rtf", b"\xd0\xcf\x11\xe0", b"%PDF")
_JOINERS = "\N{ZERO WIDTH NON-JOINER}\N{ZERO WIDTH JOINER}"  # some scripts need them
_KINDS = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
    dict: "a table",
    type(None): "null",
}

Document = Mapping[str, Any]


class LaterFormat(ValueError):
    """A sound file, which a later release wrote."""


def read_text(path: Path, kind: str) -> str:
    with path.open("rb") as file:
        return text_in(read_bytes(file), kind)


def read_bytes(file: IO[bytes]) -> bytes:
    """No more than it takes to tell that the file is too large."""
    return file.read(MAX_BYTES + 1)


def text_in(data: bytes, kind: str) -> str:
    """The text of a file in any Unicode encoding. A code page is refused, and not guessed."""
    if len(data) > MAX_BYTES:
        raise ValueError(f"the file is too large for {kind}: over {MAX_BYTES:,} bytes")
    if data.startswith(_WORD_PROCESSORS):
        cause = "is a word processor's, a PDF or a ZIP archive"
        raise ValueError(f"the file {cause}, but {kind} is plain text, in UTF-8.")
    try:
        return decode(data)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        cause = "is not Unicode: it may be in an old code page, such as Windows' ANSI."
        raise ValueError(f"line {line} {cause} Save the file again as UTF-8.") from None


def to_json(name: str, version: int, content: Document, *, for_people: bool = False) -> str:
    """A document with its format's name and version. Unless `for_people`, one line of ASCII."""
    document = {"format": name, "format_version": version, **content}
    indent = 2 if for_people else None
    return json.dumps(document, ensure_ascii=not for_people, allow_nan=False, indent=indent) + "\n"


def from_json(text: str, name: str, version: int) -> Document:
    """The document, if it has this format's name and a version that is known."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats, parse_int=_whole_number)
    except (json.JSONDecodeError, RecursionError) as error:
        if name in text:
            cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
            raise ValueError(f"the file is damaged or cut short: {cause}") from None
        document = None
    if not isinstance(document, dict) or document.get("format") != name:
        raise ValueError(f"the file is not a {name}")
    found = field(document, "format_version", int)
    if found > version:
        raise LaterFormat(f"the file has format version {found}, which needs a later batui")
    return document


def field(document: object, key: str, *kinds: type | None) -> Any:
    """The value of a key, which must be of one of the kinds. The kind None allows null."""
    if not isinstance(document, dict) or key not in document:
        raise ValueError(f"the file is damaged: it has no {key!r}")
    value = document[key]
    types = [kind or type(None) for kind in kinds]
    if type(value) in (int, float):
        is_sane = abs(value) < LARGEST  # false for NaN too
        if is_sane and float in types:
            return value
        if is_sane and int in types and value == int(value):
            return int(value)
    elif type(value) in types:
        return value
    wanted = " or ".join(_KINDS[kind] for kind in types)
    # A list or a table may be nested too deeply to print.
    found = _KINDS[type(value)] if isinstance(value, list | dict) else repr(str(value)[:40])
    raise ValueError(f"the file is damaged: {key!r} must be {wanted}, not {found}")


def one_line(text: str) -> str:
    """The text on one line, with composed accents, and with no codes that steer a terminal."""
    letters = unicodedata.normalize("NFC", " ".join(text.split()))
    return "".join(each for each in letters if each.isprintable() or each in _JOINERS).strip()


def _whole_number(digits: str) -> int:
    if len(digits) > MOST_DIGITS:
        raise ValueError(f"the file is damaged: it has a number of over {MOST_DIGITS} digits")
    return int(digits)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        raise ValueError("the file is damaged: it gives a key twice")
    return document
