"""Walks through one period between scrubs, sorted by how near they are to losing the data.

Each row of the memory holds whole groups, so a word lies along one row. A walk's bin tells of the
word that it could ruin in the fewest jumps: how many bad symbols that has, and how far away its
next good symbol is. Any bins would be unbiased. These make the error small.

    entry   0     1 …                      then, for each corrupted bit
            used  the agent's coordinates  its coordinates, and the `FIELDS` below
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.primitives.bits import times_high, unsigned
from sim._kernels.rare.damage import step_on_ring
from sim._kernels.rare.splitting import (
    FLIP,
    STAY,
    USED,
    Population,
    Walk,
    copy_walk,
    new_population,
)
from sim.declarations import CodeLayout, Model
from sim.declarations.rare import farthest_symbol

AGENT = 1
LOST, CLEAN, DAMAGED = range(3)  # bins. From the last on, there is one for each count and distance.
# The word's number within its row, and its bad symbols. Then the first x of this bit's symbol, and
# of the word's symbols before and after it, or NONE for one that is bad or does not exist.
WORD, BAD, SYMBOL, BEFORE, AFTER, FIELDS = range(6)
NONE = -1


@inline_methods
class LossWalks(NamedTuple):
    rings: NDArray[np.int64]
    bits: int  # in a symbol
    spacing: int  # sites from a symbol to the next of its word
    group_sites: int
    corrects: int
    farthest: int
    trial: Walk  # in which a move is tried out
    first_bin: int = CLEAN

    def start_walk(self, walk: Walk, fraction: int) -> None:
        """Anywhere along a row, since that is where the agent is after many periods."""
        walk[USED] = AGENT + len(self.rings)
        for axis in range(len(self.rings)):
            walk[AGENT + axis] = 0
        walk[AGENT] = times_high(fraction, self.rings[0])

    def is_on_corrupted(self, walk: Walk, turn: int) -> bool:
        return _bit_under_agent(self, walk) != NONE

    def bin_after(self, walk: Walk, move: int, direction: int, is_on_corrupted: bool) -> int:
        copy_walk(walk, self.trial)
        _make(self, self.trial, move, direction)
        return _bin_of(self, self.trial)

    def make_move(self, walk: Walk, turn: int, move: int, direction: int) -> None:
        _make(self, walk, move, direction)


@inline
def _make(rules: LossWalks, walk: Walk, move: int, direction: int) -> None:
    if move == FLIP:
        _flip(rules, walk)
    if move != STAY:
        axis = direction >> 1
        walk[AGENT + axis] = step_on_ring(walk[AGENT + axis], direction, rules.rings[axis])


@inline
def _bits(rules: LossWalks, walk: Walk) -> range:
    """The first entry of each corrupted bit."""
    return range(AGENT + len(rules.rings), walk[USED], len(rules.rings) + FIELDS)


@inline
def _rows_apart(rules: LossWalks, walk: Walk, bit: int) -> int:
    """The jumps from the agent's row to that of a bit."""
    jumps = 0
    for axis in range(1, len(rules.rings)):
        apart = abs(walk[unsigned(bit + axis)] - walk[AGENT + axis])
        jumps += min(apart, rules.rings[axis] - apart)
    return jumps


@inline
def _bit_under_agent(rules: LossWalks, walk: Walk) -> int:
    for bit in _bits(rules, walk):
        if walk[unsigned(bit)] == walk[AGENT] and _rows_apart(rules, walk, bit) == 0:
            return bit
    return NONE


@inline
def _flip(rules: LossWalks, walk: Walk) -> None:
    dim, x = len(rules.rings), walk[AGENT]
    word = x - x % rules.group_sites + x % rules.spacing // rules.bits
    symbol = x - x % rules.bits
    bit = _bit_under_agent(rules, walk)
    if bit != NONE:  # it is restored, and the last bit takes its place
        walk[USED] -= dim + FIELDS
        for entry in range(dim + FIELDS):
            walk[bit + entry] = walk[walk[USED] + entry]
        if not _is_bad(rules, walk, symbol):
            _recount(rules, walk, word, symbol, -1)
        return
    bad_symbols = _recount(rules, walk, word, symbol, 0 if _is_bad(rules, walk, symbol) else 1)
    before = _symbol_beside(rules, symbol, -rules.spacing)
    after = _symbol_beside(rules, symbol, rules.spacing)
    bit = walk[USED]
    for axis in range(dim):
        walk[bit + axis] = walk[AGENT + axis]
    walk[bit + dim + WORD], walk[bit + dim + SYMBOL] = word, symbol
    walk[bit + dim + BAD] = bad_symbols
    walk[bit + dim + BEFORE] = NONE if _is_bad(rules, walk, before) else before
    walk[bit + dim + AFTER] = NONE if _is_bad(rules, walk, after) else after
    walk[USED] += dim + FIELDS


