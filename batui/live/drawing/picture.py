"""What is seen of a lattice, with no word on characters or pixels."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim import Model
from sim.internal import Integers, Ruler, flat_places

Tones = NDArray[np.uint8]  # each is a `Tone`
Counts = NDArray[np.int64]
Glyphs = NDArray[np.uint32]  # each is the number of a character
Box = tuple[int, int, int, int]  # the least and greatest x, then y


class Sign(Enum):
    """What a mark stands for."""

    TRAIL = auto()  # an agent was here a little while ago
    ORIGIN = auto()
    AGENT = auto()
    SCRUBBED = auto()  # the latest scrub cleaned this bit
    LOST = auto()  # a clean bit of a lost word
    FATAL = auto()  # a corrupted bit of a lost word


class Mark(NamedTuple):
    """A sign at a place on the rulers of a picture. It may lie out of view."""

    sign: Sign
    x: int
    y: int
    age: int = 0  # along a trail, from 0 for the newest mark


@dataclass(frozen=True, eq=False, kw_only=True)
class LatticePicture:
    """A tone for each bin of two rulers, and marks over them. A later mark covers an earlier one.

    Where a ruler has a `ring`, the edges at its `ring_ends` are joined.
    """

    across: Ruler
    down: Ruler
    tones: Tones  # [row, column]
    marks: Sequence[Mark] = ()


def around(*boxes: Box) -> Box:
    """The smallest box that holds them all."""
    lefts, rights, tops, bottoms = zip(*boxes, strict=True)
    return min(lefts), max(rights), min(tops), max(bottoms)


def box_of(sites: Integers, model: Model) -> Box:
    """Of the places of `sites`, which is [site, axis]."""
    x, y = flat_places(sites, model)
    return int(x.min()), int(x.max()), int(y.min()), int(y.max())


def marks_at(sites: Integers, model: Model, sign: Sign) -> list[Mark]:
    """A mark at each of `sites`, which is [site, axis]."""
    x, y = flat_places(sites, model)
    return [Mark(sign, *place) for place in zip(x.tolist(), y.tolist(), strict=True)]
