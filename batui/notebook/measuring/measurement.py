"""What `batui.measure` returns."""

import io
import json
import os
import zipfile
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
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
from batui.notebook.result import INTERRUPTED, ROWS, WithTheory, draw
from batui.notebook.measuring.sums import Sums
from batui.reports.columns import cells
from batui.storage.checkpoint import claim
from batui.text.notation import counted, model_words
from batui.text.shell import read_path
from batui.text.tables import Printed, Table, spread
from sim.declarations import MODEL_PARAMETERS, FileError, InputError, Row
from sim.internal import replace_file

if TYPE_CHECKING:
    import pandas
    import xarray

    from batui.figures.journal import Axes

FORMAT, FORMAT_VERSION = "batui measurement", 1


@dataclass(frozen=True)
class SamplingPlan:
    """All that decides a measurement's samples, but for the function's own code."""

    name: str
    model: sim.Model
    t: int | tuple[int, ...]  # as it was given: one time, or several in any order
    seed: int
    first_run: int
    dense: bool
    reach: int
    path: bool
    visits: bool


class Measurement(Printed, WithTheory):
    """A function's value for each run, with their mean and its standard error.

    `batui.measure` and `batui.load` make one. If `times` was a list, each array has an axis for
    it. The axes of the function's own value come last.

    Attributes:
        interrupted: whether the work was stopped before it had all the runs that were asked for.
    """

    def __init__(
        self,
        plan: SamplingPlan,
        sums: Sums,
        samples: NDArray[Any] | None,
        interrupted: bool = False,
    ) -> None:
        self._plan = plan
        self._sums = sums
        self._samples = samples
        self.prediction = Prediction(sim.Experiment(plan.model, times=plan.t))
        self.interrupted = interrupted

    @property
    def samples(self) -> NDArray[Any]:
        """A row for each run, in order: int64 for whole numbers and truth values, else float64."""
        if self._samples is None:
            raise AttributeError("the samples were not kept, since `samples` was False")
        return self._samples if self._has_times else self._samples[:, 0]

    @cached_property
    def mean(self) -> Any:
        """The mean over the runs."""
        return self._sums.mean if self._has_times else self._sums.mean[0]

    @cached_property
    def stderr(self) -> Any:
        """The standard error of the mean: NaN below two runs, and 0 where every run agreed."""
        return self._sums.stderr if self._has_times else self._sums.stderr[0]

    @property
    def t(self) -> Any:
        """The time, or the array of times."""
        return self._times if self._has_times else self._plan.t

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
            variables[f"{self.name}_samples"] = ("run", *self._axes), self._samples
            ticks["run"] = self._plan.first_run + np.arange(self.runs)
        attributes = labelled.attributes(vars(self.model), self.runs, [self.seed])
        dataset: xarray.Dataset = xr.Dataset(variables, ticks, attributes)
        return dataset if self._has_times else dataset.squeeze("t")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a NumPy .npz file, which replaces any file at `path`. `batui.load` reads it."""
        target = read_path(os.fspath(path))
        if target.suffix.lower() in (".json", ".csv"):
            raise FileError(str(target), "would hold NumPy arrays. Give it the ending .npz.")
        about = {"format": FORMAT, "format_version": FORMAT_VERSION, "batui": sim.__version__}
        about |= asdict(self._plan) | {"runs": self.runs}
        sums = self._sums
        arrays: dict[str, Any] = {"about": json.dumps(about), "t": self.t}
        arrays |= {"mean": self.mean, "stderr": self.stderr}
        arrays |= {"sums": np.stack([sums.shift, sums.first, sums.second])}
        if self._samples is not None:
            arrays["samples"] = self.samples
        content = io.BytesIO()
        np.savez(content, **arrays)
        with claim(target):
            replace_file(target, content.getvalue())

    @property
    def _has_times(self) -> bool:
        return isinstance(self._plan.t, tuple)

    @property
    def _times(self) -> NDArray[np.int64]:
        return np.atleast_1d(np.array(self._plan.t, np.int64))

    @property
    def _axes(self) -> tuple[str, ...]:
        return ("t", *(f"index_{n}" for n in range(self._sums.first.ndim - 1)))

    def _all_samples(self) -> NDArray[Any]:
        return self.samples if self._has_times else self.samples[:, None]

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


def read_measurement(path: Path) -> Measurement:
    """The inverse of `Measurement.save`. The archive has its own checksums."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            about = json.loads(str(stored["about"])) if "about" in stored else None
            if not isinstance(about, dict) or about.get("format") != FORMAT:
                raise FileError(str(path), "is an archive, but not one of a batui measurement")
            if about["format_version"] > FORMAT_VERSION or about["model"].keys() - MODEL_PARAMETERS:
                raise FileError(str(path), "is from a later release. Upgrade batui to open it.")
            has_times = isinstance(about["t"], list)
            values = {name: about[name] for name in SamplingPlan.__dataclass_fields__}
            values |= {"model": sim.Model(**about["model"])}
            if has_times:
                values["t"] = tuple(about["t"])
            sums, samples = Sums(about["runs"], *stored["sums"]), stored.get("samples")
        if samples is not None:
            samples = samples if has_times else samples[:, None]
            if samples.shape != (sums.runs, *sums.first.shape):
                raise ValueError("its samples have the wrong shape")
        return Measurement(SamplingPlan(**values), sums, samples)
    except FileError:
        raise
    except (zipfile.BadZipFile, ValueError, KeyError, TypeError, AttributeError, EOFError) as error:
        raise FileError(str(path), f"is cut short or damaged: {error}") from None
