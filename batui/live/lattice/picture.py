"""What is seen of one run. The screen and the exported picture both show this."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from batui.figures.description import Floats
from batui.live.drawing.past import AgentPath, PastRows
from batui.live.drawing.picture import LatticePicture, Mark, Sign, Tones, marks_at
from batui.live.lattice.message import NO_BIT, Message
from batui.live.palette import SHADES, Tone
from sim import Run
from sim.internal import BinCounts, Integers, Raster, Ruler, flat_places, unroll

TRAIL_MARKS = 12  # for each agent
FARTHEST = 0.3  # the shade of the most distant bits in a space
# A bin has the last of these tones for which more than so many percent of its places are corrupted.
# Well-trodden ground is half corrupted, so most of the tones begin below that.
_PERCENTS = {Tone.THIN: 0, Tone.LIGHT: 10, Tone.HEAVY: 25, Tone.THICK: 42, Tone.CORRUPTED: 70}

Box = tuple[int, int, int, int]  # the least and greatest x, then y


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
    message_bits: NDArray[np.int8] | None = None  # [row, column]: 0, 1 or NO_BIT

    @property
    def shares(self) -> Floats:
        """The share of each bin's places that are corrupted."""
        return self.counts.corrupted / (self.across.span * self.down.span)

    @property
    def digits(self) -> Integers:
        """Where a bin is one place: its bit, or in a space the corrupted bits along z, up to 9."""
        corrupted = self.counts.corrupted
        if self.message_bits is None:
            return np.minimum(corrupted, 9)
        return np.where(self.message_bits == 1, 1 - corrupted, corrupted)


@dataclass(frozen=True, eq=False, kw_only=True)
class PastPicture(RunPicture):
    """A line over time. `down` only numbers the rows, whose times are those of the `path`."""

    path: AgentPath


class PictureMaker:
    """Pictures of one run in the bins of two rulers. Each reuses the work of the one before."""

    def __init__(self, run: Run, across: Ruler, down: Ruler) -> None:
        self.run = run
        self.across = across
        self.down = down
        raster = self._raster = Raster(across, down)
        self._past = PastRows(run, lambda then: raster.count(then.sites, then.flips))

    def suits(self, run: Run, across: Ruler, down: Ruler) -> bool:
        return (self.run, self.across, self.down) == (run, across, down)

    def present(self, message: Message | None = None, stride: int = 1) -> RunPicture:
        """The run as it is now. The marks of a trail lie `stride` steps apart."""
        run = self.run
        counts = self._raster.count(run.sites, run.flips)
        tones = _tones(counts, self.across.span * self.down.span)
        depths = None
        if run.model.dim > 2:
            depths = self._depths()
            shades = np.rint((FARTHEST + (1 - FARTHEST) * depths.nearness) * (SHADES - 1))
            tones = np.where(counts.corrupted > 0, Tone.HEAT + shades, tones).astype(np.uint8)
        message_bits = None
        if message:
            bits = message.in_bins(self.across, self.down)
            tones[(tones == Tone.PAPER) & (bits != NO_BIT)] = Tone.SHADOW
            if run.model.dim <= 2:  # In a space, a digit is a count and not a bit.
                message_bits = bits
        return RunPicture(
            across=self.across,
            down=self.down,
            tones=tones,
            marks=_marks(run, stride),
            counts=counts,
            depths=depths,
            message_bits=message_bits,
        )

    def past(self, times: Sequence[int], keep: Iterable[int] = ()) -> PastPicture:
        """A line at these times. Rows for the times to `keep` are made too, for later pictures."""
        by_time = self._past.at([*times, *keep])
        rows = [by_time[t] for t in times]
        counts = BinCounts(
            corrupted=np.concatenate([row.corrupted for row in rows]),
            touched=np.concatenate([row.touched for row in rows]),
            out_of_view=sum(row.out_of_view for row in rows),
        )
        return PastPicture(
            across=self.across,
            down=Ruler(0, len(times)),
            tones=_tones(counts, self.across.span),
            counts=counts,
            path=AgentPath.of(self.run, times),
        )

    def _depths(self) -> Depths:
        run = self.run
        z = unroll(run.sites[:, 2], run.model.rings[2])
        far = int(z.min())
        nearest = self._raster.greatest(run.sites, z, among=run.spins < 0, default=far)
        return Depths(nearest, far, int(z.max()))


def bounds(run: Run) -> Box:
    """Of the places that the agents have reached."""
    x, y = flat_places(run.sites, run.model)
    return int(x.min()), int(x.max()), int(y.min()), int(y.max())


def _tones(counts: BinCounts, places: int) -> Tones:
    """For bins of so many places."""
    tones = np.full(counts.touched.shape, Tone.PAPER, np.uint8)
    tones[counts.touched > 0] = Tone.RESTORED
    # In a small bin several tones begin at the same count, and only the last of them is needed.
    by_count = {percent * places // 100: tone for tone, percent in _PERCENTS.items()}
    for count, tone in by_count.items():
        tones[counts.corrupted > count] = tone
    return tones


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
