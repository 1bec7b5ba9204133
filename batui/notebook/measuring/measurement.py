"""What `batui.measure` returns."""

import os
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

import sim
from batui.analysis.grid import single_values
from batui.analysis.prediction import Prediction
from batui.errors import require
from batui.figures import samples as figures
from batui.figures.captions import ensemble_words
from batui.notebook import labelled
from batui.notebook.measuring import archive
from batui.notebook.measuring.archive import Contents
from batui.notebook.result import INTERRUPTED, ROWS, WithTheory, draw
from batui.reports.columns import cells
from batui.text.notation import counted, model_words
from batui.text.shell import read_path
from batui.text.tables import Printed, Table, spread
from sim.declarations import MODEL_PARAMETERS, FileError, InputError, Row

if TYPE_CHECKING:
    import pandas
    import xarray

    from batui.figures.drawing.journal import Axes

CHECKED_BYTES = 2**20


class Measurement(Printed, WithTheory):
    """A function's value for each run, with their mean and its standard error.

    `batui.measure` and `batui.load` make one. If `times` was a list, each array has an axis for
    it. The axes of the function's own value come last.

    Attributes:
        interrupted: whether the work was stopped before it had all the runs that were asked for.
    """

    def __init__(self, contents: Contents, interrupted: bool = False) -> None:
        self._contents = contents
        self._plan, self._sums, self._samples, _ = contents
        self.prediction = Prediction(sim.Experiment(self._plan.model, times=self._plan.t))
        self.interrupted = interrupted
        self._users_samples: NDArray[Any] | None = None

    @property
    def samples(self) -> NDArray[Any]:
        """A row for each run, in order: int64 for whole numbers and truth values, else float64.

        It is a copy, so changing it changes no mean, plot or file. Up to a megabyte, the next look
        at `samples` gives the true values again. A larger copy is too slow to check, and so it
        keeps your changes.
        """
        own = self._all_samples()
        copy = self._users_samples
        if copy is None or (own.nbytes <= CHECKED_BYTES and not _are_same(copy, own)):
            copy = self._users_samples = _copy_if_room(own)
        return copy[:] if self._plan.has_times else copy[:, 0]

    @property
    def mean(self) -> Any:
        """The mean over the runs."""
        return self._as_given(self._mean)

    @property
    def stderr(self) -> Any:
        """The standard error of the mean: NaN below two runs, and 0 where every run agreed."""
        return self._as_given(self._stderr)

    @cached_property
    def _mean(self) -> NDArray[np.float64]:
        return self._sums.mean

    @cached_property
    def _stderr(self) -> NDArray[np.float64]:
        return self._sums.stderr

    def _as_given(self, values: NDArray[np.float64]) -> Any:
        """A copy, which has its axis of time only if `times` was a list."""
        return values.copy() if self._plan.has_times else values[0].copy()

    @property
    def t(self) -> Any:
        """The time, or the array of times."""
        return self._times if self._plan.has_times else self._plan.t

    @property
    def runs(self) -> int:
        """The number of runs."""
        return self._sums.runs

    @property
    def seed(self) -> int:
        """The seed. Row k of `samples` is its run k, unless `runs` was a later range."""
        return self._plan.seed

    @property
    def name(self) -> str:
        """The name of the function."""
        return self._plan.name

    def plot(self, ax: "Axes | None" = None, *, label: str | None = None) -> "Axes":
        """Draw the measurement, and return the matplotlib axes.

        One number at one time gives the histogram of the samples. Otherwise the mean is drawn,
        against time, or against the index of the function's array.

        Args:
            ax: the axes to draw on, which may hold other curves. By default, new ones.
            label: a name for it in the legend.
        """
        sums = self._sums
        if sums.first.ndim > 2:
            problem = f"cannot draw values of the shape {sums.first.shape[1:]}."
            raise InputError("plot", f"{problem} Draw `mean` with matplotlib's imshow.")
        if sums.first.shape == (1,) and self._samples is not None:
            figure = figures.distribution(self.name, self._samples[:, 0], int(self._times[0]))
        else:
            figure = figures.means(self.name, self._times, sums.mean, sums.stderr)
        return draw(replace(figure, ensemble=ensemble_words([self.model], [self.runs])), ax, label)

    def to_dataframe(self, *, samples: bool = False) -> "pandas.DataFrame":
        """A row for each time and each entry of the value. It needs the `pandas` extra.

        The columns are `t`, the entry's `index_0`, `index_1` and so on, `mean`, `stderr`, `runs`,
        the model's parameters and `seed`.

        Args:
            samples: True gives a row for each run as well, with `run` and the function's `value`.
        """
        values = self._all_samples() if samples else self._sums.mean[None]
        row, time, *indices = np.indices(values.shape).reshape(values.ndim, -1)
        columns = {"run": self._plan.first_run + row} if samples else {}
        columns |= {"t": self._times[time], **dict(zip(self._axes[1:], indices, strict=True))}
        own: dict[str, Any] = {"value": values.ravel()}
        if not samples:
            own = {"mean": values.ravel(), "stderr": self._sums.stderr.ravel(), "runs": self.runs}
        parameters = single_values(self.prediction.experiment)
        model = {n: np.nan if parameters[n] is None else parameters[n] for n in MODEL_PARAMETERS}
        return labelled.data_frame(columns | own | model | {"seed": self.seed})

    def to_xarray(self) -> "xarray.Dataset":
        """NAME, NAME_stderr and NAME_samples as labelled arrays. It needs the `xarray` extra."""
        xr = require("xarray", extra="xarray", purpose="to_xarray()")
        name = f"{self.name}_mean" if self.name in ("run", *self._axes) else self.name
        arrays = {name: self._sums.mean, f"{self.name}_stderr": self._sums.stderr}
        variables = {name: (self._axes, values) for name, values in arrays.items()}
        ticks = {"t": self._times}
        if self._samples is not None:
            variables[f"{self.name}_samples"] = ("run", *self._axes), _copy_if_room(self._samples)
            ticks["run"] = self._plan.first_run + np.arange(self.runs)
        attributes = labelled.attributes(vars(self.model), self.runs, [self.seed])
        dataset: xarray.Dataset = xr.Dataset(variables, ticks, attributes)
        return dataset if self._plan.has_times else dataset.squeeze("t")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a NumPy .npz file, which replaces any file at `path`. `batui.load` reads it."""
        target = read_path(os.fspath(path))
        if target.suffix.lower() in (".json", ".csv"):
            raise FileError(str(target), "would hold NumPy arrays. Give it the ending .npz.")
        archive.write(self._contents, target)

    @property
    def _times(self) -> NDArray[np.int64]:
        return np.atleast_1d(np.array(self._plan.t, np.int64))

    @property
    def _axes(self) -> tuple[str, ...]:
        return ("t", *(f"index_{n}" for n in range(self._sums.first.ndim - 1)))

    def _all_samples(self) -> NDArray[Any]:
        if self._samples is None:
            raise AttributeError("the samples were not kept, since `samples` was False")
        return self._samples

    def _table(self) -> Table:
        mean, stderr = self._sums.mean, self._sums.stderr
        has_index = mean.ndim > 1
        lines = [["t", "index", "mean"] if has_index else ["t", "mean"]]
        for entry in spread(mean.size, ROWS):
            at = np.unravel_index(entry, mean.shape)
            row = Row(self.name, int(self._times[at[0]]), None, mean[at], stderr[at], self.runs)
            line = cells(row, ["t", "simulated"])
            if has_index:
                line.insert(1, ", ".join(map(str, at[1:])))
            lines.append(line)
        notes = []
        if mean.size > ROWS:
            notes.append(f"These are {ROWS} of {mean.size:,} values.")
        if not np.isfinite(mean).all():
            notes.append("Some samples are not finite.")
        if self.interrupted:
            notes.append(INTERRUPTED)
        words = [*model_words(self.model), counted(self.runs, "run"), f"seed {self.seed}"]
        return Table(f"{self.name} of {', '.join(words)}", lines, notes)


def _are_same(copy: NDArray[Any], own: NDArray[Any]) -> bool:
    """Bit for bit, so that NaN equals itself."""
    return np.array_equal(copy.view(np.int64), own.view(np.int64))


def _copy_if_room(samples: NDArray[Any]) -> NDArray[Any]:
    """Without RAM for a copy, the samples can still be read."""
    try:
        return samples.copy()
    except MemoryError:
        read_only = samples.view()
        read_only.flags.writeable = False
        return read_only
