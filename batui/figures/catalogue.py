"""The plots that a result can give. To add one, describe it in a function and list it here."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from batui.analysis.comparison import ComparedResult
from batui.analysis.fits import is_line
from batui.analysis.prediction import beyond_theory
from batui.figures import histograms, in_space, in_time, survival
from batui.figures.captions import of_ensemble
from batui.figures.description import Figure, Role
from sim import Experiment


@dataclass(frozen=True)
class Plot:
    name: str
    about: str
    needs: str  # observables, with spaces between
    describe: Callable[[ComparedResult], Figure]
    suits: Callable[[Experiment], bool] = lambda experiment: True

    def figure(self, comparison: ComparedResult) -> Figure:
        """The figure, with a note wherever it lacks its points or its theory."""
        figure = of_ensemble(self.describe(comparison), comparison)
        model, runs = comparison.result.experiment.model, comparison.result.runs
        if model.size and self.name in ON_A_TORUS:
            figure = _on_a_torus(self.name, figure)
        if model.scrub and self.name in _CHANGED_BY_SCRUBS and figure.drawable():
            note = "Each value depends on how long before it the last scrub came."
            figure = replace(figure, note=f"{figure.note} {note}".strip())
        roles = {series.role for series in figure.drawable()}
        if not roles and (model.p == 0 or model.q == 0):
            cause = "p = 0 the agent never moves" if model.p == 0 else "q = 0 no bit ever flips"
            return replace(figure, note=f"At {cause}, so there is nothing to draw here.")
        if runs == 0:
            return replace(figure, note="No run has finished yet.")
        if figure.note:
            return figure
        if Role.SIMULATED not in roles:
            return replace(figure, note="No measured point is clear enough to draw on these axes.")
        if (cause := beyond_theory(model)) and Role.SCATTERED not in roles:
            return replace(figure, note=f"No theory exists for {cause}.")
        return figure


# The titles on a finite lattice, where what is true of an endless one may not be.
ON_A_TORUS = {
    "origin": "The spin at the origin and under the agent",
    "corrupted": "Corrupted bits over time",
    "profile": "The mean spin along the first axis",
    "patch": "The mean spin of a patch, from run to run",
    "autocorrelation": "The origin's memory of an earlier time",
    "msd": "How far the agent is, the short way round",
}
_CHANGED_BY_SCRUBS = ("origin", "corrupted", "profile", "patch", "damage", "autocorrelation")


def _on_a_torus(name: str, figure: Figure) -> Figure:
    """A free walk's distance grows for ever, so it is no guide there."""
    series = tuple(each for each in figure.series if (name, each.role) != ("msd", Role.GUIDE))
    return replace(figure, title=ON_A_TORUS[name], series=series)


def _endless(experiment: Experiment) -> bool:
    return not experiment.model.size


def _papers_line(experiment: Experiment) -> bool:
    return is_line(experiment.model) and not experiment.model.bias


def _papers_plane(experiment: Experiment) -> bool:
    model = experiment.model
    return model.dim == 2 and not is_line(model) and not model.is_variant


PLOTS = (
    Plot("survival", "The chance that the data outlasts a time", "survival", survival.survival),
    Plot("loss", "The chance that it is lost by then, on log axes", "survival", survival.loss),
    Plot("origin", "Mean spin against time (Figure 4)", "m_origin m_agent", in_time.origin),
    Plot("corrupted", "Corrupted bits against time", "corrupted", in_time.corrupted),
    Plot(
        "inverse",
        "1/m against log t (Figure 9)",
        "m_origin m_agent",
        in_time.inverse,
        _papers_plane,
    ),
    Plot(
        "rate",
        "Growth of the damage beside the origin's spin (Figure 7)",
        "m_origin corrupted",
        in_time.rate,
        in_time.has_rates,
    ),
    Plot("profile", "Mean spin along the first axis", "profile", in_space.profile),
    Plot("core", "The profile near the origin (Figure 5)", "profile", in_space.core, _papers_line),
    Plot("tail", "The profile far away (Figure 6)", "profile", in_space.tail, _papers_line),
    Plot(
        "correlation",
        "Correlation with the origin (Figure 8)",
        "profile correlation",
        in_space.correlation,
        _endless,
    ),
    Plot("patch", "Distribution of a patch's spin (Figure 10)", "patch", histograms.patch),
    Plot("visits", "Visits to the origin, and the log-normal law", "visits", histograms.visits),
    Plot("damage", "Distribution of the number of corrupted bits", "damage", histograms.damage),
    Plot(
        "autocorrelation",
        "Ageing: the origin's memory of an earlier time",
        "autocorrelation",
        in_time.ageing,
    ),
    Plot("msd", "The agent's mean squared displacement", "msd", in_time.spread),
)

# The live screen adds its run to this one, with `in_time.with_run`.
THIS_RUN = Plot("run", "This run's corrupted bits against the mean", "corrupted", in_time.corrupted)


def plots_for(experiment: Experiment, *, with_run: bool = False) -> dict[str, Plot]:
    """The plots that make sense for the model, and whose observables were measured.

    `with_run` adds the one that needs a run on the screen.
    """
    return {
        plot.name: plot
        for plot in (*PLOTS, *[THIS_RUN] * with_run)
        if plot.suits(experiment) and set(plot.needs.split()) <= set(experiment.observe)
    }
