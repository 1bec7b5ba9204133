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

_WORDS_OF_AN_AGENT = 32 * LANES  # more than any loop keeps of an agent that waits


class Rules(NamedTuple):
    corrupted: int  # the origin's bit at the start
    hop: Coin
    flip: Coin
    has_repair: bool  # whether repair has a coin of its own
    repair: Coin
    favoured: int  # the bit that the bias favours, or -1 without a bias
    tolerance: int  # the largest random word that accepts the other bit, whose weight is exp(-2|B|)
    agents: int
    waiting: NDArray[np.int64]  # room for the agents that are not moving
    streams: NDArray[np.int64]  # and for their streams, which `by_turn` keeps apart

    @classmethod
    def of(cls, model: Model) -> "Rules":
        if model.bias > 0:
            favoured = 1
        elif model.bias < 0:
            favoured = 0
        else:
            favoured = -1
        # The plain model compares the top 53 bits of a random word with the weight.
        weight = math.exp(-2 * abs(model.bias))
        accepting_words = math.ceil(weight * 2**53) << 11
        return cls(
            corrupted=1 if model.start == "paper" else 0,
            hop=coin_with(model.p),
            flip=coin_with(model.q),
            has_repair=model.repair is not None,
            repair=coin_with(model.q if model.repair is None else model.repair),
            favoured=favoured,
            tolerance=as_word(accepting_words - 1),
            agents=model.agents,
            waiting=zeros(model.agents * _WORDS_OF_AN_AGENT),
            streams=zeros(model.agents * PURPOSES * 4),
        )
