"""What can be learnt from the text of a TOML file without parsing it, in linear time."""

import re
from collections.abc import Iterator

from batui.learn.documents import MOST_DIGITS

DEEPEST = 16  # brackets within brackets, or parts of a dotted key; a lesson needs at most 4

# A string that is left open ends with its line, or with the file if it may have several lines.
_TOKEN = re.compile(
    "|".join(
        [
            r"#.*",
            r'"""(?:[^"\\]+|\\[\s\S]|"(?!""))*"{0,5}',
            r"'''(?:[^']+|'(?!''))*'{0,5}",
            r'"(?:[^"\\\n]+|\\.)*(?P<closed>")?',
            r"'[^'\n]*'?",
            r"""[^\s#"'\[\]{}=,]+""",  # a number, or a key without quotes
            r"[\[\]{}=,\n]",
        ]
    )
)
_WHOLE_NUMBER = re.compile(r"[-+]?(?:0[xob])?[0_]*([0-9a-fA-F_]*)")


def tokens(text: str) -> Iterator[tuple[int, str]]:
    """Each comment, string, word, sign and line end, after the number of its first line."""
    line = 1
    for match in _TOKEN.finditer(text):
        yield line, match[0]
        line += match[0].count("\n")


def outside_strings(line: str) -> str:
    """A line without its comment, and without what stands between a pair of double quotes."""

    def emptied(token: re.Match[str]) -> str:
        if token["closed"]:
            return '""'
        return "" if token[0].startswith("#") else token[0]

    return _TOKEN.sub(emptied, line)


def first_excess(text: str) -> tuple[int, str] | None:
    """The line and the cause of the first thing that must not reach the parser.

    The parser needs gigabytes for a key of many parts. What is nested deeply, or has thousands of
    digits, cannot even be printed in a message.
    """
    depth = 0
    parts = 1
    for line, token in tokens(text):
        if token in ("[", "{"):
            depth += 1
        elif token in ("]", "}"):
            depth -= 1
        if token in ("[", "{", "]", "}", "=", ",", "\n"):
            parts = 1
        elif not token.startswith(("#", '"', "'")):
            parts += token.count(".")
        if depth > DEEPEST:
            return line, f"its brackets are nested more than {DEEPEST} deep."
        if parts > DEEPEST:
            return line, f"it has a key of more than {DEEPEST} parts, or text without quotes."
        if (number := _WHOLE_NUMBER.match(token)) and len(number[1]) > MOST_DIGITS:
            return line, f"it has a number of more than {MOST_DIGITS} digits."
    return None
