"""The kernel that finds lifetimes: each run ends at the step at which its data is lost.

Until then a scrub can correct every word, and bits without data matter only to a bias. So for one
agent without a bias, a scrub or a new run just forgets every error. That takes no time, because
bits and counts are stored above a *floor*, and whatever lies below the floor reads as 0:

    stored      0   7   6   8        stored      0   7   6   8
    floor 6     0   1   0   2        floor 12    0   0   0   0
"""

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, seldom
from sim._kernels.lattices.coded import FLOOR, CodedLattice
from sim._kernels.lattices.protocols import NO_ROOM
from sim._kernels.lattices.site_map import NO_DATA, STATE, SYMBOL, WORD
from sim._kernels.loops.by_turn import set_out, take_turns
from sim._kernels.loops.rules import Rules
from sim._kernels.primitives.bits import as_is, below, first_set, lowest, popcount, signed, unsigned
from sim._kernels.primitives.lanes import look_up, maximum, minimum, rarely, where
from sim._kernels.primitives.streams import SEGMENT, Stream, open_stream, open_stream_here, toss
from sim._streams import DIRECTIONS, FLIPS, HOPS, REPAIRS

_HIGHEST_FLOOR = 2**30  # bits are kept in 32 bits
# The ways to flip a bit. The first two need every jump to flip, and symbols of one bit. The first
# also needs a code that corrects one error.
_ONE_ERROR, _NO_COINS, _GENERAL = range(3)


def find_lifetimes(
    lattice: CodedLattice,
    rules: Rules,
    seed: int,
    first_run: int,
    steps: int,
    lifetimes: NDArray[np.int64],
    cancelled: NDArray[np.uint8],
) -> bool:
    """Fill in the lifetimes. A run whose data outlasts the `steps` gets `steps` + 1.

    False if a run outgrew the lattice, or `cancelled[0]` was set.
    """
    is_alone = rules.agents == 1 and rules.favoured < 0  # one agent, which no bias steers
    floor = look_up(lattice.counts, FLOOR)
    upcoming = open_stream(seed, first_run, 0, DIRECTIONS)
    for row in range(len(lifetimes)):
        run = first_run + row
        if is_alone:
            # Opening a stream is one long chain of waits, which the run before can hide.
            directions, upcoming = upcoming, open_stream_here(seed, run + 1, 0, DIRECTIONS)
            lifetime, floor = _lifetime_alone(
                lattice, rules, seed, run, directions, steps, floor, cancelled
            )
        else:
            lifetime = _lifetime_in_turns(lattice, rules, seed, run, steps, cancelled)
        if lifetime == NO_ROOM:
            return False
        lifetimes[row] = lifetime
    lattice.counts[FLOOR] = floor
    return True


@inline
def _lifetime_alone(
    lattice: CodedLattice,
    rules: Rules,
    seed: int,
    run: int,
    directions: Stream,
    steps: int,
    floor: int,
    cancelled: NDArray[np.uint8],
) -> tuple[int, int]:
    """Returns the lifetime and the last floor. The agent stops only to scrub and to draw."""
    _, floor = _forget_errors(lattice, lattice.sites.row_length, floor)
    position = lattice.sites.add(lattice.origin_of(seed, run))
    way = _GENERAL
    if rules.flip.certain and not rules.has_repair and lattice.sites.bits == 1:
        way = _ONE_ERROR if lattice.corrects == 1 else _NO_COINS
    if rarely(rules.corrupted > 0) and _flip(lattice, position, floor, 1, 1, way):
        return 0, floor
    hop_stream = directions if rules.hop.certain else open_stream(seed, run, 0, HOPS)
    flip_stream = directions if rules.flip.certain else open_stream(seed, run, 0, FLIPS)
    repair_stream = open_stream(seed, run, 0, REPAIRS) if rules.has_repair else directions
    t, next_scrub, used, hops, flips, repairs = 0, lattice.period, SEGMENT, 0, 0, 0
    while t < steps:
        if (t & 63) == 0:
            hop_stream, hops = toss(hop_stream, rules.hop)
            if rarely(cancelled[0] or not lattice.has_room(position)):
                return NO_ROOM, floor
        turns = minimum(minimum(steps, next_scrub), (t | 63) + 1) - t
        hopped = (hops >> (t & 63)) & lowest(turns)
        left = popcount(hopped)
        while left:
            if used == SEGMENT:
                directions, used = lattice.draw_path(directions, 0)[0], 0
                flip_stream, flips = toss(flip_stream, rules.flip)
                repair_stream, repairs = (
                    toss(repair_stream, rules.repair)
                    if rules.has_repair
                    else (repair_stream, flips)
                )
            jumps, coins = (used, minimum(used + left, SEGMENT)), (flips, repairs)
            # The same call three times: given a constant, the compiler leaves out the other ways.
            if way == _ONE_ERROR:
                position, used, is_lost = _walk(lattice, position, floor, jumps, coins, _ONE_ERROR)
            elif way == _NO_COINS:
                position, used, is_lost = _walk(lattice, position, floor, jumps, coins, _NO_COINS)
            else:
                position, used, is_lost = _walk(lattice, position, floor, jumps, coins, _GENERAL)
            left -= used - jumps[0]
            if is_lost:
                harmless = popcount(hopped) - left
                t += harmless if rules.hop.certain else _nth_set(hopped, harmless)
                return t + 1, floor
            if rarely(used < jumps[1]):  # it stopped at an unknown link, which this call makes
                lattice.neighbour(position, look_up(lattice.directions, used))
        t += turns
        if t == next_scrub:
            position, floor = _forget_errors(lattice, position, floor)
            next_scrub += lattice.period
    return steps + 1, floor


