"""What a figure shows, with no word on how it is drawn."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


class Role(Enum):
    """What a series is. Each drawing gives a role the same look in every figure."""

    SIMULATED = auto()  # points, with error bars
    EXACT = auto()  # a line
    CONTINUUM = auto()  # a broken line
    RUN = auto()  # one run, as a line
    GUIDE = auto()  # a faint line


@dataclass(frozen=True, eq=False)
class Series:
    """`group` tells apart series of one role, such as three times. Equal labels share a legend."""

    label: str
    role: Role
    x: Floats
    y: Floats
    error: Floats | None = None
    z: Floats | None = None  # against the exact value
    group: int = 0

    def where(self, keep: NDArray[np.bool_]) -> "Series":
        error, z = (None if values is None else values[keep] for values in (self.error, self.z))
        return replace(self, x=self.x[keep], y=self.y[keep], error=error, z=z)


@dataclass(frozen=True)
class Axis:
    label: str
    log: bool = False
    limits: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Figure:
    """`note` is what the reader must know: a caveat, or why there is nothing to draw."""

    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...] = ()
    note: str = ""

    def drawable(self) -> tuple[Series, ...]:
        """The series, without points that are not finite or that a log axis cannot show."""
        kept = []
        for series in self.series:
            keep = np.isfinite(series.x) & np.isfinite(series.y)
            for values, axis in ((series.x, self.x), (series.y, self.y)):
                if axis.log:
                    keep &= values > 0
            if keep.any():
                kept.append(series.where(keep))
        return tuple(kept)

    def residuals(self) -> "Figure":
        """The same points, in standard errors from the exact value."""
        points = [
            Series(series.label, series.role, series.x, series.z, group=series.group)
            for series in self.series
            if series.z is not None
        ]
        reach = max((np.abs(s.y[np.isfinite(s.y)]).max(initial=0) for s in points), default=0)
        y = Axis("(simulated − exact) / error", limits=(-max(4, reach), max(4, reach)))
        figure = Figure(f"{self.title}: residuals", self.x, y, tuple(points))
        drawable = figure.drawable()
        if not drawable:
            why = "Residuals need an exact value, and runs enough for an error."
            return replace(figure, note=why if self.drawable() else self.note)
        x = np.concatenate([series.x for series in drawable])
        ends = np.array([x.min(), x.max()])
        band = [Series("±2 errors", Role.GUIDE, ends, np.full(2, z)) for z in (-2.0, 2.0)]
        return replace(figure, series=(*band, *drawable))


@dataclass(frozen=True, eq=False)
class Board:
    """The bits of a plane, from the first to the last of `columns` and `rows`. Only for print."""

    title: str
    columns: tuple[int, int]
    rows: tuple[int, int]
    corrupted: NDArray[np.int64]  # [site, axis]
    path: NDArray[np.int64]  # [time, axis]; it ends at the agent
