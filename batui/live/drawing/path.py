"""The path of the agents through the past of a line."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from batui.figures.description import Floats
from batui.live.drawing.frame import Frame
from sim import Run
from sim.internal import Integers, ring_ends, run_at, unroll


@dataclass(frozen=True, eq=False)
class AgentPath:
    """For each agent and each row, the stretch of the line that it passes over in that row.

    The stretches of two rows meet, so the path is unbroken. On a ring they may lie beyond its ends.
    """

    least: Floats  # [agent, row]
    greatest: Floats

    @classmethod
    def through(cls, run: Run, times: Sequence[int]) -> "AgentPath":
        """Straight from an agent's place at one of the rows' `times` to its place at the next."""
        distinct, first_rows, rows = np.unique(times, return_index=True, return_counts=True)
        middles = (first_rows + rows / 2)[::-1]  # of the rows that each time has, from the top
        edges = np.arange(len(times) + 1)
        places = _tracks(run)[:, distinct[::-1]]
        x = np.array([np.interp(edges, middles, of_agent) for of_agent in places])
        least, greatest = np.minimum(x[:, :-1], x[:, 1:]), np.maximum(x[:, :-1], x[:, 1:])
        turns = middles.astype(int)  # the rows in which it may turn round
        least[:, turns] = np.minimum(least[:, turns], places)
        greatest[:, turns] = np.maximum(greatest[:, turns], places)
        return cls(least, greatest)

    @classmethod
    def whole(cls, run: Run, times: Sequence[int]) -> "AgentPath":
        """A row also has every place that an agent has been to since the time of the row below."""
        path = cls.through(run, times)
        if times[0] - times[-1] < len(times):  # Every step has a row.
            return path
        tracks = _tracks(run)[:, : times[0] + 1]
        starts = np.array([times[-1], *times[:0:-1]])  # from the lowest row up
        least = np.minimum.reduceat(tracks, starts, axis=1)[:, ::-1]
        greatest = np.maximum.reduceat(tracks, starts, axis=1)[:, ::-1]
        return cls(np.minimum(path.least, least), np.maximum(path.greatest, greatest))

    def draw(self, tone: int, frame: Frame, pixels: NDArray[np.uint8], thickness: int = 1) -> None:
        """On the `pixels` of a frame whose bins are one pixel high."""
        ruler = frame.across
        least, greatest = self._between_ends(ruler.ring)
        pixels_per_place = frame.bin_width / ruler.span
        left, right = (
            np.floor((places + 0.5 - ruler.first) * pixels_per_place).astype(int)
            for places in (least, greatest)
        )
        width = min(frame.width, pixels.shape[1] - frame.left)
        starts = (left - thickness // 2).clip(0, width)
        ends = (right + (thickness + 1) // 2).clip(0, width)
        lengths = np.where(greatest >= least, ends - starts, 0).ravel()
        rows = np.broadcast_to(np.arange(least.shape[1]), least.shape).ravel()
        along = np.arange(lengths.sum()) - (lengths.cumsum() - lengths).repeat(lengths)
        pixels[rows.repeat(lengths), frame.left + starts.ravel().repeat(lengths) + along] = tone

    def _between_ends(self, ring: int | None) -> tuple[Floats, Floats]:
        """On a ring each stretch gives two, of which the second is what goes round the end.

        Where nothing does, the second has its least place above its greatest.
        """
        if ring is None:
            return self.least, self.greatest
        first, _ = ring_ends(ring)
        start, end = first - 0.5, first + ring - 0.501
        least = (self.least - start) % ring + start
        greatest = least + (self.greatest - self.least)
        return (
            np.concatenate([least, np.full_like(least, start)]),
            np.concatenate([greatest, greatest - ring]).clip(max=end),
        )


@lru_cache(maxsize=1)
def _tracks(run: Run) -> Integers:
    """The place of each agent at every time, unwound from a ring: [agent, time]."""
    whole = run_at(run, run.steps)
    tracks = whole.sites[:, 0][np.ascontiguousarray(whole.path.T)]
    if ring := run.model.rings[0]:
        jumps = unroll(np.diff(tracks, prepend=np.int32(0)) % ring, ring)
        tracks = jumps.cumsum(axis=1, dtype=np.int32)
    return tracks
