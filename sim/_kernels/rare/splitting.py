"""The weighted ensemble of Huber and Kim (Biophysical Journal 70, 97, 1996).

In each turn a walk branches into its three `MOVES`, which share its weight by their chances. The
branches are sorted into bins. Each bin then keeps its weight, and shares it equally among a fixed
number of walks, which are drawn from its branches in proportion to their weights. So a bin of
weight 10⁻¹⁰⁰ has as many walks as any other, and every sum of weights stays unbiased.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim._kernels.compiler.jit import inline
from sim._kernels.primitives.bits import as_word, plus, shift_right, times_high, unsigned
from sim._kernels.primitives.streams import Stream, draw, open_stream
from sim._streams import SPLITTING
from sim.declarations import Model

STAY, JUMP, FLIP, MOVES = range(4)  # FLIP is a jump that flips the bit that it leaves
USED = 0  # the first entry of a walk is the number of its entries that are in use
FACES = 16  # more than there are directions
GOLDEN_RATIO = as_word(0x9E37_79B9_7F4A_7C15)  # 0.618…, as a fraction of 2⁶⁴
LIGHTEST_BIN = 1e-303  # a lighter one is dropped, before its walks' weights lose digits

Walk = NDArray[np.int64]


class Walks(Protocol):
    """What a walk holds, and how walks are sorted."""

    @property
    def first_bin(self) -> int:
        """That of every walk at time 0."""

    def start_walk(self, walk: Walk, fraction: int) -> None:
        """Write a walk at time 0. `fraction` is a random word."""

    def is_on_corrupted(self, walk: Walk, turn: int) -> bool: ...

    def bin_after(self, walk: Walk, move: int, direction: int, is_on_corrupted: bool) -> int: ...

    def make_move(self, walk: Walk, turn: int, move: int, direction: int) -> None: ...


class Population(NamedTuple):
    """The arrays of one replica. Branch `MOVES` · k + m is move m of walk k."""

    # [turns done, bin]: the walks that it keeps. With 0, they end there. The last row holds for all
    # later turns too.
    sizes: NDArray[np.int64]
    directions: int
    chances: NDArray[np.float64]  # [whether the agent is on a corrupted bit, move]
    walks: NDArray[np.int64]  # [turn mod 2, walk, entry]
    weights: NDArray[np.float64]  # [walk]
    headings: NDArray[np.int8]  # [walk]: the direction of its jump in this turn
    branch_bins: NDArray[np.int32]
    branch_weights: NDArray[np.float64]
    totals: NDArray[np.float64]  # [turns done, bin]: the weight. This is the result.
    # For each bin, while walks are drawn: its first walk, those drawn, the weight passed, and the
    # place of the next mark within its stratum, as a fraction of 2⁶⁴.
    firsts: NDArray[np.int64]
    drawn: NDArray[np.int64]
    passed: NDArray[np.float64]
    shifts: NDArray[np.int64]
    ancestry: NDArray[np.int32]  # [turn, walk]: `FACES` · its branch + its direction; or empty


def new_population(
    model: Model, *, turns: int, sizes: ArrayLike, most_walks: int, entries: int
) -> Population:
    sizes = np.array(sizes, np.int64, ndmin=2)
    bins = sizes.shape[1]
    flips = model.q, model.q if model.repair is None else model.repair
    return Population(
        sizes=sizes,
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
        shifts=np.empty(bins, np.int64),
        ancestry=np.empty((0, 0), np.int32),
    )


def split_walks(
    rules: Walks, population: Population, seed: int, replica: int, cancelled: NDArray[np.uint8]
) -> bool:
    """Fill the `totals` of a population. False if it was cancelled."""
    stream = open_stream(seed, replica, 0, SPLITTING)
    alive = population.sizes[0, rules.first_bin]
    for k in range(alive):
        stream, fraction = draw(stream)
        rules.start_walk(population.walks[0, k], fraction)
        population.weights[k] = 1 / alive
    population.totals[0, rules.first_bin] = 1
    for turn in range(len(population.totals) - 1):
        if cancelled[0]:
            return False
        stream = _branch(rules, population, alive, turn, stream)
        sizes = population.sizes[min(turn + 1, len(population.sizes) - 1)]
        stream, next_alive = _allot(population, sizes, turn, stream)
        _select(rules, population, sizes, alive, turn)
        alive = next_alive
    return True


@inline
def _branch(rules: Walks, population: Population, alive: int, turn: int, stream: Stream) -> Stream:
    """Find the weight and the bin of every branch, and the total of every bin.

    Neighbours in the list are often copies of one walk. So each group of 2d takes all 2d
    directions, beginning with a random one.
    """
    walks, totals = population.walks[turn & 1], population.totals[turn + 1]
    direction = left_in_group = 0
    for k in range(alive):
        walk = walks[unsigned(k)]
        if left_in_group == 0:
            stream, fraction = draw(stream)
            direction = times_high(fraction, population.directions)
            left_in_group = population.directions
        left_in_group -= 1
        direction = direction - 1 if direction else population.directions - 1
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
    return stream


@inline
def _allot(
    population: Population, sizes: NDArray[np.int64], turn: int, stream: Stream
) -> tuple[Stream, int]:
    """Give each bin that goes on a stretch of the next walks. Return their number."""
    totals, alive = population.totals[turn + 1], 0
    for number in range(len(totals)):
        population.firsts[number] = -1
        if sizes[number] and totals[number] >= LIGHTEST_BIN:
            stream, word = draw(stream)
            population.shifts[number] = word
            population.firsts[number] = alive
            population.drawn[number] = 0
            population.passed[number] = 0
            alive += sizes[number]
    return stream, alive


@inline
def _select(
    rules: Walks, population: Population, sizes: NDArray[np.int64], alive: int, turn: int
) -> None:
    """Stratified sampling: a bin's branches lie end to end, and a mark in each stratum picks one.

    Evenly spaced marks will not do. Where the walks of a bin are alike, they would pick the same
    move of each, and a replica would seldom have any other. So from one stratum to the next, the
    mark moves on by the golden ratio, which falls in step with no pattern.

    The weights are added in the order of `_branch`, so that the last branch ends at exactly 1.
    """
    parents, children = population.walks[turn & 1], population.walks[1 - (turn & 1)]
    totals = population.totals[turn + 1]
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
            size = sizes[number]
            drawn, shift = population.drawn[number], population.shifts[number]
            while shift_right(shift, 24) / 2**40 < share * size - drawn:
                child = unsigned(population.firsts[number] + drawn)
                copy_walk(parents[unsigned(k)], children[child])
                rules.make_move(children[child], turn, move, int(direction))
                population.weights[child] = totals[number] / size
                if len(population.ancestry):
                    population.ancestry[turn, child] = FACES * branch + direction
                drawn, shift = drawn + 1, plus(shift, GOLDEN_RATIO)
            population.drawn[number], population.shifts[number] = drawn, shift


@inline
def copy_walk(source: Walk, target: Walk) -> None:
    for entry in range(source[USED]):
        target[unsigned(entry)] = source[unsigned(entry)]
