"""Cut a terminal's input into keys, escape sequences and pastes, however the link has cut it."""

import math
import re
from enum import Enum, auto
from typing import NamedTuple

ESC = b"\x1b"
PASTE_START, PASTE_END = b"\x1b[200~", b"\x1b[201~"

# The silences after which an unfinished piece is given up.
ESCAPE_SECONDS = 0.1  # an ESC alone is then the Esc key
DOUBT_SECONDS = 0.5  # for what could as well be a key as the start of a sequence
SILENCE_SECONDS = 2.0
# Typing could keep an unfinished piece going for ever. So it also has only so long in all, and
# more for each byte, since a long paste takes its time.
LONGEST_SECONDS, SECONDS_PER_BYTE = 5.0, 0.01

_STRING = rb"(?: \][0-9] | P[0-9>!] | _G ) [^\x00-\x1f]*"  # replies of the kinds OSC, DCS and APC
_WHOLE = re.compile(
    rb"""\x1b (?:
        \[M ...             # an old terminal's mouse, in three raw bytes
      | \[\[ [A-E]          # F1 to F5 on Linux's console
      | \[ [0-9]+ \$        # a key with Shift in rxvt
      | \[ (?![M\[]) [\x20-\x3f]* [\x40-\x7e]  # CSI: most keys, the mouse, focus and replies
      | O [0-9;]* [\x40-\x7e]                  # SS3: the other keys
      | %b (?: \x07 | \x1b\\ )
    )"""
    % _STRING,
    re.VERBOSE | re.DOTALL,
)
_BEGUN = re.compile(
    rb"\x1b (?: \[M .{,2} | \[\[ | \[ [\x20-\x3f]* | O [0-9;]* | %b (?: \x1b\Z )? | [\]P_]\Z )?"
    % _STRING,
    re.VERBOSE | re.DOTALL,
)
# What may follow an ESC that was taken for the Esc key, and show that it began a sequence.
_LATE_REST = re.compile(
    rb"[\[O\]P_]\Z | \[[0-9<?ABCDFHIMOZ] | O[A-DFHP-S] | \][0-9] | P[0-9>!] | _G", re.VERBOSE
)
_MOUSE = re.compile(rb"\x1b\[<[0-9]+;-?[0-9]+;-?[0-9]+[Mm]")
_KEYS = re.compile(rb"\x1b?[^\x1b]+")  # an ESC before a key stands for Alt


class Kind(Enum):
    KEYS = auto()
    ESCAPE_KEY = auto()
    SEQUENCE = auto()
    PASTE = auto()


class Piece(NamedTuple):
    kind: Kind
    data: bytes  # a paste comes without its brackets


class Reassembler:
    """It reads neither a file nor a clock.

    An ESC that nothing follows must soon count as the Esc key. If the rest of a sequence comes
    after all, that key cannot be taken back, but the rest is still not read as keys.
    """

    def __init__(self) -> None:
        self._held = b""  # an unfinished piece
        self._began = self._heard = 0.0  # the times of its first and its latest byte
        self._follows_mouse = False  # whether it came in one read with a report of the mouse
        self._escape_key_at = -math.inf
        self._is_late = False  # whether its ESC has already been given out as a key
        self._abandoned = b""  # the start of a sequence that was given up, with no input since

    def feed(self, data: bytes, now: float) -> list[Piece]:
        """The pieces that are complete. Without data, call it at least every `ESCAPE_SECONDS`."""
        pieces = []
        if data:
            self._add(data, now)
            while self._held and (piece := self._take()):
                pieces.append(piece)
                self._began = now
                self._follows_mouse = piece.data.startswith(b"\x1b[<")
        if self._held and self._is_overdue(now):
            begun = self._held
            pieces.append(self._give_up(len(begun)))
            if pieces[-1].kind is Kind.ESCAPE_KEY:
                self._escape_key_at = now
            elif pieces[-1].kind is Kind.SEQUENCE:
                self._abandoned = begun
        return [piece for piece in pieces if piece.data]

    def _add(self, data: bytes, now: float) -> None:
        # However late it is, nobody types the very rest of a report of the mouse in one read.
        if self._abandoned and _MOUSE.match(self._abandoned + data):
            data = self._abandoned + data
        self._abandoned = b""
        if not self._held:
            self._began = now
            self._follows_mouse = False
            if now < self._escape_key_at + SILENCE_SECONDS:
                self._held = ESC
                self._is_late = True
                self._escape_key_at = -math.inf
        self._held += data
        self._heard = now
        if self._is_late and not _LATE_REST.match(self._held, 1):
            self._remove(1)

    def _take(self) -> Piece | None:
        """Remove the first piece, unless it is unfinished."""
        held = self._held
        if held.startswith(PASTE_START):
            text, end, _ = held.removeprefix(PASTE_START).partition(PASTE_END)
            if not end:
                return None
            self._remove(len(PASTE_START + text + end))
            return Piece(Kind.PASTE, text)
        if whole := _WHOLE.match(held):
            return Piece(Kind.SEQUENCE, self._remove(whole.end()))
        begun = _BEGUN.match(held)
        if begun and begun.end() == len(held):
            return None
        if begun and begun[0] != ESC:  # a byte that cannot belong to it has broken it off
            return self._give_up(begun.end())
        if keys := _KEYS.match(held):
            return Piece(Kind.KEYS, self._remove(keys.end()))
        return Piece(Kind.ESCAPE_KEY, self._remove(1))

    def _is_overdue(self, now: float) -> bool:
        if self._held == ESC:
            silence = DOUBT_SECONDS if self._follows_mouse else ESCAPE_SECONDS
        elif self._is_late and len(self._held) == 2:
            silence = DOUBT_SECONDS
        else:
            silence = SILENCE_SECONDS
        in_all = LONGEST_SECONDS + SECONDS_PER_BYTE * len(self._held)
        return now >= min(self._heard + silence, self._began + in_all)

    def _give_up(self, length: int) -> Piece:
        """Remove an unfinished piece, and keep whatever of it the user may have meant."""
        was_late = self._is_late
        begun = self._remove(length)
        if begun == ESC:
            return Piece(Kind.ESCAPE_KEY, begun)
        if begun.startswith(PASTE_START):
            return Piece(Kind.PASTE, begun.removeprefix(PASTE_START))
        if was_late:
            return Piece(Kind.KEYS, begun.removeprefix(ESC))
        return Piece(Kind.SEQUENCE, b"")

    def _remove(self, length: int) -> bytes:
        removed = self._held[:length]
        self._held = self._held[length:]
        self._is_late = False
        return removed
