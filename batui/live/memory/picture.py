"""What is seen of a memory. A bin that holds several bits shows the worst of them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from batui.live.drawing.picture import Counts, LatticePicture, Mark, Sign, marks_at
from batui.live.memory.contents import Contents
from batui.live.memory.damage import TONES, Damage, Level, Levels
from batui.live.palette import Tone
from sim import Run
from sim.internal import Integers, Ruler, ring_ends, run_at

Site = NDArray[np.int64]  # its coordinates
ONE_ROW = Ruler(0, 1, ring=1)  # what a ring has for a second axis
TRAIL = 3  # steps


@dataclass(frozen=True, eq=False)
class Window:
    """The sites on two rulers, whose other coordinates are those of the site `through`."""

    through: Site
    across: Ruler
    down: Ruler

    @classmethod
    def around(cls, centre: Site, rings: tuple[int, ...], columns: int, rows: int) -> "Window":
        """Of at most so many sites. It goes on across the joined edges."""
        across = _ruler_around(int(centre[0]), rings[0], columns)
        if len(rings) == 1:
            return cls(centre, across, ONE_ROW)
        return cls(centre, across, _ruler_around(int(centre[1]), rings[1], rows))

    @property
    def dim(self) -> int:
        return len(self.through)

    @property
    def x(self) -> Integers:
        """The coordinate of each column."""
        return _coordinates(self.across)

    @property
    def y(self) -> Integers:
        """The coordinate of each row."""
        return _coordinates(self.down)

    @property
    def sites(self) -> NDArray[np.int64]:
        """Coordinates: [row, column, axis]."""
        sites = np.tile(self.through, (self.down.count, self.across.count, 1))
        sites[..., 0] = self.x
        if self.dim > 1:
            sites[..., 1] = self.y[:, None]
        return sites

    def find(self, sites: Integers) -> list[list[int]]:
        """The row and the column of each of `sites` that is in view. They are [site, axis]."""
        columns = self.across.bins_of(sites[:, 0])
        rows = self.down.bins_of(sites[:, 1]) if self.dim > 1 else np.zeros_like(columns)
        is_in_plane = (sites[:, 2:] == self.through[2:]).all(axis=1)
        is_in_view = is_in_plane & self.across.has(columns) & self.down.has(rows)
        return np.column_stack([rows, columns])[is_in_view].tolist()


def _ruler_around(centre: int, ring: int, count: int) -> Ruler:
    """A ring that fits is there whole, and stands still."""
    if ring <= count:
        return ruler_of_ring(ring)
    return Ruler(centre - count // 2, max(count, 1), ring=ring, goes_round=True)


def ruler_of_ring(ring: int, span: int = 1, sites: int | None = None) -> Ruler:
    """So many `sites` about the origin, or by default all of them."""
    sites = sites or ring
    first, _ = ring_ends(sites)
    return Ruler(first, -(-sites // span), span, ring)


def _coordinates(ruler: Ruler) -> Integers:
    assert ruler.ring
    return np.arange(ruler.first, ruler.end) % ruler.ring


@dataclass(frozen=True, eq=False, kw_only=True)
class MemoryPicture(LatticePicture):
    """With the levels behind its tones."""

    levels: Levels  # [row, column]


@dataclass(frozen=True, eq=False, kw_only=True)
class TorusPicture(MemoryPicture):
    in_window: NDArray[np.bool_]  # [row, column]: whether a bin has sites of the close-up


@dataclass(frozen=True, eq=False, kw_only=True)
class RingPicture(MemoryPicture):
    """A ring over time. `down` only numbers the rows, the latest first."""

    times: Sequence[int]  # of the rows


@dataclass(frozen=True, eq=False, kw_only=True)
class CloseUp(MemoryPicture):
    """Each bin is one site. The arrays are [row, column]."""

    words: Counts  # the number of its word, or -1
    letters: NDArray[np.uint32]  # the character that it holds a bit of
    digits: NDArray[np.uint32] | None  # on a ring, the character for the bit itself


def of_torus(damage: Damage, across: Ruler, down: Ruler, window: Window | None) -> TorusPicture:
    """Seen along z. The clean bits that are in the `window` stand out."""
    levels = _highest_levels(damage, across, down)
    in_window = np.zeros(levels.shape, bool)
    if window:
        in_window[np.ix_(down.bins_of(window.y), across.bins_of(window.x))] = True
    tones = TONES[levels]
    tones[in_window & (levels == Level.CLEAN)] = Tone.TRODDEN
    agents = marks_at(damage.run.positions, damage.run.model, Sign.AGENT)
    return TorusPicture(
        across=across, down=down, tones=tones, marks=agents, levels=levels, in_window=in_window
    )


class RingPast:
    """Pictures of one ring over time, in the bins of one ruler. Each reuses rows of the last."""

    def __init__(self, run: Run, across: Ruler) -> None:
        self.run = run
        self.across = across
        self._rows: dict[int, Levels] = {}  # by time

    def at(self, times: Sequence[int]) -> RingPicture:
        """The times come with the latest first."""
        known, self._rows = self._rows, {}
        then = self.run
        for t in times:
            if t not in known:
                then = run_at(then, t)  # from the row before, to go through the history only once
                known[t] = _highest_levels(Damage(then, whole_run=self.run), self.across, ONE_ROW)
            self._rows[t] = known[t]
        levels = np.concatenate([known[t] for t in times])
        # A scrub shows in one row, and not in every row until the next.
        is_stale = ~follows_scrub(self.run, times)[:, None] & (levels == Level.SCRUBBED)
        levels[is_stale] = Level.CLEAN
        return RingPicture(
            across=self.across,
            down=Ruler(0, len(times)),
            tones=TONES[levels],
            levels=levels,
            times=times,
        )


def follows_scrub(run: Run, times: Sequence[int]) -> NDArray[np.bool_]:
    """For each row of a ring's past, whether there has been a scrub since the row below."""
    period = run.model.scrub
    if period is None:
        return np.zeros(len(times), bool)
    scrubs = np.array([*times, max(times[-1] - 1, 0)]) // period
    return scrubs[:-1] > scrubs[1:]


