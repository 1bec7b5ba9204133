"""The whole memory above its close-up, and what the keys and the mouse do to them."""

import math

import numpy as np
from numpy.typing import NDArray

from batui.live.drawing.canvas import Canvas
from batui.live.memory import captions, closeup, overview
from batui.live.memory.closeup import SIZES, TAPE_ROWS, Window
from batui.live.memory.contents import Contents
from batui.live.memory.damage import Damage
from batui.live.memory.overview import Overview, Past
from batui.live.palette import Tone

Site = NDArray[np.int64]
TIME_LABELS = 7  # columns, beside the past of a ring
WHOLE_SHARE = 0.55  # of the rows, at most, for the picture of the whole torus
LEAST_ROWS = 7  # of a close-up, before the picture of the whole gets any more


class MemoryView:
    """The close-up follows the agent, until the user moves it."""

    def __init__(self) -> None:
        self._past = Past()
        self._whole: tuple[Overview, int, int] | None = None  # with its row and its column
        self._close: tuple[Window, int, int] | None = None
        self._centre: Site = np.zeros(0, np.int64)
        self._rings: tuple[int, ...] = ()
        self.fit()

    @property
    def look(self) -> object:
        """What the user has chosen."""
        return self._zoom, None if self.follows else self._centre.tobytes()

    def fit(self) -> None:
        self.follows, self._zoom = True, 1

    def zoom(self, levels: int) -> None:
        self._zoom = min(max(self._zoom + levels, 0), len(SIZES) - 1)

    def pan(self, across: int, down: int) -> None:
        """By so many sites."""
        step = np.array([across, down, *[0] * len(self._rings)])[: len(self._rings)]
        self.follows, self._centre = False, (self._centre + step) % self._rings

    def click(self, row: int, column: int) -> None:
        """On the picture of the whole, it takes the close-up there."""
        if (site := self._site_in_whole(row, column)) is not None:
            self.follows, self._centre = False, site

    def paint(
        self,
        damage: Damage,
        contents: Contents,
        room: tuple[int, int],
        pointer: tuple[int, int] | None,
        braille: bool,
    ) -> Canvas:
        """`pointer` is the row and the column of the mouse."""
        rings = tuple(ring or 1 for ring in damage.run.model.rings)
        if rings != self._rings:
            self._rings, self._centre = rings, np.zeros(len(rings), np.int64)
            self._whole = self._close = None
            self.fit()
        site = self._pointed_at(pointer)
        number = None if site is None else damage.words.number(site[None])
        chosen = None if number is None else int(damage.words.word_of(number)[0])
        canvas = Canvas(*room)
        if len(rings) == 1:
            self._paint_ring(canvas, damage, contents, chosen)
        else:
            self._paint_torus(canvas, damage, contents, chosen, braille)
        if site is not None:
            words = captions.of_site(damage, contents, site, canvas.width)
            canvas.write(canvas.height - 1, 0, words, Tone.PAPER, Tone.TEXT)
        return canvas

    def _paint_ring(
        self, canvas: Canvas, damage: Damage, contents: Contents, chosen: int | None
    ) -> None:
        window = self._aim(damage, (canvas.width, TAPE_ROWS))
        self._put_close(canvas, window, closeup.paint(window, damage, contents, chosen), 0)
        top, width = TAPE_ROWS + 1, canvas.width - TIME_LABELS - 3
        self._whole = None
        if canvas.height <= top or width < 1:
            return
        whole = self._past.of_ring(damage, width, canvas.height - top)
        left = TIME_LABELS + 2 + (width - whole.canvas.width) // 2
        self._put_whole(canvas, whole, top, left, damage)
        for row, (label, ink) in overview.time_labels(whole, damage.run).items():
            canvas.write(top + row, left - 2 - len(label), label, ink)

    def _paint_torus(
        self, canvas: Canvas, damage: Damage, contents: Contents, chosen: int | None, braille: bool
    ) -> None:
        width, height, size = canvas.width, canvas.height, SIZES[self._zoom]
        around, ring = self._rings[:2]
        needed = (ring * size + 1) // 2  # rows, for a close-up that goes all the way round
        self._whole = None
        if len(self._rings) == 2 and around * size <= width - 2 and needed <= height - 2:
            window = self._aim(damage, (width, height))
            picture, top = closeup.paint(window, damage, contents, chosen), (height - needed) // 2
            left = self._put_close(canvas, window, picture, top)
            canvas.rule_ends(range(top, top + needed), left - 1, left + picture.width)
            canvas.rule_edges(
                top - 1, top + needed, left - 1, left + picture.width, captions.JOINED
            )
            heading = captions.of_letters(size, contents, width)
            canvas.write(top - 2, (width - len(heading)) // 2, heading, Tone.MUTED)
            return
        spare = height - 2  # each picture has a heading
        rows = max(min(spare - min(LEAST_ROWS, needed), math.ceil(WHOLE_SHARE * spare)), 1)
        columns = max(width - 2, 1)  # between the two marks of the joined edges
        taken = overview.rows_of_torus(damage.run.model, columns, rows, braille)
        window = self._aim(damage, (width, max(spare - taken, 1)))
        whole = overview.of_torus(damage, columns, rows, (window.x, window.y), braille)
        self._put_whole(canvas, whole, 1, (width - whole.canvas.width) // 2, damage)
        heading = captions.of_closeup(window, damage.run.model, contents, width)
        start = (width - len(heading)) // 2
        canvas.write(taken + 1, 0, "─" * width, Tone.FAINT)
        canvas.write(taken + 1, start, heading, Tone.MUTED)
        canvas.write(taken + 1, start + 1, captions.CLOSE_UP, Tone.TEXT, Tone.TRODDEN)  # as above
        self._put_close(canvas, window, closeup.paint(window, damage, contents, chosen), taken + 2)

    def _put_whole(
        self, canvas: Canvas, whole: Overview, top: int, left: int, damage: Damage
    ) -> None:
        self._whole = whole, top, left
        canvas.paste(whole.canvas, top, left)
        rows = -(-len(whole.times) // whole.grain[1]) or whole.canvas.height
        if whole.across.sites == whole.across.ring:
            canvas.rule_ends(range(top, top + rows), left - 1, left + whole.canvas.width)
        heading = captions.of_whole(whole, damage.run.model, canvas.width)
        canvas.write(top - 1, (canvas.width - len(heading)) // 2, heading, Tone.MUTED)

    def _put_close(self, canvas: Canvas, window: Window, picture: Canvas, top: int) -> int:
        left = max((canvas.width - picture.width) // 2, 0)
        self._close = window, top, left
        canvas.paste(picture, top, left)
        if not self.follows and (place := window.find(self._centre)):
            is_tape = len(self._rings) == 1
            row = top + (1 if is_tape else place[0] * window.size // 2)
            column = left + closeup.LABEL * is_tape + place[1] * window.size + window.size // 2
            canvas.write(row, column - 1, "[", Tone.AGENT, Tone.PAPER)
            canvas.write(row, column + 1, "]", Tone.AGENT, Tone.PAPER)
        return left

    def _aim(self, damage: Damage, room: tuple[int, int]) -> Window:
        """Move only when the agent nears the edge. At the loss, show the bits that caused it."""
        size, rings = SIZES[self._zoom], np.array(self._rings)
        window = Window.around(self._centre, self._rings, room, size)
        if not self.follows:
            return window
        is_loss = damage.loss is not None and damage.loss.t == damage.t
        sites = damage.loss.sites if damage.loss and is_loss else damage.run.positions[:1]
        centre = sites[0].astype(np.int64)
        for axis, shown in enumerate((len(window.x), len(window.y))[: len(rings)]):
            ring, first, before = rings[axis], centre[axis], self._centre[axis]
            offsets = _short_way(sites[:, axis] - first, ring)
            if np.ptp(offsets) >= shown - 1:  # they cannot all be in view
                offsets = offsets[:1]
            # Along a row the margin is wide, to show the bits that the agent is heading for.
            margin = shown // 5 if axis == 0 and not is_loss else int(shown > 4)
            farthest = np.abs(_short_way(first - before, ring) + offsets).max()
            stays = damage.t > 0 and farthest <= (shown - 1) // 2 - margin
            middle = first + (offsets.min() + offsets.max() + 1) // 2
            centre[axis] = before if stays else middle % ring
        self._centre = centre
        return Window.around(centre, self._rings, room, size)

    def _pointed_at(self, pointer: tuple[int, int] | None) -> Site | None:
        """The site under the mouse in the close-up, or else the one that the keys have moved to."""
        if pointer and self._close:
            window, top, left = self._close
            row, column = pointer[0] - top, pointer[1] - left
            is_inside = row >= 0 and (len(self._rings) > 1 or row < TAPE_ROWS)
            if is_inside and (site := window.site_at(row, column)) is not None:
                return site
        return None if self.follows else self._centre

    def _site_in_whole(self, row: int, column: int) -> Site | None:
        if self._whole is None:
            return None
        whole, top, left = self._whole
        if not (0 <= row - top < whole.canvas.height and 0 <= column - left < whole.canvas.width):
            return None
        site = self._centre.copy()
        site[:2] = whole.site(row - top, column - left)[: len(site)]
        return np.asarray(site % self._rings)


def _short_way(distance: Site, ring: int) -> Site:
    return (distance + ring // 2) % ring - ring // 2
