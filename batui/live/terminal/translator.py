"""From the pieces of a terminal's input to Textual's events."""

import codecs

from textual import events
from textual._xterm_parser import XTermParser
from textual.message import Message

from batui.live.graphics.abilities import is_answer
from batui.live.graphics.app import Answer
from batui.live.terminal.sequences import Kind, Piece

LONGEST_KNOWN = 32  # bytes: Textual reads a longer sequence as keys
_FOCUS_REPORT = "\x1b[I"


class Translator:
    """Turns whole pieces of input into Textual's events. An unknown sequence gives none."""

    def __init__(self) -> None:
        self._parser = XTermParser()
        self._decode = codecs.getincrementaldecoder("utf-8")("ignore").decode

    def translate(self, piece: Piece) -> list[Message]:
        match piece.kind:
            case Kind.ESCAPE_KEY:
                return [events.Key("escape", "\x1b")]
            case Kind.PASTE:
                return [events.Paste(piece.data.decode(errors="ignore").replace("\0", ""))]
            case Kind.KEYS:
                text = self._decode(piece.data)
                return list(self._parser.feed(text)) if text else []
            case Kind.SEQUENCE:
                return self._of_sequence(piece.data)

    def tick(self) -> list[Message]:
        """Textual gives a key with Alt only after a pause."""
        return list(self._parser.tick())

    def _of_sequence(self, sequence: bytes) -> list[Message]:
        if is_answer(text := sequence.decode("ascii", "replace")):
            return [Answer(text)]
        if len(sequence) > LONGEST_KNOWN or not sequence.startswith((b"\x1b[", b"\x1bO")):
            return []
        found = list(self._parser.feed(text))
        # The parser holds on to a sequence that it does not know, and would later give it as keys.
        # Another sequence makes it do that now, and all that comes of the two is dropped.
        list(self._parser.feed(_FOCUS_REPORT))
        return found