def close_up(window: Window, damage: Damage, contents: Contents, chosen: int | None) -> CloseUp:
    """The clean bits of the word `chosen` stand out."""
    shape = window.down.count, window.across.count
    numbers = damage.layout.number(window.sites.reshape(-1, window.dim))
    levels = damage.level_of_sites(numbers).reshape(shape)
    words = damage.layout.word_of(numbers).reshape(shape)
    tones = TONES[levels]
    tones[(words == chosen) & (levels > Level.NO_DATA) & (levels < Level.CORRUPTED)] = Tone.RESTORED
    run = damage.run
    marked = {  # rows and columns
        Sign.TRAIL: window.find(run.sites[run.path[-TRAIL - 1 : -1].ravel()]),
        Sign.SCRUBBED: np.argwhere(levels == Level.SCRUBBED).tolist(),
        Sign.LOST: np.argwhere(levels == Level.LOST).tolist(),
        Sign.FATAL: np.argwhere(levels == Level.FATAL).tolist(),
        Sign.AGENT: window.find(run.positions),
    }
    marks = [
        Mark(sign, window.across.first + column, window.down.first + row)
        for sign, bins in marked.items()
        for row, column in bins
    ]
    return CloseUp(
        across=window.across,
        down=window.down,
        tones=tones,
        marks=marks,
        levels=levels,
        words=words,
        letters=contents.glyphs(numbers).reshape(shape),
        digits=contents.digits(numbers, damage).reshape(shape) if window.dim == 1 else None,
    )


def _highest_levels(damage: Damage, across: Ruler, down: Ruler) -> Levels:
    """The highest level in each bin: [row, column]."""
    assert across.ring and down.ring
    levels = np.full((down.count, across.count), Level.CLEAN, np.uint8)
    layout = damage.layout
    if layout.data_sites < across.ring * down.ring:
        # The sites without data have the highest numbers, so the lowest in a bin decides.
        x = _lowest_places(across, layout.origin % across.ring)
        y = _lowest_places(down, layout.origin // across.ring % down.ring)
        levels[x + across.ring * y[:, None] >= layout.data_sites] = Level.NO_DATA
    numbers, their_levels = damage.notable_sites()
    sites = layout.coordinates(numbers)
    column = across.bins_of(sites[:, 0])
    row = down.bins_of(sites[:, 1]) if len(layout.shape) > 1 else np.zeros_like(column)
    is_in_view = across.has(column)
    np.maximum.at(levels, (row[is_in_view], column[is_in_view]), their_levels[is_in_view])
    return levels


def _lowest_places(ruler: Ruler, of_origin: int) -> Integers:
    """In each bin, the lowest place along the memory's own axis, given that of the run's origin."""
    assert ruler.ring
    first = np.arange(ruler.first, ruler.end, ruler.span)
    sizes = np.minimum(ruler.span, ruler.first + ruler.ring - first)  # the last bin may be short
    places = (first + of_origin) % ruler.ring
    return np.where(places + sizes > ruler.ring, 0, places)
