"""A finite lattice that holds the words of a code: it counts their bad symbols, and scrubs them.

`sim/_plain/coded.py` has the rules. A scrub, and the cleaning between two runs, cost no more
than the jumps before them did, because the lattice lists the sites that may be corrupted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.choice import LARGEST_MEMORY
from sim._kernels.compiler.jit import inline, inline_methods
from sim._kernels.lattices.protocols import NEVER, Agent, Walker, sum_of_squares
from sim._kernels.lattices.site_map import (
    NO_DATA,
    SIBLING,
    STATE,
    SYMBOL,
    WORD,
    SiteMap,
    new_site_map,
)
from sim._kernels.primitives.bits import below, signed, unsigned
from sim._kernels.primitives.lanes import look_up, rarely, where, zeros
from sim._kernels.primitives.streams import (
    SEGMENT,
    Die,
    Stream,
    draw_below,
    draw_directions,
    open_stream,
)
from sim._streams import ORIGIN
from sim.declarations import RANDOM, CodeLayout, InputError, Model

# A site's state is its bit, and a flag for each list that it is in.
_IS_RECENT, _IS_SPARED = 2, 4
_RECENT, _SPARED, _UNREADABLE, _LOGGED, FLOOR = range(5)  # of `CodedLattice.counts`
_NUMBER, _POSITION = range(2)  # of `CodedLattice.start`
_DRAWN = -1  # in the place of a site's number, for an origin that each run draws
_HARMLESS = -(2**30)  # the count of `NO_DATA` starts so low that it never passes the code's limit


@inline_methods
class CodedLattice(NamedTuple):
    sites: SiteMap
    corrects: int
    period: int  # of the scrubs
    travel_axes: int
    origin: int  # the number of the site on which every run starts, or `_DRAWN`
    start: NDArray[np.int64]  # the number and the position of that site, in the present run
    was_spared: NDArray[np.uint8]  # [cell]: 1 for a word that a scrub could not correct
    recent: NDArray[np.int32]  # the positions that an agent has left since the last scrub
    spared: NDArray[np.int32]  # the positions that a scrub could not clean
    counts: NDArray[np.int64]  # the lists' lengths, the unreadable words, and `until_loss`'s floor
    log: NDArray[np.int32]  # [entry, 2]: the time and position of each bit scrubbed; or empty
    die: Die
    directions: NDArray[np.uint8]  # [agent, jump], flat

    def lanes(self) -> int:
        return 0

    def origin_of(self, seed: int, run: int) -> int:
        """The number of the site on which a run starts, as in `sim._streams`."""
        if self.origin != _DRAWN:
            return self.origin
        last = len(self.sites.shape) - 1
        site_count = look_up(self.sites.strides, last) * look_up(self.sites.shape, last)
        return draw_below(open_stream(seed, run, 0, ORIGIN), site_count)

    def choose_origin(self, seed: int, run: int) -> None:
        self.start[_NUMBER] = self.origin_of(seed, run)

    def begin(self, corrupted: int) -> Agent[int]:
        counts = self.counts
        for n in range(counts[_RECENT]):
            _wipe(self, look_up(self.recent, n), 0)
        for n in range(counts[_SPARED]):
            _wipe(self, look_up(self.spared, n), 0)
            self.was_spared[self.sites.rows[self.spared[n] + WORD]] = 0
        counts[_RECENT] = counts[_SPARED] = counts[_UNREADABLE] = 0
        if self.sites.is_crowded():
            self.sites.start_again(self.sites.row_length)
        self.start[_POSITION] = origin = self.sites.add(look_up(self.start, _NUMBER))
        self.sites.errors[NO_DATA] = _HARMLESS
        if corrupted:
            self.leave(origin, 1, 0)
        return Agent(origin, corrupted, 0)

    def has_room(self, position: int) -> bool:
        return self.sites.has_room(position)

    def make_room(self, position: int) -> None:
        pass

    def claim(self, position: int) -> int:
        return position

    def draw_path(self, stream: Stream, number: int) -> tuple[Stream, tuple[int, int]]:
        return draw_directions(stream, self.die, self.directions, number)

    def neighbour(self, position: int, direction: int) -> int:
        return self.sites.neighbour(position, direction)

    def steer(
        self, walker: Walker[int], number: int, jumps: int
    ) -> tuple[Walker[int], int, int, int]:
        return walker, jumps, 0, 0

    def is_origin(self, position: int) -> int:
        return signed(position == look_up(self.start, _POSITION))

    def leave(self, position: int, flips: int, repairs: int) -> int:
        rows, errors, counts = self.sites.rows, self.sites.errors, self.counts
        state, word = look_up(rows, position + STATE), look_up(rows, position + WORD)
        new = state ^ (where(state & 1, repairs, flips) & 1)
        rows[unsigned(position + STATE)] = new | _IS_RECENT
        self.recent[unsigned(counts[_RECENT])] = position  # it counts only if it is not yet listed
        counts[_RECENT] += (state & _IS_RECENT) == 0
        worse = new - state
        if self.sites.bits > 1:
            symbol = look_up(rows, position + SYMBOL)
            before = look_up(errors, symbol)
            errors[unsigned(symbol)] = after = before + worse
            worse = below(0, after) - below(0, before)
        before = look_up(errors, word)
        errors[unsigned(word)] = after = before + worse
        counts[_UNREADABLE] += signed(after > self.corrects) - signed(before > self.corrects)
        return new - state

    def is_unreadable(self) -> bool:
        """Whether some word has more bad symbols than the code corrects."""
        return signed(self.counts[_UNREADABLE]) > 0

    def next_scrub(self, t: int) -> int:
        return t + self.period

    def scrub(self, t: int) -> int:
        """Clean each word that can be corrected. Returns the number of bits cleaned."""
        rows, counts, cleaned = self.sites.rows, self.counts, 0
        for n in range(counts[_RECENT]):
            position = look_up(self.recent, n)
            word = look_up(rows, position + WORD)
            if rarely(word == NO_DATA or look_up(self.sites.errors, word) > self.corrects):
                self.spared[counts[_SPARED]] = position
                counts[_SPARED] += (rows[position + STATE] & _IS_SPARED) == 0
                rows[position + STATE] = self.bit_at(position) | _IS_SPARED
                self.was_spared[word] = 1
                continue
            if rarely(look_up(self.was_spared, word) > 0):  # it has older errors too
                self.was_spared[word], sibling = 0, look_up(self.sites.first_sites, word)
                while sibling:
                    cleaned += _clean(self, sibling, t)
                    sibling = look_up(rows, sibling + SIBLING)
            cleaned += _clean(self, position, t)
        counts[_RECENT] = 0
        return cleaned

    def corrupted(self, agent: Agent[int]) -> int:
        return agent.corrupted

    def bit_on_axis(self, x: int) -> int:
        origin, ring = look_up(self.start, _NUMBER), look_up(self.sites.shape, 0)
        first_in_row = origin - origin % ring
        return self.bit_at(self.sites.position_of(first_in_row + (origin + x) % ring))

    def bit_at(self, position: int) -> int:
        return look_up(self.sites.rows, position + STATE) & 1

    def squared_distance(self, position: int) -> int:
        return sum_of_squares(self, position, self.travel_axes, self.sites.shape[0])

    def extent(self) -> tuple[int, int]:
        return -self.sites.shape[0], self.sites.shape[0]

    def coordinate(self, position: int, axis: int) -> int:
        of_origin = self.sites.coordinate(look_up(self.start, _POSITION), axis)
        x = self.sites.coordinate(position, axis) - of_origin
        return where(x < 0, x + look_up(self.sites.shape, axis), x)

    def list_corrupted(self, lane: int, sites: NDArray[np.int32], at: int) -> None:
        recent, spared = self.counts[_RECENT], self.counts[_SPARED]
        for n in range(recent + spared):
            position = self.recent[n] if n < recent else self.spared[n - recent]
            is_repeated = n < recent and (self.sites.rows[position + STATE] & _IS_SPARED) != 0
            if self.bit_at(position) and not is_repeated:
                for axis in range(len(sites)):
                    sites[axis, unsigned(at)] = self.coordinate(position, axis)
                at += 1


@inline
def _wipe(lattice: CodedLattice, position: int, kept_flags: int) -> None:
    """Make a site, its symbol and its word clean. The word's other sites must follow."""
    rows = lattice.sites.rows
    rows[unsigned(position + STATE)] &= kept_flags
    lattice.sites.errors[unsigned(look_up(rows, position + WORD))] = 0
    if lattice.sites.bits > 1:
        lattice.sites.errors[unsigned(look_up(rows, position + SYMBOL))] = 0


