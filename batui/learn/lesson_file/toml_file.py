"""A lesson file as TOML tables, and the means to collect every mistake in them."""

import re
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from batui.learn.documents import read_text
from batui.learn.lesson_file import toml_text
from sim.declarations import InputError, suggest

Value = TypeVar("Value")

LONGEST_SUBJECT = 100  # characters of a key, a title or a quantity in a message
LONGEST_PROBLEM = 600  # it leaves room for the list of all keys

_BEFORE_A_STEP = re.compile(r"^(?=[ \t]*\[\[step\]\])", re.MULTILINE)
_PLACE = re.compile(r" \(at line (\d+), column \d+\)")
# What the parser says of a backslash that it does not know, as in \lambda or \upsilon.
_ABOUT_A_BACKSLASH = ("Unescaped", "Invalid hex value", "Escaped character")
# A curly quote where a value begins, or at the end of the line.
_CURLY_QUOTE = re.compile(r"(?:^|[=\[,])\s*[“”„‘’«»]|[“”„‘’«»][\s,\]}]*$")


class TomlTable:
    """A table of the file. A mistake in it is added to `mistakes`, and the reading goes on."""

    def __init__(self, values: Mapping[str, Any], mistakes: list[str], place: str = "") -> None:
        self.values, self.mistakes, self._place = values, mistakes, place

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def complain(self, subject: str, problem: str) -> None:
        subject = _shortened(subject, LONGEST_SUBJECT)
        self.mistakes.append(f"{self._place}{subject} {_shortened(problem, LONGEST_PROBLEM)}")

    @contextmanager
    def checking(self) -> Iterator[None]:
        """An `InputError` ends the block, and is noted as a mistake."""
        try:
            yield
        except InputError as error:
            self.complain(error.parameter, error.problem)

    def read(self, key: str, parse: Callable[[str, Any], Value]) -> Value | None:
        """None if the key is missing, or if `parse` finds a mistake."""
        with self.checking():
            if key in self.values:
                return parse(key, self.values[key])
        return None

    def require(self, key: str, parse: Callable[[str, Any], Value]) -> Value | None:
        if key not in self.values:
            self.complain(key, f'is missing. Add {key} = "…"')
        return self.read(key, parse)

    def allow_only(self, keys: Collection[str], where: str) -> None:
        for key in self.values:
            if key not in keys:
                self.complain(repr(key), f"is not a key of {where}. {suggest(key.lower(), keys)}")

    def inner(self, values: Mapping[str, Any], place: str) -> "TomlTable":
        """A table within this one. Its mistakes are noted with the name of its `place`."""
        return TomlTable(values, self.mistakes, f"{self._place}{place}: ")

    def each(self, key: str, heading: str) -> list["TomlTable | None"]:
        """The tables under a heading. None stands for one that is not TOML."""
        found = self.values.get(key, [])
        if not isinstance(found, list) or not all(isinstance(x, dict | None) for x in found):
            self.complain(f"each {key}", f"must begin with the line {heading}, in double brackets.")
            return [None]
        tables: list[TomlTable | None] = []
        for number, values in enumerate(found, 1):
            if values is None:
                tables.append(None)
            else:
                tables.append(self.inner(values, name_of(key, number, values.get("title"))))
        return tables


def name_of(kind: str, number: int, title: object = None) -> str:
    """How a message names a step or a choice."""
    return f"{kind} {number}" + (f" ({_shortened(repr(title), LONGEST_SUBJECT)})" if title else "")


def _shortened(text: str, longest: int) -> str:
    """A message quotes what the author wrote, and that can be of any length."""
    if len(text) <= longest:
        return text
    return f"{text[: longest // 2]}…{text[-longest // 2 :]}"


def read_source(path: Path) -> str:
    """The text, with every kind of line end as a line feed. Raises `ValueError`."""
    text = read_text(path, "a lesson")
    # Windows' line ends gain a carriage return each time that they are converted again.
    return re.sub(r"(?<!\r)\r+\n", "\n", text).replace("\r", "\n")


def read_tables(text: str, mistakes: list[str]) -> TomlTable | None:
    """None if the top of the file cannot be read."""
    if (whole := _parse(text, [])) is not None:
        return TomlTable(whole, mistakes)
    # The parser stops at its first mistake. To find the others, it is given each step by itself.
    mistakes_before = len(mistakes)
    parts = []
    lines_before = 0
    for part in _BEFORE_A_STEP.split(text):
        parts.append(_parse(part, mistakes, lines_before))
        lines_before += part.count("\n")
    if len(mistakes) == mistakes_before:  # the parts are sound, but do not go together
        _parse(text, mistakes)
        return None
    top, *steps = parts
    if top is None:
        return None
    step_tables = [step["step"][0] if step else None for step in steps]
    return TomlTable(top | {"step": step_tables}, mistakes)


def _parse(text: str, mistakes: list[str], lines_before: int = 0) -> dict[str, Any] | None:
    """`text` is the part of the file that follows `lines_before` lines."""
    if excess := toml_text.first_excess(text):
        line, cause = excess
        mistakes.append(f"line {lines_before + line} is not TOML that batui can read: {cause}")
        return None
    try:
        return tomllib.loads(text)
    except ValueError as error:
        mistakes.append(_explain(str(error), text, lines_before))
        return None


def _explain(message: str, text: str, lines_before: int) -> str:
    """The parser's message, with the line that it is about and the likeliest remedy."""
    place = _PLACE.search(message)
    if not place:
        first = lines_before + len(text) - len(text.lstrip("\n")) + 1
        cause = _shortened(message.removesuffix(" (at end of document)"), LONGEST_SUBJECT)
        remedy = "Is a quote or a bracket left open?"
        if cause.startswith(_ABOUT_A_BACKSLASH) or re.search(r'\\"+$', text, re.MULTILINE):
            remedy += " Write a backslash twice."
        return f"the part from line {first} is not TOML ({cause}). {remedy}"
    cause = _shortened(message[: place.start()], LONGEST_SUBJECT)
    number = int(place[1])
    line = text.split("\n")[number - 1].strip(" \t")
    remedy = _remedy(cause, line)
    return f"line {lines_before + number} is not TOML ({cause}): {_quoted(line[:60])}\n{remedy}"


def _quoted(line: str) -> str:
    """As the author typed it: `repr` would double each backslash, which is the very remedy."""
    return f"'{line}'" if line.isprintable() else repr(line)


def _remedy(cause: str, line: str) -> str:
    outside = toml_text.outside_strings(line)
    if cause.startswith(_ABOUT_A_BACKSLASH) or '\\"' in outside:
        return "Write a backslash twice."
    if _CURLY_QUOTE.search(outside):
        return 'Put text between straight quotes ("), not curly ones.'
    if not line.replace("\t", "").isprintable():
        return "It holds an invisible character, such as a no-break space. Type the line again."
    if "overwrite" in cause or "twice" in cause:
        return "Give each key once, and begin each step with [[step]]."
    if re.search(r"= *[\d.]+ *%", line):
        return 'Put a percentage between quotes, as in "10%".'
    return 'Write key = "text" or key = 0.5, and put text of several lines between """.'
