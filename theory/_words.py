"""An error-correcting code, and which sites of a memory make up each of its words."""

import re
from dataclasses import dataclass
from typing import Any

_NAMED_CODES = {"secded": "72/1", "triple": "3/1", "rs": "255x8/16"}


@dataclass(frozen=True)
class CodeLayout:
    """Site i is in symbol j = i // S, and symbol j is in word (j // ND)·D + j mod D."""

    symbols: int  # N, in each word
    bits: int  # S, in each symbol
    corrects: int  # E, the bad symbols that a word survives
    interleave: int  # D
    sites: int  # in the whole memory

    @classmethod
    def parse(cls, code: object, interleave: int, sites: int) -> "CodeLayout":
        text = str(code).strip().lower()
        match = re.fullmatch(r"(\d+)(?:x(\d+))?/(\d+)", _NAMED_CODES.get(text, text))
        if match is None:
            raise ValueError(f"code must be N/E, NxS/E, secded, triple or rs, not {code!r}")
        words = cls(int(match[1]), int(match[2] or 1), int(match[3]), interleave, sites)
        if words.bits < 1 or words.corrects >= words.symbols:
            raise ValueError(f"code must have S of at least 1 and E below N, not {code!r}")
        if words.group > sites:
            raise ValueError(
                f"size gives {sites} sites, but one group of words needs {words.group}"
            )
        return words

    @property
    def code(self) -> str:
        if self.bits == 1:
            return f"{self.symbols}/{self.corrects}"
        return f"{self.symbols}x{self.bits}/{self.corrects}"

    @property
    def length(self) -> int:
        """The number of bits in a word."""
        return self.symbols * self.bits

    @property
    def group(self) -> int:
        """The number of sites that D interleaved words fill."""
        return self.length * self.interleave

    @property
    def data_sites(self) -> int:
        """The sites from this number on, after the last whole group, hold no data."""
        return self.sites - self.sites % self.group

    @property
    def count(self) -> int:
        """The number of words."""
        return self.data_sites // self.length

    def word_of(self, symbol: Any) -> Any:
        """The word of a symbol, or of each in an array."""
        group = symbol // (self.symbols * self.interleave)
        return group * self.interleave + symbol % self.interleave