@inline
def _is_bad(rules: LossWalks, walk: Walk, symbol: int) -> bool:
    """Of a symbol in the agent's row."""
    for bit in _bits(rules, walk):
        is_like = walk[unsigned(bit + len(rules.rings) + SYMBOL)] == symbol
        if is_like and _rows_apart(rules, walk, bit) == 0:
            return True
    return False


@inline
def _recount(rules: LossWalks, walk: Walk, word: int, symbol: int, change: int) -> int:
    """Tell the bits of a word in the agent's row that a symbol has gone bad (+1) or good (-1).

    Return the word's bad symbols after a change of 0 or +1.
    """
    dim, bad_symbols = len(rules.rings), change
    before = _symbol_beside(rules, symbol, -rules.spacing)
    after = _symbol_beside(rules, symbol, rules.spacing)
    target = symbol if change < 0 else NONE
    for bit in _bits(rules, walk):
        if walk[unsigned(bit + dim + WORD)] == word and _rows_apart(rules, walk, bit) == 0:
            walk[bit + dim + BAD] += change
            bad_symbols = walk[bit + dim + BAD]
            if walk[bit + dim + SYMBOL] == before:
                walk[bit + dim + AFTER] = target
            if walk[bit + dim + SYMBOL] == after:
                walk[bit + dim + BEFORE] = target
    return bad_symbols


@inline
def _symbol_beside(rules: LossWalks, symbol: int, shift: int) -> int:
    """A word has two ends, unless its group is the whole ring."""
    if rules.group_sites == rules.rings[0]:
        return (symbol + shift) % rules.group_sites
    is_in_group = 0 <= symbol % rules.group_sites + shift < rules.group_sites
    return symbol + shift if is_in_group else NONE


@inline
def _jumps_along(rules: LossWalks, x: int, symbol: int) -> int:
    """From x to the nearest bit of a symbol, the shorter way round."""
    ring = int(rules.rings[0])
    past = x - symbol if x >= symbol else x - symbol + ring
    return max(min(past - rules.bits + 1, ring - past), 0)


@inline
def _bin_of(rules: LossWalks, walk: Walk) -> int:
    dim, fewest_jumps, number = len(rules.rings), 2**62, CLEAN
    for bit in _bits(rules, walk):
        bad_symbols = walk[unsigned(bit + dim + BAD)]
        if bad_symbols > rules.corrects:
            return LOST
        across = _rows_apart(rules, walk, bit)
        for side in (BEFORE, AFTER):
            symbol = walk[unsigned(bit + dim + side)]
            if symbol == NONE:
                continue
            distance = across + _jumps_along(rules, walk[AGENT], symbol)
            jumps = distance + (rules.corrects - bad_symbols) * rules.spacing
            if jumps < fewest_jumps:
                fewest_jumps = jumps
                number = DAMAGED + (bad_symbols - 1) * (rules.farthest + 1)
                number += min(distance, rules.farthest)
    return number


def new_loss_walks(model: Model, steps: int, per_bin: int) -> tuple[LossWalks, Population]:
    layout = CodeLayout.of(model)
    assert layout
    entries = AGENT + model.dim + steps * (model.dim + FIELDS)
    rules = LossWalks(
        rings=np.array(layout.shape),
        bits=layout.bits,
        spacing=layout.interleave * layout.bits,
        group_sites=layout.group_sites,
        corrects=layout.corrects,
        farthest=farthest_symbol(layout, steps),
        trial=np.empty(entries, np.int64),
    )
    bins = DAMAGED + min(layout.corrects, steps) * (rules.farthest + 1)
    sizes = [0 if number == LOST else per_bin for number in range(bins)]
    population = new_population(
        model, turns=steps, sizes=sizes, most_walks=sum(sizes), entries=entries
    )
    return rules, population
