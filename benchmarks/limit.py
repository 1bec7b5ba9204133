"""The random-bit limit: how fast a walk could go if it only had to draw its random words."""

import time

from sim import Model
from sim._kernels.compiler.jit import call
from sim._kernels.primitives.streams import draw, open_stream
from sim._streams import DIRECTIONS

_DRAWS = 10_000_000


def _draw_words(draws: int) -> int:
    stream, mixed = draw(open_stream(1, 0, 0, DIRECTIONS))
    for _ in range(draws):
        stream, word = draw(stream)
        mixed ^= word  # so that the compiler cannot drop the work
    return mixed


def words_per_second() -> float:
    call(_draw_words, 1)
    began = time.process_time()
    call(_draw_words, _DRAWS)
    return _DRAWS / (time.process_time() - began)


def steps_per_word(model: Model) -> float:
    """At p = 1, leaving out the rare redraws, and the proposals that a bias refuses."""
    coins = [chance for chance in (model.q, model.repair) if chance is not None and chance < 1]
    words_for_directions = model.dim if model.dim <= 2 else 4
    return 64 / (words_for_directions + 2 * len(coins))
