"""A model's parameters in the form that the kernels read, and room for its agents.

A kernel cannot allocate, so each call gets `Rules` of its own.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.primitives.bits import as_word
from sim._kernels.primitives.lanes import LANES, zeros
from sim._kernels.primitives.streams import Coin, coin_with
from sim._streams import PURPOSES
from sim.declarations import Model

_WORDS_OF_AN_AGENT = 32 * LANES  # ample for what either kernel keeps of one


class Rules(NamedTuple):
    corrupted: int  # the origin's first bit
    hop: Coin
    flip: Coin
    has_repair: bool  # with a coin of its own
    repair: Coin
    favoured: int  # the bit that the bias prefers, or -1
    tolerance: int  # the largest random word that accepts the other bit, whose weight is exp(-2|B|)
    agents: int
    waiting: NDArray[np.int64]  # room for the agents that are not moving
    streams: NDArray[np.int64]  # and for their streams, which `by_turn` keeps apart

    @classmethod
    def of(cls, model: Model) -> "Rules":
        return cls(
            corrupted=int(model.start == "paper"),
            hop=coin_with(model.p),
            flip=coin_with(model.q),
            has_repair=model.repair is not None,
            repair=coin_with(model.q if model.repair is None else model.repair),
            favoured=int(model.bias > 0) if model.bias else -1,
            tolerance=as_word((math.ceil(math.exp(-2 * abs(model.bias)) * 2**53) << 11) - 1),
            agents=model.agents,
            waiting=zeros(model.agents * _WORDS_OF_AN_AGENT),
            streams=zeros(model.agents * PURPOSES * 4),
        )
