"""The sites of a finite memory that the agents have reached, with their symbols and words.

Each site has a row in `SiteMap.rows`, and a position is the index at which its row begins. The row
names the *cells* that count its symbol's and its word's errors, and `links` has the positions of
its neighbours. All that takes divisions and a hash table, but only when an agent first goes that
way. After that a jump is one look-up, in this run and in the next ones.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods, seldom
from sim._kernels.primitives.bits import as_word, shift_right, signed, times
from sim._kernels.primitives.lanes import look_up, rarely, zeros
from sim._kernels.primitives.streams import SEGMENT
from sim.declarations import CodeLayout

# The columns of a row. SIBLING is the next known site of its word.
STATE, SYMBOL, WORD, SIBLING, _COLUMNS = range(5)
NO_DATA = 0  # the cell that stands for the word of a site without data
_ROWS, _CELLS = range(2)  # of `SiteMap.used`
_SITE_KEY, _SYMBOL_KEY, _WORD_KEY = 1, 2, 3  # the lowest two bits of a key; 0 is an empty slot
_HASH = as_word(0x9E3779B97F4A7C15)
_MARGIN = 12 * SEGMENT + 2  # a biased agent looks at up to 12 new sites for each jump


@inline_methods
class SiteMap(NamedTuple):
    shape: NDArray[np.int64]  # [axis]
    strides: NDArray[np.int64]  # [axis]: what a step along it adds to a site's number
    bits: int  # in a symbol
    interleave: int
    group_sites: int
    data_sites: int
    row_length: int
    rows: NDArray[np.int32]  # flat. The first row is no site, and the second is site 0.
    links: NDArray[np.int32]  # like `rows`: the position in each direction, or 0 if not yet known
    numbers: NDArray[np.int64]  # [row]: the number of its site
    errors: NDArray[np.int64]  # [cell]: a symbol's corrupted bits, or a word's bad symbols
    first_sites: NDArray[np.int32]  # [cell]: of a word, where its chain of siblings begins
    keys: NDArray[np.int64]  # [slot], a power of two of them, probed linearly
    values: NDArray[np.int32]  # [slot]: a position or a cell
    hash_shift: int
    used: NDArray[np.int64]  # rows and cells
    crowded_at: int  # so many rows leave too little room for the next run

    def neighbour(self, position: int, direction: int) -> int:
        link = look_up(self.links, position + direction)
        return _link(self, position, direction) if rarely(link == 0) else link

    def number(self, position: int) -> int:
        return look_up(self.numbers, position // self.row_length)

    def coordinate(self, position: int, axis: int) -> int:
        """It counts from site 0, wherever the run has started."""
        return signed(self.number(position) // self.strides[axis] % self.shape[axis])

    def position_of(self, number: int) -> int:
        """The position of a site. An unknown one has position 0, whose row is always clean."""
        return look_up(self.values, _slot(self, 4 * number + _SITE_KEY))

    def add(self, number: int) -> int:
        """The position of a site, which is known from now on."""
        return self.row_length if number == 0 else _add_site(self, number)

    def has_room(self, position: int) -> bool:
        return signed(self.used[_ROWS]) + _MARGIN <= len(self.numbers)

    def is_crowded(self) -> bool:
        return signed(self.used[_ROWS]) > self.crowded_at

    def start_again(self, position: int) -> int:
        """Forget all but site 0 and this site, and every error. Gives its new position."""
        return _start_again(self, position)


@inline
def _slot(sites: SiteMap, key: int) -> int:
    """The slot that holds a key, or else would."""
    slot = shift_right(times(key, _HASH), sites.hash_shift)
    while look_up(sites.keys, slot) != key and look_up(sites.keys, slot) != 0:
        slot = (slot + 1) & (len(sites.keys) - 1)
    return slot


@seldom
def _link(sites: SiteMap, position: int, direction: int) -> int:
    """Find a neighbour, and link the two sites both ways."""
    axis = direction >> 1
    x = sites.coordinate(position, axis)
    onward = (x + 2 * (direction & 1) - 1) % sites.shape[axis]
    other = _add_site(sites, sites.number(position) + (onward - x) * sites.strides[axis])
    sites.links[position + direction] = other
    sites.links[other + (direction ^ 1)] = position
    return other


@seldom
def _add_site(sites: SiteMap, number: int) -> int:
    """The position of a site, whose row is made if it is new, by the arithmetic of `CodeLayout`."""
    slot, rows = _slot(sites, 4 * number + _SITE_KEY), sites.rows
    if sites.keys[slot]:
        return look_up(sites.values, slot)
    position = signed(sites.used[_ROWS]) * sites.row_length
    sites.keys[slot], sites.values[slot] = 4 * number + _SITE_KEY, position
    sites.numbers[sites.used[_ROWS]] = number
    sites.used[_ROWS] += 1
    for column in range(sites.row_length):
        rows[position + column] = sites.links[position + column] = 0
    symbol = number // sites.bits
    if sites.bits > 1:
        rows[position + SYMBOL] = _cell(sites, 4 * symbol + _SYMBOL_KEY)
    if number < sites.data_sites:
        word = number // sites.group_sites * sites.interleave + symbol % sites.interleave
        rows[position + WORD] = cell = _cell(sites, 4 * word + _WORD_KEY)
        rows[position + SIBLING], sites.first_sites[cell] = sites.first_sites[cell], position
    return position


@inline
def _cell(sites: SiteMap, key: int) -> int:
    slot = _slot(sites, key)
    if not sites.keys[slot]:
        sites.keys[slot], sites.values[slot] = key, sites.used[_CELLS]
        sites.first_sites[sites.used[_CELLS]] = sites.errors[sites.used[_CELLS]] = 0
        sites.used[_CELLS] += 1
    return look_up(sites.values, slot)


@seldom
def _start_again(sites: SiteMap, position: int) -> int:
    number = sites.number(position)
    for slot in range(len(sites.keys)):
        sites.keys[slot] = sites.values[slot] = 0
    sites.used[_ROWS] = sites.used[_CELLS] = 1
    sites.errors[NO_DATA] = 0
    _add_site(sites, 0)
    return _add_site(sites, number)


def new_site_map(layout: CodeLayout, room: int, kept: int) -> SiteMap:
    """A map with room for so many sites, of which so many may be `kept` from earlier runs.

    It is marked as crowded, so that the first run calls `start_again`, which adds site 0.
    """
    holds_all = layout.sites <= room
    rows = min(room, layout.sites) + _MARGIN + 1
    row_length = max(_COLUMNS, 2 * len(layout.shape))
    word_cells = min(rows, layout.count + 1)
    symbol_cells = rows if layout.bits > 1 else 0
    cells = word_cells + symbol_cells
    slot_bits = (3 * (rows + cells) // 2).bit_length()  # a third of the hash table stays empty
    return SiteMap(
        shape=np.array(layout.shape, np.int64),
        strides=np.cumprod([1, *layout.shape[:-1]], dtype=np.int64),
        bits=layout.bits,
        interleave=layout.interleave,
        group_sites=layout.group_sites,
        data_sites=layout.data_sites,
        row_length=row_length,
        rows=np.zeros(rows * row_length, np.int32),
        links=np.zeros(rows * row_length, np.int32),
        numbers=zeros(rows),
        errors=np.zeros(cells, np.int64),
        first_sites=np.zeros(cells, np.int32),
        keys=zeros(2**slot_bits),
        values=np.zeros(2**slot_bits, np.int32),
        hash_shift=64 - slot_bits,
        used=np.array([rows + 1, 0], np.int64),
        crowded_at=rows if holds_all else kept,
    )
