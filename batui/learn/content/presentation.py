"""The part of a plot and of the table that a step shows: no more than its text has explained."""

from dataclasses import dataclass, replace

from batui.analysis.comparison import ComparedResult
from batui.figures.description import Axis, Figure, Role, Series
from batui.figures.plots.catalogue import Plot
from batui.learn.content.first_figures import SPINS, UNSCALED, Cropped, signed_spins

# Lesson files name curves by these words, and not by their legends, which may be reworded.
ROLES = {
    "simulated": Role.SIMULATED,
    "exact": Role.EXACT,
    "continuum": Role.CONTINUUM,
    "scattered": Role.SCATTERED,
}
PLOTS_OF_BOTH_SPINS = ("origin", "inverse")
SCALES = ("linear", "log")

Range = tuple[float, float]


@dataclass(frozen=True)
class Presentation:
    """A field that is None or empty leaves that aspect as it is on the live screen."""

    plot: str | None = None
    curves: tuple[str, ...] = ()
    x_range: Range | None = None
    y_range: Range | None = None
    x_scale: str | None = None
    y_scale: str | None = None
    scaled: bool = True
    differences: bool = False
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()

    def without_ranges(self) -> "Presentation":
        """For an experiment of the student's own, which may lie far outside them."""
        return replace(self, x_range=None, y_range=None)

    def figure(self, plot: Plot, comparison: ComparedResult) -> Figure:
        """The chosen curves apply to every plot, and the chosen axes only to the step's own."""
        if plot.name != self.plot or plot.name == "run":  # its axes follow the run
            return self._with_curves(plot, plot.figure(comparison))
        if plot.name == "origin" and self.y_scale == "linear":
            plot = replace(plot, describe=signed_spins)
        if plot.name in UNSCALED and not self.scaled:
            plot = replace(plot, describe=UNSCALED[plot.name])
        if plot.name in ("profile", "origin") and self.x_range:
            # A whole profile skips some sites, and the origin's remarks may be about other times.
            comparison = Cropped(comparison, self.x_range)
        figure = self._with_curves(plot, plot.figure(comparison))
        return replace(
            figure,
            x=_changed(figure.x, self.x_range, self.x_scale),
            y=_changed(figure.y, self.y_range, self.y_scale),
            series=tuple(map(self._cropped, figure.series)),
        )

    def _with_curves(self, plot: Plot, figure: Figure) -> Figure:
        if plot.name == "origin" and not self._shows_group(plot, SPINS["origin"]):
            figure = replace(figure, title="The spin under the agent", note="")
        series = (
            each
            for each in figure.series
            if self._shows_role(each.role) and self._shows_group(plot, each.group)
        )
        return replace(figure, series=tuple(series))

    def _shows_role(self, role: Role) -> bool:
        chosen = [ROLES[name] for name in self.curves if name in ROLES]
        return not chosen or role in chosen or role not in ROLES.values()

    def _shows_group(self, plot: Plot, group: int) -> bool:
        chosen = [SPINS[name] for name in self.curves if name in SPINS]
        return not chosen or group in chosen or plot.name not in PLOTS_OF_BOTH_SPINS

    def _cropped(self, series: Series) -> Series:
        """Without the points beyond the x range, so that the y axis fits those that are seen."""
        if self.x_range is None:
            return series
        low, high = self.x_range
        return series.where((series.x >= low) & (series.x <= high))


def _changed(axis: Axis, limits: Range | None, scale: str | None) -> Axis:
    """An axis that must show 0, or less, cannot be logarithmic."""
    limits = limits or axis.limits
    log = axis.log if scale is None else scale == "log"
    return replace(axis, limits=limits, log=log and (limits is None or limits[0] > 0))