@inline
def _forget_errors(lattice: CodedLattice, position: int, floor: int) -> tuple[int, int]:
    """Raise the floor above every count. Gives the position and the floor."""
    floor += lattice.corrects + lattice.sites.bits
    if rarely(floor > _HIGHEST_FLOOR or lattice.sites.is_crowded()):
        return lattice.sites.start_again(position), 0
    return position, floor


@inline
def _walk(
    lattice: CodedLattice,
    position: int,
    floor: int,
    jumps: tuple[int, int],
    coins: tuple[int, int],
    way: int,
) -> tuple[int, int, bool]:
    """Make a range of the segment's jumps, but stop at a loss, or where a link is not yet known.

    Gives the position, the jump at which it stopped, and whether that one was fatal. A call in
    this loop, even a rare one, would take away the registers that it needs.
    """
    (jump, end), (flips, repairs) = jumps, coins
    while jump < end:
        onward = look_up(lattice.sites.links, position + look_up(lattice.directions, jump))
        if rarely(onward == 0):
            break
        if rarely(_flip(lattice, position, floor, flips >> jump, repairs >> jump, way)):
            return position, jump, True
        position, jump = onward, jump + 1
    return position, jump, False


@inline
def _flip(
    lattice: CodedLattice, position: int, floor: int, flips: int, repairs: int, way: int
) -> bool:
    """Leave a site, as `CodedLattice.leave` does. True if its word can no longer be corrected."""
    if way == _ONE_ERROR:
        return _flip_the_only_error(lattice, position, floor)
    rows, errors = lattice.sites.rows, lattice.sites.errors
    was_corrupted = as_is(floor - look_up(rows, position + STATE)) >> 63  # -1 or 0
    worse, word = was_corrupted | 1, look_up(rows, position + WORD)
    if way == _NO_COINS:
        rows[unsigned(position + STATE)] = floor + worse
    else:
        worse &= -(where(was_corrupted, repairs, flips) & 1)
        rows[unsigned(position + STATE)] = floor - was_corrupted + worse
    if way == _GENERAL and lattice.sites.bits > 1:
        symbol = look_up(rows, position + SYMBOL)
        before = _at_least(floor, look_up(errors, symbol)) - floor
        errors[unsigned(symbol)] = floor + before + worse
        worse = below(0, before + worse) - below(0, before)
    bad = _at_least(floor, look_up(errors, word)) + worse
    errors[unsigned(word)] = bad
    if rarely(bad > floor + lattice.corrects):
        errors[NO_DATA] = 0
        return word != NO_DATA
    return False


@inline
def _flip_the_only_error(lattice: CodedLattice, position: int, floor: int) -> bool:
    """Until its loss, a word has at most one corrupted bit. So its cell just names that site."""
    errors, word = lattice.sites.errors, look_up(lattice.sites.rows, position + WORD)
    named, mine = look_up(errors, word), (floor << 32) + position
    is_other = as_is(-signed(named != mine))  # -1 or 0
    errors[unsigned(word)] = mine & is_other
    if rarely((named & is_other) > (floor << 32)):
        errors[NO_DATA] = 0
        return word != NO_DATA
    return False


@inline
def _at_least(floor: int, stored: int) -> int:
    """The larger of the two. `as_is` keeps the compiler from making a branch of it."""
    return as_is(maximum(as_is(stored), floor))


@inline
def _nth_set(word: int, n: int) -> int:
    """The place of a word's set bit with n others below it."""
    for _ in range(n):
        word ^= 1 << first_set(word)
    return first_set(word)


@seldom
def _lifetime_in_turns(
    lattice: CodedLattice,
    rules: Rules,
    seed: int,
    run: int,
    steps: int,
    cancelled: NDArray[np.uint8],
) -> int:
    """The lifetime, with a bias or with several agents.

    A word that one agent spoils is not lost if another mends it within the same step.
    """
    lattice.choose_origin(seed, run)
    origin = lattice.begin(rules.corrupted).position
    if lattice.is_unreadable():
        return 0
    walker, next_scrub = set_out(rules, seed, run, origin), lattice.period
    for t in range(steps):
        if cancelled[0] or not lattice.has_room(origin):
            return NO_ROOM
        for number in range(rules.agents):
            walker, _, _, _ = take_turns(lattice, rules, number, walker, t, 1)
        if lattice.is_unreadable():
            return t + 1
        if t + 1 == next_scrub:
            lattice.scrub(t + 1)
            next_scrub += lattice.period
    return steps + 1
