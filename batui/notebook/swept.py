"""What `batui.sweep` returns: the results of a grid of parameters, as one object."""

import math
import os
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

import sim
from batui.analysis.grid import Grid, order, rank
from batui.analysis.rows import all_rows, last_row, summary_rows
from batui.analysis.verdict import judge
from batui.figures import estimates
from batui.notebook import labelled
from batui.notebook.result import (
    INTERRUPTED,
    ByObservable,
    Result,
    draw,
    holds_another,
    name_and_axes,
)
from batui.notebook.swept_arrays import ROWS, SweptEstimate, SweptLifetime, swept_cell
from batui.reports import notes
from batui.reports.columns import cells, headings, label_of
from batui.reports.sweep import sweep_heading
from batui.running.points import Point
from batui.running.progress import say
from batui.storage.folders import name_without_dust
from batui.text.commands import Spelling
from batui.text.notation import counted
from batui.text.shell import read_path
from batui.text.tables import Printed, Table, spread
from sim.declarations import PARAMETERS, FileError, InputError, Observable, fields_of
from sim.internal import measured

if TYPE_CHECKING:
    import pandas
    import xarray

    from batui.figures.drawing.journal import Axes


class Sweep(Printed, ByObservable):
    """The results of a sweep: a mapping from each measured observable to its `SweptEstimate`.

    `batui.sweep` makes one, and so does `batui.load` from a folder. `sel` picks points.

    Attributes:
        interrupted: whether the work was stopped before it had all the runs that were asked for.
    """

    def __init__(
        self,
        names: Sequence[str],
        results: Sequence[sim.Result],
        *,
        interrupted: bool = False,
        progress: bool = True,
    ) -> None:
        self._grid = Grid.of(names, [Result(each, progress=progress) for each in results])
        self.interrupted = interrupted

    @property
    def results(self) -> tuple[Result, ...]:
        """The `Result` of each point, in the order of their values."""
        return cast(tuple[Result, ...], self._grid.points)

    @property
    def points(self) -> list[dict[str, Any]]:
        """The swept values of each of the `results`."""
        return [self._grid.values(each) for each in self.results]

    @property
    def swept(self) -> dict[str, list[Any]]:
        """The values that each swept parameter takes."""
        points = self.points
        return {
            name: sorted({each[name] for each in points}, key=order) for name in self._grid.names
        }

    def sel(self, **values: Any) -> "Result | Sweep":
        """The points with these values of swept parameters, as in `sel(q=0.5)` or `sel(q=[0, 1])`.

        If every swept parameter is given one value, that is a `Result`. Otherwise it is a `Sweep`
        of those that are left. A number need only match to nine digits.
        """
        kept, names = list(self.results), list(self._grid.names)
        for name, given in values.items():
            if name not in names:
                raise InputError(name, f"was not swept. Choose from {', '.join(self._grid.names)}.")
            known = self.swept[name]
            wanted = [_nearest(name, each, known) for each in np.ravel(np.array(given, object))]
            kept = [each for each in kept if self._grid.values(each)[name] in wanted]
            if np.ndim(given) == 0:
                names.remove(name)
        if not kept:
            raise InputError("sel", "finds no point with all these values")
        return Sweep(names, [each.result for each in kept]) if names else kept[0]

    def __getitem__(self, name: str) -> SweptEstimate:
        name = measured(name, self._observed)
        grid = self._grid.measuring(name)
        parts = [each[name] for each in grid.points]
        sizes, points = [len(part.t) for part in parts], [*map(grid.values, grid.points)]
        fields = ["t", "mean", "stderr", "exact", "continuum", "z", "scattered"]
        if name.axis:
            fields.append("x")
        arrays: dict[str, Any] = {"x": None}
        arrays |= {f: np.concatenate([getattr(part, f) for part in parts]) for f in fields}
        return SweptEstimate(
            name,
            {n: np.repeat([rank(each[n]) for each in points], sizes) for n in self._grid.names},
            runs=np.repeat([part.runs for part in parts], sizes),
            _is_last=np.concatenate([part.t == part.t.max(initial=0) for part in parts]),
            _is_rare=np.repeat([part.is_rare for part in parts], sizes),
            **arrays,
        )

    @property
    def lifetime(self) -> SweptLifetime:
        """The lifetime of each point that has `survival`, as arrays: `lifetime.mean` and so on."""
        name = measured(Observable.SURVIVAL, self._observed)
        grid = self._grid.measuring(name)
        rows = [summary_rows(point, name) for point in grid.points]
        fields = [fields_of(own, name.kind.theories) for own in rows]
        points = [*map(grid.values, grid.points)]
        return SweptLifetime(
            swept={n: np.array([rank(each[n]) for each in points]) for n in grid.names},
            _rows=rows,
            _notes=self._warnings(),
            **{field: np.array([own[field] for own in fields]) for field in fields[0]},
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sweep) and self._grid == other._grid

    def plot(
        self, name: str | None = None, ax: "Axes | None" = None, *, against: str | None = None
    ) -> "Axes":
        """Draw one observable for all points, beside exact theory, and return the matplotlib axes.

        Args:
            name: the observable. By default, the first that was measured.
            ax: the axes to draw on. By default, new ones.
            against: a swept parameter, against which the value at the last time is drawn; of
                "survival", the mean lifetime. Codes stand side by side. By default each point has a
                curve against time, or that of its last snapshot.
        """
        name, ax = name_and_axes(name, ax)
        observable = measured(name or next(iter(self), None), self._observed)
        if against in (None, "t"):
            figure = estimates.overlay(self._grid, observable)
        else:
            figure = estimates.last_values(self._grid, observable, str(against))
        return draw(figure, ax)

    def to_dataframe(self) -> "pandas.DataFrame":
        """The rows of all points, with a column for each parameter. It needs the `pandas` extra."""
        return labelled.to_dataframe((each.result, all_rows(each)) for each in self.results)

    def to_xarray(self) -> "xarray.Dataset":
        """Labelled arrays, with the swept parameters as dimensions. It needs the `xarray` extra."""
        return labelled.to_dataset(self._grid)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the folder of `batui --batch --sweep`, with a result file for each point.

        The files of these points are replaced. A folder that holds other results is refused.
        """
        folder = read_path(os.fspath(path))
        if folder.exists() and not folder.is_dir():
            raise FileError(str(folder), "is a file, but a sweep is saved as a folder")
        files = {Point(r.experiment, self._grid.texts(r)).file_name: r for r in self.results}
        others = [path for path in sorted(folder.glob("[!.]*.json")) if path.name not in files]
        for other in others:
            if name_without_dust(other) not in files:
                problem = f"holds {other.name}, which is not a point of this sweep."
                raise FileError(str(folder), f"{problem} Choose another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        # A file's name tells only the swept values, so it may be of another experiment.
        lost = [name for name in files if holds_another(folder / name, files[name].experiment)]
        if lost:
            say(f"Replacing {counted(len(lost), 'file')} of other parameters in {folder}.")
        for name, result in files.items():
            result._write(folder / name)
        for other in others:  # the same points, as q=0.30000000000000004.json is that of q = 0.3
            other.unlink()

    @property
    def _observed(self) -> tuple[Observable, ...]:
        return self._grid.observe

    def _table(self) -> Table:
        """The last point of each quantity of time alone, or its chief summary if it has one."""
        models = [each.model for each in self.results]
        single = [name for name in self._observed if not name.axis]
        header = [*self._grid.names, "runs"]
        for name in single:
            summaries = name.kind.summary_names
            header.append(label_of(summaries[0]) if summaries else name)
            header += headings(_columns_of(name)[1:], models)
        lines = [header]
        for result in (self.results[n] for n in spread(len(self.results), ROWS)):
            line = [*map(swept_cell, self._grid.values(result).values()), f"{result.runs:,}"]
            for name in single:
                columns = _columns_of(name)
                if name in result:
                    line += cells(last_row(result, name), columns)
                else:
                    line += ["" for _ in columns]
            lines.append(line)
        heading = sweep_heading(self._grid.names, self._origins())
        return Table(heading, lines, self._notes(len(lines) - 1))

    def _origins(self) -> list[notes.Origin]:
        return [(each.experiment, each.result.seeds) for each in self.results]

    def _notes(self, shown: int) -> list[str]:
        total = len(self.results)
        others = [name for name in self._observed if name.axis or name.kind.summary_names]
        scope = []
        if shown < total:
            scope.append(f"These are {shown} of the {total:,} experiments.")
        if len(others) < len(self._observed):
            times = {each.experiment.times[-1] for each in self.results}
            when = f"t = {min(times):,}" if len(times) == 1 else "the last time"
            scope.append(f"The values are those at {when}.")
        if others:
            scope.append(f"It also holds {', '.join(others)}.")
        sentences = [" ".join(scope)] if scope else []
        verdicts = Counter(
            notes.brief_verdict(judge(all_rows(each)), each.experiment.observe)
            for each in self.results
        )
        for words, count in verdicts.items():
            sentences.append(f"{count:,} of {counted(total, 'experiment')}: {words}.")
        sentences += notes.other_differences(self._origins())
        sentences += self._warnings()
        if self.interrupted:
            sentences.append(INTERRUPTED)
        return sentences

    def _warnings(self) -> list[str]:
        own = notes.by_experiment(
            [(self._grid.texts(each), notes.warnings(each)) for each in self.results]
        )
        experiments = [each.experiment for each in self.results]
        return [*own, *notes.on_the_origin(experiments, Spelling.PYTHON)]


def _columns_of(observable: Observable) -> list[str]:
    """In the table of a sweep, a summary has its approximate theories beside it."""
    if observable.kind.summary_names:
        return ["simulated", *observable.kind.theories[1:]]
    return ["simulated"]


def _nearest(name: str, wanted: Any, known: Sequence[Any]) -> Any:
    """The swept value that is meant: `np.linspace` leaves rounding errors in the last digits."""
    if name == "code" and wanted != "none":
        wanted = PARAMETERS[name].check(wanted) or "none"
    for value in known:
        are_numbers = isinstance(rank(value), int | float) and isinstance(wanted, int | float)
        if value == wanted or (are_numbers and math.isclose(rank(value), wanted, abs_tol=1e-15)):
            return value
    shown = [swept_cell(known[n]) for n in spread(len(known), ROWS)]
    raise InputError(name, f"is never {wanted!r} in this sweep, which has {', '.join(shown)}")
