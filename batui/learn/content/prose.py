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
            if number % 2 == 0:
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
        return "".join(part for part in self.parts if isinstance(part, str)).split("`")[1::2]

    def filled(self, readings: Readings, number: str = "", key: str = "") -> Text:
        """With its quantities in the style `number`, and its keys in the style `key`."""
        text, in_key = Text(), False
        for part in self.parts:
            if isinstance(part, Quantity):
                text.append(str(readings.get(part.written, WAITING)), number)
                continue
            for count, piece in enumerate(part.split("`")):
                in_key ^= count > 0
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
    """Lines of at most `width` cells. They hang beside a `lead`, a dash or an indent."""
    lines = []
    for paragraph in text.split("\n", allow_blank=True):
        first = lead or Text()
        if lead is None and (indent := re.match(r"- | +", paragraph.plain)):
            first, paragraph = Text(indent[0][:2].replace("-", "•")), paragraph[indent.end() :]
        paragraph.plain = _FORMULA.sub(lambda found: found[0].replace(" ", _GLUE), paragraph.plain)
        for line in paragraph.wrap(console, max(1, width - first.cell_len)):
            line.plain = line.plain.replace(_GLUE, " ")
            lines.append(Text.assemble(first, line))
            first = Text(" " * first.cell_len)
        lead = lead and first
    return lines


def _reflow(text: str) -> str:
    """Join the lines of each paragraph, since the author's editor is wider than the page."""
    paragraphs = []
    for paragraph in re.split(r"\n\s*\n", textwrap.dedent(text).strip("\n")):
        lines: list[str] = []
        for line in paragraph.splitlines():
            in_item = lines and lines[-1].startswith("- ")
            indented = not in_item and (line.startswith(" ") or (lines and lines[-1][:1] == " "))
            if not lines or indented or line.startswith("- "):
                lines.append(line.rstrip())
            else:
                lines[-1] += " " + line.strip()
        paragraphs.append("\n".join(lines))
    return "\n\n".join(paragraphs).rstrip()
