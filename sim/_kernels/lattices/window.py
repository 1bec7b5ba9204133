"""A vast 2D array of words, of which only a small window is dense.

The array is made of *pages* of 8×8 words. Those in the *box* around the agent are in the window.
The box grows as the agent moves. When it would outgrow the window, its pages go to a store, and a
new box begins in the window's middle. So speed is that of a dense array, however long the run,
and only the pages that were visited take space.

    ┌ window ─────────┐
    │   ┌ box ──┐     │        ▪ ▪
    │   │    •  │     │      ▪ ▪      pages in the store
    │   └───────┘     │    ▪ ▪
    └─────────────────┘
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline, inline_methods, seldom
from sim._kernels.primitives.bits import signed
from sim._kernels.primitives.lanes import (
    any_lane,
    lane_numbers,
    load,
    look_up,
    maximum,
    minimum,
    rarely,
    store,
    zeros,
)

PAGE, SIDE = 8, 256  # in words. A row of a page is copied as one value with 8 lanes.
_WORDS = PAGE**2
STRIDE = SIDE + PAGE  # from one row to the next. A power of two would crowd the processor's cache.
MARGIN = 10  # words either way that the box holds around the agent: a segment's reach
# The entries of `Window.state`. _BOX is the box, and _EVER is a rectangle around all boxes so far.
# Each takes four entries: its first row and the one past its last, and the same for columns.
_BOX, _EVER, _TOP, _LEFT, _OFFSET, _STORED, _IS_INTACT, _ENTRIES = 0, 4, *range(8, 14)


@inline_methods
class Window(NamedTuple):
    words: NDArray[np.int64]  # word (row, column) is at offset + STRIDE × row + column
    state: NDArray[np.int64]
    numbers: NDArray[np.int32]  # [row // PAGE, column // PAGE]: a page's place in the store, or 0
    store: NDArray[np.int64]  # [number, :]: a page's words, and last its row and column of pages

    def clear(self, row: int, column: int) -> None:
        """Make every word 0, for an agent that starts at this one."""
        state = self.state
        for number in range(1, state[_STORED] + 1):
            self.numbers[self.store[number, _WORDS], self.store[number, _WORDS + 1]] = 0
        state[_STORED], state[_IS_INTACT] = 0, 1
        _centre(self, row, column)
        for edge in range(4):
            state[_EVER + edge] = state[_BOX + edge]

    def cover(self, row: int, column: int) -> int:
        """Bring the words within the margin of this one into the window. Returns the offset."""
        state = self.state
        inside = (state[_BOX] + MARGIN <= row) & (row < state[_BOX + 1] - MARGIN)
        inside &= (state[_BOX + 2] + MARGIN <= column) & (column < state[_BOX + 3] - MARGIN)
        if rarely(not inside):
            _widen(self, row, column)
        return look_up(state, _OFFSET)

    def is_intact(self) -> bool:
        """False once the agent has left the array, or the store has overflowed."""
        return look_up(self.state, _IS_INTACT) != 0

    def word_at(self, row: int, column: int) -> int:
        if _in_box(self, row, column):
            return look_up(self.words, self.state[_OFFSET] + STRIDE * row + column)
        number = self.numbers[row // PAGE, column // PAGE]
        return signed(self.store[number, PAGE * (row % PAGE) + column % PAGE])

    def rows_in_use(self) -> tuple[int, int]:
        return self.state[_EVER], self.state[_EVER + 1]

    def columns_in_use(self) -> tuple[int, int]:
        return self.state[_EVER + 2], self.state[_EVER + 3]


@inline
def _in_box(window: Window, row: int, column: int) -> bool:
    top, bottom, left, right = _box(window)
    return (top <= row) & (row < bottom) & (left <= column) & (column < right)


@inline
def _box(window: Window) -> tuple[int, int, int, int]:
    state = window.state
    return state[_BOX], state[_BOX + 1], state[_BOX + 2], state[_BOX + 3]


@inline
def _centre(window: Window, row: int, column: int) -> None:
    """Put the middle of the window here, with an empty box."""
    state = window.state
    state[_BOX] = state[_BOX + 1] = row = row & -PAGE
    state[_BOX + 2] = state[_BOX + 3] = column = column & -PAGE
    state[_TOP], state[_LEFT] = row - SIDE // 2, column - SIDE // 2
    state[_OFFSET] = -(STRIDE * state[_TOP] + state[_LEFT])


@seldom
def _widen(window: Window, row: int, column: int) -> None:
    state, reach = window.state, MARGIN + PAGE
    rows, columns = window.numbers.shape
    if not (reach <= row < PAGE * rows - reach and reach <= column < PAGE * columns - reach):
        state[_IS_INTACT] = 0
        return
    if maximum(abs(row - state[_TOP] - SIDE // 2), abs(column - state[_LEFT] - SIDE // 2)) > (
        SIDE // 2 - reach
    ):
        _store_box(window)
        _centre(window, row, column)
    top, bottom, left, right = _box(window)
    top, bottom = minimum(top, (row - MARGIN) & -PAGE), maximum(bottom, (row + reach) & -PAGE)
    left, right = minimum(left, (column - MARGIN) & -PAGE), maximum(right, (column + reach) & -PAGE)
    for first_row in range(top, bottom, PAGE):
        for first_column in range(left, right, PAGE):
            if not _in_box(window, first_row, first_column):
                number = window.numbers[first_row // PAGE, first_column // PAGE]
                at = state[_OFFSET] + STRIDE * first_row + first_column
                for n in range(PAGE):
                    line = load(window.store[number], PAGE * n, lane_numbers())
                    store(window.words, at + STRIDE * n, line)
    state[_BOX], state[_BOX + 1], state[_BOX + 2], state[_BOX + 3] = top, bottom, left, right
    for edge in range(0, 4, 2):
        state[_EVER + edge] = minimum(state[_EVER + edge], state[_BOX + edge])
        state[_EVER + edge + 1] = maximum(state[_EVER + edge + 1], state[_BOX + edge + 1])


@inline
def _store_box(window: Window) -> None:
    """Copy the pages of the box to the store. A blank one that was never stored needs no place."""
    state, (top, bottom, left, right) = window.state, _box(window)
    for row in range(top // PAGE, bottom // PAGE):
        for column in range(left // PAGE, right // PAGE):
            if state[_STORED] + 1 == len(window.store):
                state[_IS_INTACT] = 0
                return
            known, at = window.numbers[row, column], state[_OFFSET] + PAGE * (STRIDE * row + column)
            page, is_used = window.store[known if known else state[_STORED] + 1], False
            for n in range(PAGE):
                line = load(window.words, at + STRIDE * n, lane_numbers())
                store(page, PAGE * n, line)
                is_used |= any_lane(line)
            if is_used and not known:
                state[_STORED] += 1
                window.numbers[row, column] = state[_STORED]
                page[_WORDS], page[_WORDS + 1] = row, column


def new_window(rows: int, columns: int, pages: int) -> Window:
    """For an array of so many words, of which so many pages can be stored."""
    numbers = np.zeros((rows // PAGE + 1, columns // PAGE + 1), np.int32)
    store = np.empty((pages + 2, _WORDS + 2), np.int64)
    store[0] = 0  # the blank page
    return Window(zeros(SIDE * STRIDE), zeros(_ENTRIES), numbers, store)
