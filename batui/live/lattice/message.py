"""A text laid on the lattice as bits, and what the agent has made of it."""

import math
import unicodedata
from bisect import bisect
from dataclasses import dataclass
from enum import Enum, auto
from functools import lru_cache
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len

from batui.live.drawing.picture import Box, Glyphs, Tones, around
from batui.live.lattice.overlay import ColumnsForSite, Overlay
from batui.live.lattice.picture import RunPicture, bounds
from batui.live.palette import Tone
from sim import InputError, Model, Run
from sim.internal import Integers, Raster, Ruler, flat_rings

MAX_BYTES = 160
UNPRINTABLE = "□"
NO_BIT = -1  # at a site that holds no part of the message


class Fate(Enum):
    INTACT = auto()
    GARBLED = auto()
    HEALED = auto()


@dataclass(frozen=True)
class Letter:
    """Both forms are safe to print, and equally wide."""

    written: str
    now: str
    fate: Fate


class Message(Overlay):
    """UTF-8, highest bit first, centred on the origin: a row on a line, and a block in a plane.

    A finite lattice may have room for only the first `cut_to` letters.
    """

    def __init__(self, text: str, model: Model) -> None:
        self.text = text
        x_ring, y_ring = flat_rings(model)
        self.shades_lattice = x_ring is None  # It has that shade itself, and would not stand out.
        most_per_row = x_ring // 8 if x_ring else MAX_BYTES
        most_rows = y_ring or MAX_BYTES
        self._letters = first_letters(encoded(text), most_per_row * most_rows)
        self.cut_to = len(self._letters) if len(self._letters) < len(text) else None
        data = b"".join(self._letters)
        per_row = max(round(math.sqrt(len(data) / 8)), math.ceil(len(data) / most_rows))
        per_row = max(min(per_row, most_per_row), 1)
        rows = max(math.ceil(len(data) / per_row), 1)
        self._size = 8 * len(data)
        bits = np.full(8 * per_row * rows, NO_BIT, np.int8)
        bits[: self._size] = np.unpackbits(np.frombuffer(data, np.uint8))
        self.bits = bits.reshape(rows, -1)
        self.left = -4 * per_row
        self.top = -(rows // 2)
        across = Ruler(self.left, 8 * per_row, ring=x_ring)
        down = Ruler(self.top, rows, ring=y_ring)
        self._raster = Raster(across, down)
        self._run: Run | None = None  # the one that the raster knows

    def worth_showing(self, run: Run, columns_for_site: ColumnsForSite) -> Box:
        if run.model.dim == 1:  # To fit it would leave no room for digits.
            return bounds(run)
        return around(bounds(run), (self.left, -self.left - 1, self.top, -self.top))

    def tones(self, picture: RunPicture, run: Run) -> Tones:
        has_bit = self._in_bins(picture.across, picture.down) != NO_BIT
        return np.where(
            has_bit & (picture.tones == Tone.PAPER), np.uint8(Tone.SHADOW), picture.tones
        )

    def digits(self, picture: RunPicture, run: Run) -> Glyphs:
        digits = super().digits(picture, run)
        if run.model.dim <= 2:  # In a space, a digit is a count and not a bit.
            digits[self._in_bins(picture.across, picture.down) == 1] ^= 1  # "0" and "1" swap
        return digits

    def _in_bins(self, across: Ruler, down: Ruler) -> NDArray[np.int8]:
        """One of its bits for each bin of a picture, or else NO_BIT: [row, column]."""
        y, x = np.nonzero(self.bits != NO_BIT)
        row = down.bin_at(y + self.top)
        column = across.bin_at(x + self.left)
        seen = down.has(row) & across.has(column)
        bits = np.full((down.count, across.count), NO_BIT, np.int8)
        bits[row[seen], column[seen]] = self.bits[y[seen], x[seen]]
        return bits

    def letters(self, run: Run) -> list[Letter]:
        """The letters as a run has left them."""
        if run is not self._run:
            self._run = run
            self._raster = Raster(self._raster.across, self._raster.down)
        flips = run.flips
        for axis in range(2, run.model.dim):  # It lies in the plane through the origin.
            flips = np.where(run.sites[:, axis] == 0, flips, 0)
        return self.read(self._raster.total(run.sites, flips))

    def read(self, flips: Integers) -> list[Letter]:
        """The letters, given the number of flips of each of `bits`."""
        flips = flips.ravel()[: self._size]
        data = np.packbits(self.bits.ravel()[: self._size] ^ (flips & 1)).tobytes()
        letters = []
        at = 0
        for original in self._letters:
            end = at + len(original)
            now = data[at:end]
            if now != original:
                fate = Fate.GARBLED
            elif flips[8 * at : 8 * end].any():
                fate = Fate.HEALED
            else:
                fate = Fate.INTACT
            before, after = printable(original), printable(now)
            width = max(cell_len(before), cell_len(after))
            before, after = (each + " " * (width - cell_len(each)) for each in (before, after))
            letters.append(Letter(before, after, fate))
            at = end
        return letters


def encoded(text: str) -> list[bytes]:
    """The bytes of each letter of a user's text. Raises `InputError`."""
    try:
        letters = [letter.encode(errors="surrogateescape") for letter in text]
    except UnicodeEncodeError:
        raise InputError("message", "is not valid Unicode text") from None
    if (size := sum(map(len, letters))) > MAX_BYTES:
        problem = f"can take {MAX_BYTES} bytes of UTF-8, not {size:,}. Shorten it."
        raise InputError("message", problem)
    return letters


def first_letters(letters: list[bytes], room: int) -> list[bytes]:
    """As many whole letters as fit in so many bytes."""
    return letters[: bisect(list(accumulate(map(len, letters))), room)]


@lru_cache(maxsize=1_024)
def printable(data: bytes) -> str:
    """The one character that bytes spell, unless it could steer the terminal or spoil a line."""
    try:
        letter = chr(ord(data.decode()))
    except (UnicodeDecodeError, TypeError):  # not UTF-8, or not one character
        return UNPRINTABLE
    if unicodedata.category(letter).startswith("M"):
        return "◌"
    return letter if letter.isprintable() and cell_len(letter) else UNPRINTABLE