@inline
def _clean(lattice: CodedLattice, position: int, t: int) -> int:
    """Wipe a site in a scrub. Returns the bit that it had."""
    bit = lattice.bit_at(position)
    if rarely(len(lattice.log) > 0) and bit:
        entry = lattice.counts[_LOGGED]
        lattice.log[entry, 0], lattice.log[entry, 1] = t, position
        lattice.counts[_LOGGED] += 1
    _wipe(lattice, position, _IS_SPARED)
    return bit


def new_coded(model: Model, room: int) -> CodedLattice:
    """A lattice with room for so many sites."""
    if room >= 2 * LARGEST_MEMORY:
        raise too_many_sites()
    if room < LARGEST_MEMORY:
        return _new_lattice(model, room, room // 2, log_entries=0)
    # The largest lattice takes 2 GB as it is, so it keeps only a few sites of earlier runs.
    kept = LARGEST_MEMORY // 16
    return _new_lattice(model, LARGEST_MEMORY + kept, kept, log_entries=0)


def too_many_sites() -> InputError:
    return InputError(
        "steps",
        f"lets a run visit over {LARGEST_MEMORY:,} sites, which is more than can be followed "
        "with a code. Take fewer steps, or a smaller size.",
    )


def new_coded_for_history(model: Model, room: int, turns: int) -> CodedLattice:
    """It logs each bit that is scrubbed. The start and each turn can corrupt at most one."""
    return _new_lattice(model, room, room // 2, log_entries=turns + 1)


def _new_lattice(model: Model, room: int, kept: int, log_entries: int) -> CodedLattice:
    layout = CodeLayout.of(model)
    assert layout
    sites = new_site_map(layout, room, kept)
    return CodedLattice(
        sites=sites,
        corrects=layout.corrects,
        period=model.scrub or NEVER,
        travel_axes=model.travel_axes,
        origin=_DRAWN if model.origin == RANDOM else int(model.origin),
        start=zeros(2),
        was_spared=np.zeros(len(sites.errors), np.uint8),
        recent=np.zeros(len(sites.numbers), np.int32),
        spared=np.zeros(len(sites.numbers), np.int32),
        counts=zeros(5),
        log=np.zeros((log_entries, 2), np.int32),
        die=Die.for_dim(model.dim),
        directions=np.zeros(model.agents * SEGMENT, np.uint8),
    )


def scrubs_of(lattice: CodedLattice) -> NDArray[np.int32]:
    return lattice.log[: lattice.counts[_LOGGED]]
