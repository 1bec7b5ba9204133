"""The random-bit limit: how fast a walk could go if it only had to draw its random words."""

import time

from sim import Model
from sim._kernels.jit import call, inline
from sim._kernels.lanes import LANES, Lanes, lane_numbers, total
from sim._kernels.streams import draw, open_stream
from sim._streams import DIRECTIONS

_DRAWS = 10_000_000


@inline
def _drain(run: Lanes, draws: int) -> int:
    stream, mixed = draw(open_stream(1, run, 0, DIRECTIONS))
    for _ in range(draws):
        stream, word = draw(stream)
        mixed ^= word  # so that the compiler cannot drop the work
    return total(mixed)


def _draw_words(draws: int, in_lanes: bool) -> int:
    return _drain(lane_numbers(), draws) if in_lanes else _drain(0, draws)


def words_per_second(in_lanes: bool) -> float:
    """Of one stream, or of a stream in each lane."""
    call(_draw_words, 1, in_lanes)
    began = time.process_time()
    call(_draw_words, _DRAWS, in_lanes)
    return _DRAWS * (LANES if in_lanes else 1) / (time.process_time() - began)


def steps_per_word(model: Model) -> float:
    """At p = 1, leaving out the rare redraws."""
    words_per_hand = {1: 1, 2: 2}.get(model.dim, 4) + (2 if model.q < 1 else 0)
    return 64 / words_per_hand
