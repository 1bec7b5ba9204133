"""Lists that stand where one number belongs.

A value is read as the command line would read it, so p = [0, 1] is 0,1, which is 0.1.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from batui.learn.lesson_file.toml_file import name_of
from batui.text.commands import INPUTS

_NUMBERS = {
    *(name for name, each in INPUTS.items() if each.values.type in (int, float)),
    *("run", "speed", "zoom", "within", "at_least", "value"),
}


def joined_lists(table: Mapping[str, Any], place: str = "") -> Iterator[tuple[str, str]]:
    """The place and the fault of each such list, in a table of the file and in those within it."""
    for key, value in table.items():
        if key in ("compare", "solution") and isinstance(value, dict):
            yield from joined_lists(value, f"{place}{key}: ")
        elif key in ("step", "choice") and isinstance(value, list):
            for number, inner in enumerate(value, 1):
                if isinstance(inner, dict):
                    name = name_of(key, number, inner.get("title"))
                    yield from joined_lists(inner, f"{place}{name}: ")
        elif key in _NUMBERS and isinstance(value, list) and len(value) > 1:
            fault = (
                "It takes one number, and a list is run together: [0, 1] would be 0.1. "
                "To show a second value, use compare or another step."
            )
            yield f"{place}{key} is a list", fault
