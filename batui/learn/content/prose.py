"""A lesson's text. Only {quantities} and `keys` mean anything: all else is shown as it stands.

A blank line ends a paragraph. A line that is indented, or begins with "- ", starts a new line.
"""

import re
import textwrap
import unicodedata
from dataclasses import dataclass

from rich.console import Console
from rich.text import Text

from batui.learn.content.quantities import Quantity, Readings
from batui.live import clicks
from sim import InputError

WAITING = "…"
_BRACES = re.compile(r"(\{\{|\}\}|\{[^{}]*\}|[{}])")
_FORMULA = re.compile(r" [=±≈×∝−/] ")
_GLUE = "\ue000"  # stands in for a space at which a line must not break


@dataclass(frozen=True)
class Prose:
    parts: tuple[str | Quantity, ...]

    @classmethod
    def parse(cls, key: str, text: str) -> "Prose":
        """Raises `InputError`."""
        parts: list[str | Quantity] = []
        for number, part in enumerate(_BRACES.split(_reflow(printable(key, text)))):
            if number % 2 == 0:  # plain text and braces take turns
                parts.append(part)
            elif part in ("{{", "}}"):
                parts.append(part[0])
            elif len(part) == 1:
                raise InputError(key, f"has a lone {part}. For the sign itself, write {part * 2}.")
            else:
                parts.append(Quantity.parse(part[1:-1]))
        return cls(tuple(parts))

    @property
    def quantities(self) -> list[Quantity]:
        return [part for part in self.parts if isinstance(part, Quantity)]

    @property
    def keys(self) -> list[str]:
        """What stands between backticks."""
        text = "".join(part for part in self.parts if isinstance(part, str))
        return text.split("`")[1::2]

    def filled(self, readings: Readings, number: str = "", key: str = "") -> Text:
        """With its quantities in the style `number`, and its keys in the style `key`."""
        text = Text()
        in_key = False
        for part in self.parts:
            if isinstance(part, Quantity):
                text.append(str(readings.get(part.written, WAITING)), number)
                continue
            for count, piece in enumerate(part.split("`")):
                if count > 0:  # a backtick came before this piece
                    in_key = not in_key
                text += clicks.keys(piece, key) if in_key else Text(piece)
        return text


def printable(key: str, text: str) -> str:
    """The text, with composed accents. A control code could steer the terminal, and is refused."""
    for letter in text:
        if letter not in "\n\t" and unicodedata.category(letter) in ("Cc", "Zl", "Zp"):
            remedy = "Remove it, or write a backslash twice if one was meant."
            raise InputError(key, f"holds the control code {letter!r}. {remedy}")
    return unicodedata.normalize("NFC", text).expandtabs(4)


def wrap(text: Text, console: Console, width: int, lead: Text | None = None) -> list[Text]:
    """Lines of at most `width` cells.

    The first begins with the `lead`, and the others are indented to match. Without a lead, the
    same is done for each paragraph that begins with a dash or an indent.
    """
    lines = []
    for paragraph in text.split("\n", allow_blank=True):
        margin = lead or Text()
        if lead is None and (indent := re.match(r"- | +", paragraph.plain)):
            margin = Text(indent[0][:2].replace("-", "•"))
            paragraph = paragraph[indent.end() :]
        paragraph.plain = _FORMULA.sub(lambda found: found[0].replace(" ", _GLUE), paragraph.plain)
        for line in paragraph.wrap(console, max(1, width - margin.cell_len)):
            line.plain = line.plain.replace(_GLUE, " ")
            lines.append(Text.assemble(margin, line))
            margin = Text(" " * margin.cell_len)
        if lead:
            lead = margin  # it is blank by now, so the lead appears only once
    return lines


def _reflow(text: str) -> str:
    """Join the lines of each paragraph, since the author's editor is wider than the page."""
    paragraphs = []
    for paragraph in re.split(r"\n\s*\n", textwrap.dedent(text).strip("\n")):
        lines: list[str] = []
        for line in paragraph.splitlines():
            if not lines or _starts_new_line(line, lines[-1]):
                lines.append(line.rstrip())
            else:
                lines[-1] += " " + line.strip()
        paragraphs.append("\n".join(lines))
    return "\n\n".join(paragraphs).rstrip()


def _starts_new_line(line: str, previous: str) -> bool:
    if line.startswith("- "):
        return True
    if previous.startswith("- "):  # an item of a list goes on, even if its next line is indented
        return False
    return line.startswith(" ") or previous.startswith(" ")
