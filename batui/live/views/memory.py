"""A memory's details: the whole beside a close-up, and what the keys and the mouse do to them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from rich.text import Text
from textual.geometry import Offset, Size

from batui.live.drawing.canvas import Canvas
from batui.live.drawing.grain import DOTS, HALVES, Grain
from batui.live.instrument import Instrument
from batui.live.memory import captions, closeup, overview
from batui.live.memory.closeup import SIZES, TAPE_ROWS
from batui.live.memory.contents import Contents
from batui.live.memory.damage import Damage, damage_of
from batui.live.memory.overview import Overview, RingPainter
from batui.live.memory.picture import Site, Window, close_up
from batui.live.palette import Palette, Tone
from batui.live.views.view import View
from sim.internal import Integers, unroll

FIRST_ZOOM = 1  # an index of SIZES
TIME_LABELS = 7  # columns, beside the past of a ring
WHOLE_SHARE = 0.55  # of the rows, at most, for the picture of the whole torus
LEAST_ROWS = 7  # of a close-up, before the picture of the whole gets any more


class _ShownWhole(NamedTuple):
    overview: Overview
    corner: Offset


class _ShownClose(NamedTuple):
    window: Window
    size: int
    corner: Offset


class MemoryView(View):
    """The close-up follows the agent, until the user moves it."""

    def __init__(self) -> None:
        super().__init__()
        self._ring_painter = RingPainter()
        # Where the last frame had its two pictures, for the mouse.
        self._whole: _ShownWhole | None = None
        self._close: _ShownClose | None = None
        self._centre: Site = np.zeros(0, np.int64)  # of the close-up
        self._rings: tuple[int, ...] = ()
        self._follows = True
        self._zoom = FIRST_ZOOM

    def prepare(self, instrument: Instrument) -> tuple[object, ...]:
        run = instrument.player.run
        chosen_centre = None if self._follows else self._centre.tolist()
        return run, run.t, instrument.contents, self._zoom, chosen_centre

    def paint(self, instrument: Instrument, size: Size, colours: Palette, grain: Grain) -> Canvas:
        assert instrument.contents
        damage = damage_of(instrument.player.run)
        has_dots = colours.look.braille and not grain.is_real
        return self.paint_damage(damage, instrument.contents, size, DOTS if has_dots else grain)

    def title(self, instrument: Instrument, colours: Palette, room: int) -> Text:
        player = instrument.player
        return captions.title(player.run, player.label, self._follows, colours, room)

    def legend(self, instrument: Instrument, colours: Palette, width: int) -> list[Text]:
        return captions.legend(instrument.setup.model, colours)

    def zoom(self, levels: int, about: Offset | None = None) -> None:
        self._zoom = min(max(self._zoom + levels, 0), len(SIZES) - 1)

    def fit(self) -> None:
        self._follows = True
        self._zoom = FIRST_ZOOM

    def pan(self, across: int, down: int) -> None:
        """One site at a time."""
        self._look_at([at + step for at, step in zip(self._centre, (across, down), strict=False)])

    def drag(self, to: Offset) -> None:
        """On the picture of the whole, it takes the close-up there."""
        if self._whole is None:
            return
        whole = self._whole.overview
        column, row = to - self._whole.corner
        if 0 <= row < whole.canvas.height and 0 <= column < whole.canvas.width:
            self._look_at(whole.place_at(row, column))

    def paint_damage(
        self, damage: Damage, contents: Contents, size: tuple[int, int], finest: Grain
    ) -> Canvas:
        """The close-up is made of letters, so only the whole memory may have real pixels."""
        rings = tuple(ring or 1 for ring in damage.run.model.rings)
        if rings != self._rings:
            self._rings = rings
            self._centre = np.zeros(len(rings), np.int64)
            self._close = None
            self.fit()
        site = self._pointed_at()
        chosen = None  # the word of that site
        if site is not None:
            chosen = int(damage.layout.word_of(damage.layout.number(site[None]))[0])
        canvas = Canvas(*size)
        self._whole = None
        if len(rings) == 1:
            self._paint_ring(canvas, damage, contents, chosen, finest)
        elif self._fits_close_up(canvas):
            self._paint_small_torus(canvas, damage, contents, chosen)
        else:
            self._paint_torus(canvas, damage, contents, chosen, finest)
        if site is not None:
            words = captions.of_site(damage, contents, site, canvas.width)
            canvas.write(canvas.height - 1, 0, words, Tone.PAPER, Tone.TEXT)
        return canvas

    @property
    def _size(self) -> int:
        """The columns for each bit of the close-up."""
        return SIZES[self._zoom]

    @property
    def _rows_all_round(self) -> int:
        """Of a close-up that goes all the way round a torus."""
        return (self._rings[1] * self._size + 1) // 2

    def _fits_close_up(self, canvas: Canvas) -> bool:
        """Whether the whole of a flat torus fits as a close-up, between its joined edges."""
        return (
            len(self._rings) == 2
            and self._rings[0] * self._size <= canvas.width - 2
            and self._rows_all_round <= canvas.height - 2
        )

    def _paint_ring(
        self, canvas: Canvas, damage: Damage, contents: Contents, chosen: int | None, finest: Grain
    ) -> None:
        """The close-up, and under it the whole ring over time."""
        window = self._aim(damage, (canvas.width, TAPE_ROWS))
        tape = closeup.paint_ring(close_up(window, damage, contents, chosen), self._size)
        self._put_close(canvas, window, tape, 0)
        top = TAPE_ROWS + 1
        width = canvas.width - TIME_LABELS - 3
        if canvas.height <= top or width < 1:
            return
        grain = finest if finest.is_real else HALVES
        whole = self._ring_painter.paint(damage.run, width, canvas.height - top, grain)
        left = TIME_LABELS + 2 + (width - whole.canvas.width) // 2
        self._put_whole(canvas, whole, top, left, damage)
        for row, (label, ink) in overview.time_labels(whole, damage.run).items():
            canvas.write(top + row, left - 2 - len(label), label, ink)

    def _paint_small_torus(
        self, canvas: Canvas, damage: Damage, contents: Contents, chosen: int | None
    ) -> None:
        """The close-up alone, since it shows everything."""
        window = self._aim(damage, (canvas.width, canvas.height))
        close = closeup.paint_torus(close_up(window, damage, contents, chosen), self._size)
        top = (canvas.height - close.height) // 2
        bottom = top + close.height
        left = self._put_close(canvas, window, close, top)
        canvas.rule_ends(range(top, bottom), left - 1, left + close.width)
        canvas.rule_edges(top - 1, bottom, left - 1, left + close.width, captions.JOINED)
        heading = captions.of_letters(self._size, contents, canvas.width)
        canvas.write(top - 2, (canvas.width - len(heading)) // 2, heading, Tone.MUTED)

    def _paint_torus(
        self, canvas: Canvas, damage: Damage, contents: Contents, chosen: int | None, finest: Grain
    ) -> None:
        """The whole torus, and under it the close-up."""
        width, model = canvas.width, damage.run.model
        spare = canvas.height - 2  # Each picture has a heading.
        kept_for_close_up = min(LEAST_ROWS, self._rows_all_round)
        rows = max(min(spare - kept_for_close_up, math.ceil(WHOLE_SHARE * spare)), 1)
        columns = max(width - 2, 1)  # between the two marks of the joined edges
        taken = overview.rows_of_torus(model, columns, rows, finest)
        window = self._aim(damage, (width, max(spare - taken, 1)))
        whole = overview.of_torus(damage, columns, rows, window, finest)
        self._put_whole(canvas, whole, 1, (width - whole.canvas.width) // 2, damage)

        heading = captions.of_closeup(window, self._size, model, contents, width)
        start = (width - len(heading)) // 2
        canvas.write(taken + 1, 0, "─" * width, Tone.FAINT)
        canvas.write(taken + 1, start, heading, Tone.MUTED)
        # The name has the tone that the close-up's sites have in the picture above.
        canvas.write(taken + 1, start + 1, captions.CLOSE_UP, Tone.TEXT, Tone.TRODDEN)
        close = closeup.paint_torus(close_up(window, damage, contents, chosen), self._size)
        self._put_close(canvas, window, close, taken + 2)

    def _put_whole(
        self, canvas: Canvas, whole: Overview, top: int, left: int, damage: Damage
    ) -> None:
        self._whole = _ShownWhole(whole, Offset(left, top))
        canvas.paste(whole.canvas, top, left)
        if whole.frame.across.is_whole_ring:
            canvas.rule_ends(range(top, top + whole.rows), left - 1, left + whole.canvas.width)
        heading = captions.of_whole(whole, damage.run.model, canvas.width)
        canvas.write(top - 1, (canvas.width - len(heading)) // 2, heading, Tone.MUTED)

    def _put_close(self, canvas: Canvas, window: Window, close: Canvas, top: int) -> int:
        """In the middle. Returns its first column."""
        left = max((canvas.width - close.width) // 2, 0)
        self._close = _ShownClose(window, self._size, Offset(left, top))
        canvas.paste(close, top, left)
        if not self._follows and (at := closeup.character_of(window, self._size, self._centre)):
            row, column = at
            canvas.bracket(top + row, left + column)
        return left

    def _look_at(self, place: Sequence[int]) -> None:
        """Take the close-up to this x and y, of which a ring needs only the first."""
        centre = self._centre.copy()
        centre[:2] = place[: len(centre)]
        self._centre = centre % self._rings
        self._follows = False

    def _aim(self, damage: Damage, room: tuple[int, int]) -> Window:
        """Move only when the agent nears the edge. At the loss, show the bits that caused it."""
        window = closeup.window_in(room, self._size, self._centre, self._rings)
        if not self._follows:
            return window
        sites = damage.run.positions[:1]
        is_at_loss = False
        if damage.loss and damage.loss.t == damage.t:
            sites = damage.loss.sites
            is_at_loss = True
        centre = sites[0].astype(np.int64)
        for axis, ruler in enumerate([window.across, window.down][: window.dim]):
            if axis == 0 and not is_at_loss:
                margin = ruler.count // 5  # It is wide, to show what the agent is heading for.
            else:
                margin = 1 if ruler.count > 4 else 0
            centre[axis] = self._centre_along(axis, sites[:, axis], ruler.count, margin, damage.t)
        self._centre = centre
        return closeup.window_in(room, self._size, centre, self._rings)

    def _centre_along(self, axis: int, wanted: Integers, shown: int, margin: int, t: int) -> int:
        """For a window of `shown` sites. It stays, if the `wanted` ones are within its margins."""
        ring, before = self._rings[axis], self._centre[axis]
        first = wanted[:1].astype(np.int64)
        offsets = _short_way(wanted - first, ring)
        if np.ptp(offsets) >= shown - 1:  # They cannot all be in view.
            offsets = offsets[:1]
        farthest = np.abs(_short_way(first - before, ring) + offsets).max()
        if t > 0 and farthest <= (shown - 1) // 2 - margin:
            return int(before)
        middle = first[0] + (offsets.min() + offsets.max() + 1) // 2
        return int(middle % ring)

    def _pointed_at(self) -> Site | None:
        """The site under the mouse in the close-up, or else the one that the keys have moved to."""
        if self.pointer is not None and self._close:
            column, row = self.pointer - self._close.corner
            site = closeup.site_at(self._close.window, self._close.size, row, column)
            if site is not None:
                return site
        return None if self._follows else self._centre


def _short_way(distance: Integers, ring: int) -> Integers:
    """The same distance round a ring, in whichever direction is shorter."""
    return unroll(distance % ring, ring)
