"""Error-correcting codes, and where their words lie in a finite memory."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

from sim.declarations.checks import InputError
from sim.declarations.distance import least_distance

NAMED_CODES = {"secded": "72/1", "triple": "3/1", "rs": "255x8/16"}
LONGEST_WORD = 2**16  # bits
_CODE = re.compile(r"(\d{1,9})(?:[x×*](\d{1,9}))?/(\d{1,9})", re.ASCII)


def check_code(name: str, given: object) -> str:
    """The standard text of a code: N/E, or NxS/E where a symbol has several bits."""
    symbols, bits, corrects = _numbers(name, given)
    text = f"{symbols}/{corrects}" if bits == 1 else f"{symbols}x{bits}/{corrects}"
    if not 1 <= symbols * bits <= LONGEST_WORD:
        problem = f"needs words of 1 to {LONGEST_WORD:,} bits, and {text} has {symbols * bits:,}"
        raise InputError(name, problem)
    if corrects >= symbols:
        raise InputError(
            name,
            f"cannot correct {corrects:,} of {symbols:,} symbols. The length of a word comes "
            "first, and must be the larger number, as in 72/1.",
        )
    return text


def _numbers(name: str, given: object) -> tuple[int, int, int]:
    text = "".join(given.lower().split()) if isinstance(given, str) else ""
    if not (found := _CODE.fullmatch(NAMED_CODES.get(text, text))):
        raise InputError(
            name,
            f"cannot be {given!r}. Write N/E for words of N bits of which E can be corrected, "
            f"NxS/E for N symbols of S bits, or one of {', '.join(NAMED_CODES)}.",
        )
    return int(found[1]), int(found[2] or 1), int(found[3])


class _Coded(Protocol):
    """What `CodeLayout` reads of a `Model`."""

    @property
    def code(self) -> str | None: ...
    @property
    def interleave(self) -> int: ...
    @property
    def rings(self) -> tuple[int | None, ...]: ...


@dataclass(frozen=True)
class CodeLayout:
    """The words of a code in a memory. Its site (x, y, …) has the number x + L·y + ….

    Consecutive sites make a symbol, and consecutive symbols go to the words of a *group* in turn.
    Sites after the last whole group hold no data. With code 3x2/1 and an interleave of 2:

        site     0  1  2  3  4  5  6  7  8  9 10 11 12 13
        symbol   0  0  1  1  2  2  3  3  4  4  5  5  6  6
        word     0  0  1  1  0  0  1  1  0  0  1  1  2  2

    A run's coordinates count from the site on which it starts. `seen_from` gives the layout whose
    `number` and `coordinates` are in those terms.
    """

    symbols: int  # N, in a word
    bits: int  # S, in a symbol
    corrects: int  # E, the most bad symbols that a word can have and still be read
    interleave: int  # D, the words in a group
    shape: tuple[int, ...]  # the sites along each axis
    origin: int = 0  # the number of the site whose coordinates are all 0

    @classmethod
    def of(cls, model: _Coded) -> "CodeLayout | None":
        if model.code is None:
            return None
        shape = tuple(ring for ring in model.rings if ring)
        return cls(*_numbers("code", model.code), model.interleave, shape)

    def seen_from(self, origin: int) -> "CodeLayout":
        return replace(self, origin=origin)

    @property
    def sites(self) -> int:
        return math.prod(self.shape)

    @property
    def group_sites(self) -> int:
        return self.symbols * self.bits * self.interleave

    @property
    def data_sites(self) -> int:
        return self.sites - self.sites % self.group_sites

    @property
    def count(self) -> int:
        return self.data_sites // (self.symbols * self.bits)

    @property
    def least_distance(self) -> int | None:
        """The fewest jumps from a symbol to another of its word. None if a word has just one."""
        return least_distance(self.shape, self.symbols, self.bits, self.interleave)

    def number(self, coordinates: Any) -> Any:
        """The number of the site with these coordinates, or of each of an array [site, axis]."""
        if hasattr(coordinates, "T"):
            coordinates = coordinates.T.astype("int64")
        axes = zip(coordinates, self._axes, strict=True)
        return sum((x + shift) % ring * stride for x, (ring, stride, shift) in axes)

    def coordinates(self, numbers: Any) -> Any:
        """The inverse of `number`: [site, axis], from 0 upwards on each ring."""
        import numpy as np  # `batui --help` imports this module, and must not wait for NumPy

        numbers = np.asarray(numbers, np.int64)
        columns = [(numbers // stride - shift) % ring for ring, stride, shift in self._axes]
        return np.stack(columns, axis=-1)

    @cached_property
    def _axes(self) -> list[tuple[int, int, int]]:
        """For each axis: its length, what a step adds to a number, and the origin's place on it."""
        strides = [math.prod(self.shape[:axis]) for axis in range(len(self.shape))]
        return [
            (ring, stride, self.origin // stride % ring)
            for ring, stride in zip(self.shape, strides, strict=True)
        ]

    def symbol_of(self, site: Any) -> Any:
        """The symbol that holds the site with this number, or each of an array of numbers."""
        return site // self.bits

    def word_of(self, site: Any) -> Any:
        """Its word, or -1 for a site that holds no data."""
        word = site // self.group_sites * self.interleave + self.symbol_of(site) % self.interleave
        return (word + 1) * (site < self.data_sites) - 1

    def place_of(self, site: Any) -> Any:
        """Its place among the bits of its word, which have the places 0, 1, 2, …"""
        symbol = site // (self.bits * self.interleave) % self.symbols
        return symbol * self.bits + site % self.bits

    def site_at(self, word: Any, place: Any) -> Any:
        """The number of the site that has this word and this place. They may be arrays."""
        group, turn = divmod(word, self.interleave)
        symbol, bit = divmod(place, self.bits)
        return ((group * self.symbols + symbol) * self.interleave + turn) * self.bits + bit
