"""The plots that a result can give. To add one, describe it in a function and list it here."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from batui.analysis.comparison import ComparedResult
from batui.analysis.fits import is_line
from batui.analysis.prediction import beyond_theory
from batui.figures.captions import of_ensemble
from batui.figures.description import Figure, Role
from batui.figures.plots import histograms, in_space, in_time, survival, tails
from sim import Experiment, Model

SCRUB_NOTE = "Each value depends on how long before it the last scrub came."


@dataclass(frozen=True)
class Plot:
    """A figure that a result can give, if it has the observables and its model suits.

    A title may state what holds only on an endless lattice. `title_on_torus` then replaces it
    wherever the model has a size. If a plot is `changed_by_scrubs`, a note warns of them.
    """

    name: str
    about: str
    needs: str  # observables, with spaces between
    describe: Callable[[ComparedResult], Figure]
    suits: Callable[[Experiment], bool] = lambda experiment: True
    title_on_torus: str = ""
    changed_by_scrubs: bool = False

    def figure(self, comparison: ComparedResult) -> Figure:
        """The figure, with a note wherever it lacks its points or its theory."""
        model = comparison.result.experiment.model
        figure = of_ensemble(self.describe(comparison), comparison)
        if model.size and self.title_on_torus:
            figure = replace(figure, title=self.title_on_torus)
        if model.scrub and self.changed_by_scrubs and figure.drawable():
            figure = replace(figure, note=f"{figure.note} {SCRUB_NOTE}".strip())
        return replace(figure, note=_note(figure, model, comparison.result.runs))


def _note(figure: Figure, model: Model, runs: int) -> str:
    """The first thing that a reader must know about the figure, or an empty text."""
    roles = {series.role for series in figure.drawable()}
    if not roles and (model.p == 0 or model.q == 0):
        cause = "p = 0 the agent never moves" if model.p == 0 else "q = 0 no bit ever flips"
        return f"At {cause}, so there is nothing to draw here."
    if runs == 0:
        return "No run has finished yet."
    if figure.note:
        return figure.note
    if Role.SIMULATED not in roles:
        return "No measured point is clear enough to draw on these axes."
    if (variant := beyond_theory(model)) and Role.SCATTERED not in roles:
        return f"No theory exists for {variant}."
    return ""


def _plain(experiment: Experiment) -> bool:
    return not experiment.rare


def _rare(experiment: Experiment) -> bool:
    return experiment.rare


def _has_ballistic_scale(experiment: Experiment) -> bool:
    return experiment.model.dim == 1 and not experiment.model.is_variant


def _endless(experiment: Experiment) -> bool:
    return not experiment.model.size


def _papers_line(experiment: Experiment) -> bool:
    return is_line(experiment.model) and not experiment.model.bias


def _papers_plane(experiment: Experiment) -> bool:
    model = experiment.model
    return model.dim == 2 and not is_line(model) and not model.is_variant


PLOTS = (
    Plot(
        "survival",
        "The chance that the data outlasts a time",
        "survival",
        survival.survival,
        _plain,
    ),
    Plot(
        "loss", "The chance that it is lost by then, on log axes", "survival", survival.loss, _plain
    ),
    Plot(
        "origin",
        "Mean spin against time (Figure 4)",
        "m_origin m_agent",
        in_time.origin,
        title_on_torus="The spin at the origin and under the agent",
        changed_by_scrubs=True,
    ),
    Plot(
        "corrupted",
        "Corrupted bits against time",
        "corrupted",
        in_time.corrupted,
        title_on_torus="Corrupted bits over time",
        changed_by_scrubs=True,
    ),
    Plot(
        "inverse",
        "1/m against log t (Figure 9)",
        "m_origin m_agent",
        in_time.inverse,
        suits=_papers_plane,
    ),
    Plot(
        "rate",
        "Growth of the damage beside the origin's spin (Figure 7)",
        "m_origin corrupted",
        in_time.rate,
        suits=in_time.has_rates,
    ),
    Plot(
        "profile",
        "Mean spin along the first axis",
        "profile",
        in_space.profile,
        title_on_torus="The mean spin along the first axis",
        changed_by_scrubs=True,
    ),
    Plot(
        "core",
        "The profile near the origin (Figure 5)",
        "profile",
        in_space.core,
        suits=_papers_line,
    ),
    Plot("tail", "The profile far away (Figure 6)", "profile", in_space.tail, suits=_papers_line),
    Plot(
        "correlation",
        "Correlation with the origin (Figure 8)",
        "profile correlation",
        in_space.correlation,
        suits=_endless,
    ),
    Plot(
        "patch",
        "Distribution of a patch's spin (Figure 10)",
        "patch",
        histograms.patch,
        title_on_torus="The mean spin of a patch, from run to run",
        changed_by_scrubs=True,
    ),
    Plot("visits", "Visits to the origin, and the log-normal law", "visits", histograms.visits),
    Plot(
        "damage",
        "Distribution of the number of corrupted bits",
        "damage",
        histograms.damage,
        suits=_plain,
        changed_by_scrubs=True,
    ),
    Plot("tails", "Both tails of the damage, on a log axis", "damage", tails.damage, _rare),
    Plot("deficit", "1 − m far from the origin, on a log axis", "deficit", tails.deficit),
    Plot(
        "ballistic",
        "The deficit beside Eqs. 29 and 30",
        "deficit",
        tails.ballistic,
        suits=_has_ballistic_scale,
    ),
    Plot(
        "autocorrelation",
        "Ageing: the origin's memory of an earlier time",
        "autocorrelation",
        in_time.ageing,
        title_on_torus="The origin's memory of an earlier time",
        changed_by_scrubs=True,
    ),
    Plot(
        "msd",
        "The agent's mean squared displacement",
        "msd",
        in_time.spread,
        title_on_torus="How far the agent is, the short way round",
    ),
)

# The live screen adds its run to this one, with `in_time.with_run`.
THIS_RUN = Plot("run", "This run's corrupted bits against the mean", "corrupted", in_time.corrupted)


def plots_for(experiment: Experiment, *, with_run: bool = False) -> dict[str, Plot]:
    """The plots that make sense for the model, and whose observables were measured.

    `with_run` adds the one that needs a run on the screen.
    """
    plots = (*PLOTS, THIS_RUN) if with_run else PLOTS
    return {
        plot.name: plot
        for plot in plots
        if plot.suits(experiment) and set(plot.needs.split()) <= set(experiment.observe)
    }
