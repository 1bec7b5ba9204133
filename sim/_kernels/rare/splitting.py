"""The weighted ensemble of Huber and Kim (Biophysical Journal 70, 97, 1996).

In each turn a walk branches into its three `MOVES`, which share its weight by their chances. The
branches are sorted into bins. Each bin then keeps its weight, and shares it equally among a fixed
number of walks, which are drawn from its branches in proportion to their weights. So a bin of
weight 10⁻¹⁰⁰ has as many walks as any other, and every sum of weights stays unbiased.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline
from sim._kernels.primitives.bits import as_word, plus, shift_right, times_high, unsigned
from sim._kernels.primitives.streams import Stream, draw, open_stream
from sim._streams import SPLITTING
from sim.declarations import Model

STAY, JUMP, FLIP, MOVES = range(4)  # FLIP is a jump that flips the bit that it leaves
USED = 0  # the first entry of a walk is the number of its entries that are in use
FACES = 16  # more than there are directions
LIGHTEST_BIN = 1e-303  # a lighter one is dropped, before its walks' weights lose digits
# Walk k gets the fraction u + k/φ, with u random and φ the golden ratio. Each is uniform, and
# neighbours lie far apart, so that the copies of one walk go different ways.
_GOLDEN = as_word(0x9E3779B97F4A7C15)

Walk = NDArray[np.int64]


class Walks(Protocol):
    """What a walk holds, and how walks are sorted."""

    @property
    def ended_bins(self) -> int:
        """The walks in so many of the first bins go no further."""

    def start_walk(self, walk: Walk, fraction: int) -> int:
        """Write a walk at time 0, and return its bin. `fraction` is a random word."""

    def is_on_corrupted(self, walk: Walk, turn: int) -> bool: ...

    def bin_after(self, walk: Walk, move: int, direction: int, is_on_corrupted: bool) -> int: ...

    def make_move(self, walk: Walk, turn: int, move: int, direction: int) -> None: ...


class Population(NamedTuple):
    """The arrays of one replica. Branch `MOVES` · k + m is move m of walk k."""

    per_bin: int
    directions: int
    chances: NDArray[np.float64]  # [whether the agent is on a corrupted bit, move]
    walks: NDArray[np.int64]  # [turn mod 2, walk, entry]
    weights: NDArray[np.float64]  # [walk]
    headings: NDArray[np.int8]  # [walk]: the direction of its jump in this turn
    branch_bins: NDArray[np.int32]
    branch_weights: NDArray[np.float64]
    totals: NDArray[np.float64]  # [turns done, bin]: the weight. This is the result.
    # For each bin, while walks are drawn: its first walk, those drawn, the weight passed, a shift.
    firsts: NDArray[np.int64]
    drawn: NDArray[np.int64]
    passed: NDArray[np.float64]
    shifts: NDArray[np.float64]
    ancestry: NDArray[np.int32]  # [turn, walk]: `FACES` · its branch + its direction; or empty


def new_population(
    model: Model, *, turns: int, bins: int, most_walks: int, per_bin: int, entries: int
) -> Population:
    flips = model.q, model.q if model.repair is None else model.repair
    return Population(
        per_bin=per_bin,
        directions=2 * model.dim,
        chances=np.array([[1 - model.p, model.p * (1 - flip), model.p * flip] for flip in flips]),
        walks=np.empty((2, most_walks, entries), np.int64),
        weights=np.empty(most_walks),
        headings=np.empty(most_walks, np.int8),
        branch_bins=np.empty(MOVES * most_walks, np.int32),
        branch_weights=np.empty(MOVES * most_walks),
        totals=np.zeros((turns + 1, bins)),
        firsts=np.empty(bins, np.int64),
        drawn=np.empty(bins, np.int64),
        passed=np.empty(bins),
        shifts=np.empty(bins),
        ancestry=np.empty((0, 0), np.int32),
    )


def split_walks(
    rules: Walks, population: Population, seed: int, replica: int, cancelled: NDArray[np.uint8]
) -> bool:
    """Fill the `totals` of a population. False if it was cancelled."""
    stream = open_stream(seed, replica, 0, SPLITTING)
    stream, fraction = draw(stream)
    alive, first_bin = population.per_bin, 0
    for k in range(alive):
        fraction = plus(fraction, _GOLDEN)
        first_bin = rules.start_walk(population.walks[0, k], fraction)
        population.weights[k] = 1 / alive
    population.totals[0, first_bin] = 1
    for turn in range(len(population.totals) - 1):
        if cancelled[0]:
            return False
        stream, fraction = draw(stream)
        _branch(rules, population, alive, turn, fraction)
        stream, next_alive = _allot(population, rules.ended_bins, turn, stream)
        _select(rules, population, alive, turn)
        alive = next_alive
    return True


@inline
def _branch(rules: Walks, population: Population, alive: int, turn: int, fraction: int) -> None:
    """Find the weight and the bin of every branch, and the total of every bin."""
    walks, totals = population.walks[turn & 1], population.totals[turn + 1]
    for k in range(alive):
        walk = walks[unsigned(k)]
        fraction = plus(fraction, _GOLDEN)
        direction = times_high(fraction, population.directions)
        population.headings[unsigned(k)] = direction
        is_on_corrupted = rules.is_on_corrupted(walk, turn)
        chances = population.chances[1 if is_on_corrupted else 0]
        for move in range(MOVES):
            branch = unsigned(MOVES * k + move)
            weight = population.weights[unsigned(k)] * chances[move]
            population.branch_weights[branch] = weight
            if weight > 0:
                number = rules.bin_after(walk, move, direction, is_on_corrupted)
                population.branch_bins[branch] = number
                totals[unsigned(number)] += weight


@inline
def _allot(
    population: Population, ended_bins: int, turn: int, stream: Stream
) -> tuple[Stream, int]:
    """Give each bin that goes on a stretch of the next walks. Return their number."""
    totals, alive = population.totals[turn + 1], 0
    for number in range(len(totals)):
        population.firsts[number] = -1
        if number >= ended_bins and totals[number] >= LIGHTEST_BIN:
            stream, word = draw(stream)
            population.shifts[number] = shift_right(word, 24) / 2**40
            population.firsts[number] = alive
            population.drawn[number] = 0
            population.passed[number] = 0
            alive += population.per_bin
    return stream, alive


@inline
def _select(rules: Walks, population: Population, alive: int, turn: int) -> None:
    """Systematic sampling: a bin's branches lie end to end, and evenly spaced marks pick them.

    The weights are added in the order of `_branch`, so that the last branch ends at exactly 1.
    """
    parents, children = population.walks[turn & 1], population.walks[1 - (turn & 1)]
    totals, per_bin = population.totals[turn + 1], population.per_bin
    for k in range(alive):
        direction = np.int64(population.headings[unsigned(k)])
        for move in range(MOVES):
            branch = MOVES * k + move
            weight = population.branch_weights[unsigned(branch)]
            number = unsigned(population.branch_bins[unsigned(branch)])
            if weight == 0 or population.firsts[number] < 0:
                continue
            population.passed[number] += weight
            share = population.passed[number] / totals[number]
            marks = int(share * per_bin + population.shifts[number])
            first = population.firsts[number]
            for child in range(first + population.drawn[number], first + marks):
                copy_walk(parents[unsigned(k)], children[unsigned(child)])
                rules.make_move(children[unsigned(child)], turn, move, int(direction))
                population.weights[unsigned(child)] = totals[number] / per_bin
                if len(population.ancestry):
                    population.ancestry[turn, child] = FACES * branch + direction
            population.drawn[number] = marks


@inline
def copy_walk(source: Walk, target: Walk) -> None:
    for entry in range(source[USED]):
        target[unsigned(entry)] = source[unsigned(entry)]
