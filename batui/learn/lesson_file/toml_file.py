"""A lesson file as TOML tables, and the means to collect every mistake in them."""

import re
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from batui.learn.documents import read_text
from sim.declarations import InputError, suggest

Value = TypeVar("Value")

_BEFORE_A_STEP = re.compile(r"^(?=[ \t]*\[\[step\]\])", re.MULTILINE)


class TomlTable:
    """A table of the file. A mistake in it is added to `mistakes`, and the reading goes on."""

    def __init__(self, values: Mapping[str, Any], mistakes: list[str], place: str = "") -> None:
        self.values, self.mistakes, self._place = values, mistakes, place

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def complain(self, subject: str, problem: str) -> None:
        self.mistakes.append(f"{self._place}{subject} {problem}")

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
    return f"{kind} {number}" + (f" ({title!r})" if title else "")


def read_tables(path: Path, mistakes: list[str]) -> TomlTable | None:
    """None if the top of the file cannot be read."""
    try:
        text = re.sub(r"\r+\n|\r", "\n", read_text(path, "a lesson"))
    except ValueError as error:
        mistakes.append(str(error))
        return None
    if (whole := _parse(text, [])) is not None:
        return TomlTable(whole, mistakes)
    # The parser stops at its first mistake. To find the others, it is given each step by itself.
    mistakes_before = len(mistakes)
    parts = []
    lines_before = 0  # as many blank lines keep the line numbers in the parser's messages right
    for part in _BEFORE_A_STEP.split(text):
        parts.append(_parse("\n" * lines_before + part, mistakes))
        lines_before += part.count("\n")
    if len(mistakes) == mistakes_before:  # the parts are sound, but do not go together
        _parse(text, mistakes)
        return None
    top, *steps = parts
    if top is None:
        return None
    step_tables = [step["step"][0] if step else None for step in steps]
    return TomlTable(top | {"step": step_tables}, mistakes)


def _parse(text: str, mistakes: list[str]) -> dict[str, Any] | None:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        mistakes.append(_explain(str(error), text))
        return None


def _explain(message: str, text: str) -> str:
    """The parser's message, with the line that it is about and the likeliest remedy."""
    place = re.search(r" \(at line (\d+), column \d+\)", message)
    if not place:
        first = len(text) - len(text.lstrip("\n")) + 1
        cause = message.removesuffix(" (at end of document)")
        return (
            f"the part from line {first} is not TOML ({cause}). Is a quote or a bracket left open?"
        )
    line = text.split("\n")[int(place[1]) - 1].strip(" \t")
    if re.search("[“”„‘’«»]", line):
        remedy = 'Put text between straight quotes ("), not curly ones.'
    elif not line.replace("\t", "").isprintable():
        remedy = "It holds an invisible character, such as a no-break space. Type the line again."
    elif "\\" in line:
        remedy = "Write a backslash twice."
    elif "overwrite" in message or "twice" in message:
        remedy = "Give each key once, and begin each step with [[step]]."
    elif re.search(r"= *[\d.]+ *%", line):
        remedy = 'Put a percentage between quotes, as in "10%".'
    else:
        remedy = 'Write key = "text" or key = 0.5, and put text of several lines between """.'
    return f"line {place[1]} is not TOML ({message[: place.start()]}): {line[:60]!r}\n{remedy}"
