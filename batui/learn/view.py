"""The part of a plot and of the table that a step shows: no more than its text has explained."""

from dataclasses import dataclass, replace

from batui.analysis.compared import Compared
from batui.analysis.comparison import Comparison
from batui.figures.answers import three_answers
from batui.figures.catalogue import Plot
from batui.figures.description import Axis, Figure, Role, Series
from batui.figures.in_time import TIME

# Lesson files name curves by these words, and not by their legends, which may be reworded.
ROLES = {"simulated": Role.SIMULATED, "exact": Role.EXACT, "continuum": Role.CONTINUUM}
SPINS = {"origin": 0, "agent": 1}  # the groups of series in the plots that show both spins
PLOTS_OF_BOTH_SPINS = ("origin", "inverse")
SCALES = ("linear", "log")

Range = tuple[float, float]


@dataclass(frozen=True)
class View:
    """What is None or empty stays as it is on the live screen."""

    plot: str | None = None
    curves: tuple[str, ...] = ()
    x_range: Range | None = None
    y_range: Range | None = None
    x_scale: str | None = None
    y_scale: str | None = None
    differences: bool = False
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()

    def without_ranges(self) -> "View":
        """For an experiment of the student's own, which may lie far outside them."""
        return replace(self, x_range=None, y_range=None)

    def figure(self, plot: Plot, comparison: Comparison) -> Figure:
        """The chosen curves hold for every plot, and the chosen axes for the step's own."""
        if plot.name != self.plot or plot.name == "run":  # whose axes follow the run
            return self._with_curves(plot, plot.figure(comparison))
        if plot.name == "origin" and self.y_scale == "linear":
            plot = replace(plot, describe=_signed_spins)
        if plot.name == "profile" and self.x_range:
            comparison = _SomeSites(comparison, self.x_range)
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


def _signed_spins(comparison: Comparison) -> Figure:
    """The plot `origin` for a linear axis, which can show a mean that is 0 or negative as it is."""
    series: list[Series] = []
    for name in ("agent", "origin"):
        spin = comparison[f"m_{name}"]
        series += three_answers(f"at {name}", spin.t, spin, SPINS[name])
    return Figure("The mean spin over time", TIME, Axis("mean spin m"), tuple(series))


class _SomeSites(Comparison):
    """A profile of a few sites. Its plot has a point for each; that of all sites skips some."""

    def __init__(self, whole: Comparison, sites: tuple[float, float]) -> None:
        super().__init__(whole.result, whole.prediction)
        self._whole, self._sites = whole, sites

    def __getitem__(self, name: str) -> Compared:
        data, (low, high) = self._whole[name], self._sites
        return data if data.x is None else data.where((data.x >= low) & (data.x <= high))
