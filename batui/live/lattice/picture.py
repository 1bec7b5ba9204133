"""What is seen of one run. The screen and the exported picture both show this."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from batui.figures.description import Floats
from batui.live.drawing.picture import Box, LatticePicture, Mark, Sign, Tones, box_of, marks_at
from batui.live.palette import PARTS, SHADES, Tone, mixture
from sim import Run
from sim.internal import (
    BinCounts,
    Integers,
    LinePast,
    Raster,
    Ruler,
    flat_places,
    past_of_line,
    ring_ends,
    unroll,
)

TRAIL_MARKS = 12  # for each agent
FARTHEST = 0.3  # the shade of the most distant bits in a space
_MIXTURES = np.array(  # by the parts that are corrupted, and those that are touched
    [
        [mixture(corrupted, max(touched - corrupted, 0)) for touched in range(PARTS + 1)]
        for corrupted in range(PARTS + 1)
    ],
    np.uint8,
)


@dataclass(frozen=True, eq=False)
class Depths:
    """Of a space that is seen along z: the z of the nearest corrupted bit in each bin."""

    nearest: Integers  # [row, column]. It means nothing in a bin that has no corrupted bit.
    far: int  # the least z that the run has reached
    near: int  # and the greatest

    @property
    def nearness(self) -> Floats:
        """The same, from 0 for `far` to 1 for `near`."""
        if self.far == self.near:
            return np.ones(self.nearest.shape)
        return (self.nearest - self.far) / (self.near - self.far)


@dataclass(frozen=True, eq=False, kw_only=True)
class RunPicture(LatticePicture):
    """With the numbers behind its tones."""

    counts: BinCounts
    depths: Depths | None = None

    @property
    def shares(self) -> Floats:
        """The share of each bin's places that are corrupted."""
        sites = _sites_in_bins(self.down)[:, None] * _sites_in_bins(self.across)
        return self.counts.corrupted / sites


@dataclass(frozen=True, eq=False, kw_only=True)
class PastPicture(RunPicture):
    """A line over time. `down` only numbers the rows, the latest first."""

    times: Sequence[int]  # of the rows


class PictureMaker:
    """Pictures of one run in the bins of two rulers. Each reuses the work of the one before."""

    def __init__(self, run: Run, across: Ruler, down: Ruler) -> None:
        self.run = run
        self.across = across
        self.down = down
        self._raster = Raster(across, down)

    @cached_property
    def _past(self) -> LinePast:
        return past_of_line(self.run, self.across)

    def suits(self, run: Run, across: Ruler, down: Ruler) -> bool:
        return (self.run, self.across, self.down) == (run, across, down)

    def present(self, stride: int = 1) -> RunPicture:
        """The run as it is now. The marks of a trail lie `stride` steps apart."""
        run = self.run
        counts = self._raster.count(run.sites, run.flips)
        tones = tones_of(counts, self.across, self.down)
        depths = None
        if run.model.dim > 2:
            depths = self._depths()
            shades = np.rint((FARTHEST + (1 - FARTHEST) * depths.nearness) * (SHADES - 1))
            tones = np.where(counts.corrupted > 0, Tone.HEAT + shades, tones).astype(np.uint8)
        return RunPicture(
            across=self.across,
            down=self.down,
            tones=tones,
            marks=_marks(run, stride),
            counts=counts,
            depths=depths,
        )

    def past(self, times: Sequence[int], keep: Sequence[int] = ()) -> PastPicture:
        """A line at these times. Rows for the times to `keep` are made too, for later pictures."""
        counts = self._past.count(times, keep)
        down = Ruler(0, len(times))
        return PastPicture(
            across=self.across,
            down=down,
            tones=tones_of(counts, self.across, down),
            counts=counts,
            times=times,
        )

    def _depths(self) -> Depths:
        run = self.run
        z = unroll(run.sites[:, 2], run.model.rings[2])
        far = int(z.min())
        nearest = self._raster.greatest(run.sites, z, among=run.spins < 0, default=far)
        return Depths(nearest, far, int(z.max()))


def bounds(run: Run) -> Box:
    """Of the places that the agents have reached."""
    return box_of(run.sites, run.model)


def tones_of(counts: BinCounts, across: Ruler, down: Ruler) -> Tones:
    """Each bin mixes the colours of its sites. However few are corrupted or touched, they show."""
    if across.span == down.span == 1:  # This is only quicker. A space has more than one site there.
        tones = np.where(counts.touched > 0, np.uint8(Tone.RESTORED), np.uint8(Tone.PAPER))
        tones[counts.corrupted > 0] = Tone.CORRUPTED
        return tones
    tones = np.zeros(counts.touched.shape, np.uint8)
    rows, columns = np.nonzero(counts.touched)
    sites = _sites_in_bins(down)[rows] * _sites_in_bins(across)[columns]
    corrupted, touched = (
        np.where(count > 0, np.rint(PARTS * count / sites).clip(1, PARTS), 0).astype(int)
        for count in (counts.corrupted[rows, columns], counts.touched[rows, columns])
    )
    tones[rows, columns] = _MIXTURES[corrupted, touched]
    return tones


def _sites_in_bins(ruler: Ruler) -> Integers:
    """A bin at the end of a ring holds fewer than the others."""
    edges = ruler.first + ruler.span * np.arange(ruler.count + 1)
    if ruler.ring:
        first, last = ring_ends(ruler.ring)
        edges = edges.clip(first, last + 1)
    return np.diff(edges).clip(1)


def _marks(run: Run, stride: int) -> list[Mark]:
    """The trail from its oldest mark to its newest, then the origin, and then the agents."""
    model = run.model
    # Longer strides fall on multiples of their length, so that the marks stand still.
    newest = run.t - 1 if stride == 1 else run.t - run.t % stride
    times = list(range(newest, -1, -stride)[:TRAIL_MARKS])
    x, y = flat_places(run.sites[run.path[times].ravel()], model)
    places = list(zip(x.tolist(), y.tolist(), strict=True))  # by age, and then by agent
    marks = [
        Mark(Sign.TRAIL, *places[age * model.agents + agent], age)
        for age in reversed(range(len(times)))
        for agent in range(model.agents)
    ]
    if model.dim > 1:  # On a line, the ruler shows the origin.
        marks.append(Mark(Sign.ORIGIN, 0, 0))
    return marks + marks_at(run.positions, model, Sign.AGENT)
