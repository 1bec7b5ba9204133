"""What `batui.simulate` returns: a result, and the estimate of each of its observables."""

import os
from collections.abc import Iterator, KeysView, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

import sim
import theory
from batui.analysis.compared import ComparedEstimate, Floats
from batui.analysis.comparison import ComparedResult
from batui.analysis.grid import Grid
from batui.analysis.prediction import Prediction, beyond_theory
from batui.analysis.rows import all_rows, point_rows
from batui.figures.description import Figure
from batui.figures.estimates import of_estimate
from batui.figures.plots.catalogue import plots_for
from batui.notebook import labelled
from batui.reports.result import table
from batui.running.progress import say
from batui.running.theory import wait_for
from batui.storage.checkpoint import claim
from batui.text.commands import Spelling, batch_command
from batui.text.shell import read_path
from batui.text.tables import Printed, Table
from sim.declarations import FileError, InputError, Observable, choice
from sim.internal import in_background, measured

if TYPE_CHECKING:
    import pandas
    import xarray

    from batui.figures.drawing.journal import Axes

ROWS = 9  # of a printed table


class WithTheory:
    """The theory of a simulated model, at any times and sites."""

    prediction: Prediction

    @property
    def model(self) -> sim.Model:
        """The model that was simulated."""
        return self.prediction.experiment.model

    @property
    def theory(self) -> "theory.Parameters":
        """The model as the functions of the package `theory` take it, with its D and λ."""
        if self.prediction.parameters is None:
            raise InputError("theory", f"does not exist for {beyond_theory(self.model)}")
        return self.prediction.parameters

    def exact(self, name: str, t: ArrayLike, x: ArrayLike | None = None) -> Floats:
        """The exact mean of any observable, measured or not. It is NaN where none is known.

        Args:
            name: the observable.
            t: a time, or an array of them.
            x: for an observable that has one, the site, the bin or the wait. It broadcasts with t.
        """
        return self._answer("exact", name, t, x)

    def continuum(self, name: str, t: ArrayLike, x: ArrayLike | None = None) -> Floats:
        """The same as `exact`, by the continuum theory."""
        return self._answer("continuum", name, t, x)

    def _answer(self, source: str, name: str, t: ArrayLike, x: ArrayLike | None) -> Floats:
        observable = choice("name", name, Observable)
        if observable.axis and x is None:
            problem = f"is needed: {observable} has a value for each site, bin or wait"
            raise InputError("x", problem)
        if not observable.axis and x is not None:
            raise InputError("x", f"is not needed: {observable} has one value for each time")
        points = [t] if x is None else [t, x]
        return self.prediction.answer(source, observable, *points)[()]


class ByObservable(Mapping[str, Any]):
    """A mapping whose keys are known without working out its values."""

    @property
    def _observed(self) -> tuple[Observable, ...]:
        raise NotImplementedError

    def keys(self) -> KeysView[str]:
        """The names of the observables that were measured."""
        return dict.fromkeys(name.value for name in self._observed).keys()

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __len__(self) -> int:
        return len(self._observed)

    def __contains__(self, name: object) -> bool:
        return name in self._observed

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)


class GivesCopies:
    """Each public array comes as a new copy, so `y = m.mean; y /= 10` leaves it as it is."""

    if not TYPE_CHECKING:

        def __getattribute__(self, name: str) -> Any:
            value = super().__getattribute__(name)
            return value if name.startswith("_") else _copied(value)


