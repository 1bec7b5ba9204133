"""Plain spellings of our symbols, for terminals and spreadsheets that lack them.

`IN_WORDS` keeps the meaning. `IN_PLACE` keeps the width, which a screen of panels needs more.
"""

import codecs
import io
import re
import sys
import unicodedata

IN_WORDS, IN_PLACE = "batui.words", "batui.place"

_WORDS = {
    **{"✓": "[ok]", "✗": "[wrong]", "≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "∝": "~"},
    **{"−": "-", "–": "-", "×": "x", "·": ".", "…": "...", "√": "sqrt ", "∫": "integral "},
    **{"⟨": "<", "⟩": ">", "∇": "nabla", "∞": "infinity", "↑": "^", "↓": "v", "→": ">", "←": "<"},
    **{"≠": "!=", "∂": "d"},
}
_SHAPES = {"✓": "+", "✗": "x", "≤": "<", "≥": ">", "▶": ">", "▼": "v", "●": "o", "•": "o", "‖": "|"}
# With the codes that break a line or reverse the order of its letters.
_CONTROL_CODES = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")


def visible(text: str, keep: str = "") -> str:
    r"""A text that cannot steer a terminal: an escape shows as \x1b. The `keep` codes stay."""
    return _CONTROL_CODES.sub(
        lambda code: code[0] if code[0] in keep else ascii(code[0])[1:-1], text
    )


def in_ascii(text: str) -> str:
    """A letter that has no plain spelling, as in a user's own text, is given by its code."""
    # Dropping every accent would misprint users' names and files, so only our own is dropped.
    text = text.replace("Schrödinger", "Schrodinger")
    text = _SUPERSCRIPTS.sub(lambda power: f"^{power[0]}", text)
    return "".join(_spell(letter) for letter in text)


def _spell(letter: str) -> str:
    plain = letter if letter in _WORDS else unicodedata.normalize("NFKC", letter)
    plain = plain.replace("\N{FRACTION SLASH}", "/")
    if plain.isascii() or plain in _WORDS:
        return _WORDS.get(plain, plain)
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK"):
        word = name.split()[-1].replace("LAMDA", "LAMBDA")
        return word.capitalize() if letter.isupper() else word.lower()
    return _shape(letter) or letter.encode("ascii", "backslashreplace").decode()


def _shape(letter: str) -> str:
    name = unicodedata.name(letter, "")
    if name.startswith("BOX"):
        return "+" if " AND " in name else "-" if "HORIZONTAL" in name else "|"
    return "." if name.startswith("BRAILLE") else "#" if "BLOCK" in name or letter == "■" else ""


def _in_place(letter: str) -> str:
    spelt = _SHAPES.get(letter) or _spell(letter)
    width = 2 if unicodedata.east_asian_width(letter) in "WF" else 1
    return ("?" if spelt[0] == "\\" else spelt[0]) * width


def use(spelling: str) -> None:
    """Spell what the encoding of standard output or standard error lacks."""
    _register(spelling)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=spelling)


def printable(text: str) -> str:
    """Spell what standard output lacks, in a user's program, whose streams we leave as they are."""
    _register(IN_WORDS)
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, IN_WORDS).decode(encoding)


def _register(spelling: str) -> None:
    def spell(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        lacking = error.object[error.start : error.end]
        spelt = in_ascii(lacking) if spelling == IN_WORDS else "".join(map(_in_place, lacking))
        return spelt, error.end

    codecs.register_error(spelling, spell)