def _copied(value: Any) -> Any:
    if type(value) is dict:
        return {name: _copied(each) for name, each in value.items()}
    return value.copy() if isinstance(value, np.ndarray) else value


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(GivesCopies, Printed, ComparedEstimate):
    """One observable of a `Result`, as flat arrays with one entry for each measured point.

    Attributes:
        observable: its name.
        t: the time.
        x: the site of a profile, the bin of a histogram, or the wait of the autocorrelation. It is
            None for a quantity of time alone.
        mean: the mean over the runs. For a histogram, the share of the runs in the bin.
        stderr: the standard error of `mean`: NaN below two runs, and 0 where every run agreed.
        exact: the exact value on the lattice, or NaN where none is known.
        continuum: the value by the continuum theory, or NaN.
        z: `mean` less `exact`, in standard errors.
        scattered: for `survival`, its value if each flip fell on an independent site; else NaN.
        runs: the number of runs.
        is_rare: whether the runs are replicas. `mean` and `stderr` are then NaN where unresolved.
    """

    _of: "Result"

    def plot(self, ax: "Axes | None" = None, *, label: str | None = None) -> "Axes":
        """Draw the points and their theory, and return the matplotlib axes.

        Args:
            ax: the axes to draw on, which may hold other curves. By default, new ones.
            label: a name for the points in the legend.
        """
        return draw(of_estimate(self._of, self), ax, label)

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each point, with the columns of the CSV. It needs the `pandas` extra."""
        return labelled.to_dataframe([(self._of.result, point_rows(self))])

    def _table(self) -> Table:
        shown = table(self._of, [self], ROWS, Spelling.PYTHON)
        heading = f"{self.observable} of {shown.heading}"
        if self.observable.kind.summary_names:
            return replace(shown, heading=heading)
        without_names = [line[1:] for line in shown.rows]
        return Table(heading, without_names, shown.notes)


class Result(Printed, WithTheory, ComparedResult, ByObservable):
    """An ensemble beside its theory: a mapping from each measured observable to its `Estimate`.

    `batui.simulate` and `batui.load` make one.

    Attributes:
        result: the `sim.Result` within it, which holds the exact integer tallies.
        interrupted: whether the work was stopped before it had all the runs that were asked for.
    """

    def __init__(
        self, result: sim.Result, *, interrupted: bool = False, progress: bool = True
    ) -> None:
        super().__init__(result)
        self._shows_progress = progress
        self.interrupted = interrupted
        self._estimates: dict[str, Estimate] = {}

    def __getitem__(self, name: str) -> Estimate:
        name = measured(name, self._observed)
        if name not in self._estimates:
            work = in_background(lambda: ComparedResult.__getitem__(self, name))
            # The theory of several agents can take minutes.
            wait_for([work], self.prediction, quiet=not self._shows_progress)
            self._estimates[name] = Estimate(**vars(work.result()), _of=self)
        return self._estimates[name]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.result == other.result

    def __hash__(self) -> int:
        return hash((self.experiment, self.runs))

    @property
    def experiment(self) -> sim.Experiment:
        """The model, the length of a run, and what was measured when."""
        return self.result.experiment

    @property
    def runs(self) -> int:
        """The number of runs."""
        return self.result.runs

    @property
    def seed(self) -> int | None:
        """The seed. It is None without runs, or after a merge of several: see `result.seeds`."""
        return self.result.seeds[0] if len(self.result.seeds) == 1 else None

    def plot(
        self, name: str | None = None, ax: "Axes | None" = None, *, label: str | None = None
    ) -> "Axes":
        """Draw a plot with its theory, and return the matplotlib axes.

        Args:
            name: an observable, or one of the plots of the live screen, such as "tail". By
                default, the first plot that the observables allow.
            ax: the axes to draw on, which may hold other curves. By default, new ones.
            label: a name for the points in the legend.
        """
        name, ax = name_and_axes(name, ax)
        plots = plots_for(self.experiment)
        name = choice("name", name or next(iter([*plots, *self])), [*plots, *Observable])
        if name not in plots:
            return self[name].plot(ax, label=label)
        return draw(plots[name].figure(self), ax, label)

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each point, with the columns of the CSV. It needs the `pandas` extra."""
        return labelled.to_dataframe([(self.result, all_rows(self))])

    def to_xarray(self) -> "xarray.Dataset":
        """Every observable as labelled arrays. It needs the `xarray` extra."""
        return labelled.to_dataset(Grid((), (self,)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the result file of `batui --batch --out`, which replaces any file at `path`."""
        target = read_path(os.fspath(path))
        if target.suffix.lower() == ".csv":
            problem = "would hold JSON, as a result file does. For CSV, use to_dataframe().to_csv."
            raise FileError(str(target), problem)
        if holds_another(target, self.experiment):
            say(f"Replacing {target}, which held a result of other parameters.")
        self._write(target)

    def _write(self, target: Path) -> None:
        command = None
        if self.seed is not None:
            gaps = self.result.tally.runs.missing(self.seed, range(self.runs))
            if not gaps:  # a command gives only the runs from 0 on
                command = batch_command(self.experiment, seed=self.seed, runs=self.runs)
        with claim(target):
            sim.save(self.result, target, command=command)

    @property
    def _observed(self) -> tuple[Observable, ...]:
        return self.experiment.observe

    def _table(self) -> Table:
        shown = table(self, list(self.values()), ROWS, Spelling.PYTHON)
        return replace(shown, notes=[INTERRUPTED, *shown.notes]) if self.interrupted else shown


INTERRUPTED = "It was interrupted. To go on, pass it as `resume`."


def holds_another(path: Path, experiment: sim.Experiment) -> bool:
    """Whether this is the result file of a different experiment. Reading a pipe could hang."""
    try:
        return path.is_file() and sim.load(path).experiment != experiment
    except (OSError, InputError):
        return False


def name_and_axes(name: Any, ax: "Axes | None") -> tuple[str | None, "Axes | None"]:
    """Axes may stand first, as they do where there is no plot to choose."""
    is_axes = name is not None and not isinstance(name, str)
    return (None, name) if is_axes and ax is None else (name, ax)


def draw(figure: Figure, ax: "Axes | None", label: str | None = None) -> "Axes":
    from batui.figures.drawing.journal import draw_on  # matplotlib takes half a second to import

    return draw_on(ax, figure if label is None else figure.named(label))
