"""The table for people: a result on one screen of 80 by 24, or a sweep with a row a point."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from batui.analysis.compared import Agreement, Compared, agreement
from batui.analysis.comparison import Comparison
from batui.analysis.prediction import beyond_theory
from batui.text.commands import replay_command
from batui.text.notation import UNKNOWN, counted, model_words, plain, z_score
from batui.text.tables import Table, align, wrap
from sim import Model, Observable, Result

ROWS = 12  # of numbers; the words around them, and the prompt, take the rest of the screen
_ANSWERS = ("simulated", "exact", "continuum", "z")

Origin = tuple[Model, tuple[int, ...]]  # the model and the seeds of a point


def describe(comparison: Comparison) -> list[str]:
    observed = [comparison[name] for name in comparison.result.experiment.observe]
    shown = table(comparison, observed, ROWS, "--format csv")
    return [*shown.lines(), *_extremes(comparison.result)]


def table(comparison: Comparison, observed: Sequence[Compared], size: int, lister: str) -> Table:
    """The most telling points, in about `size` rows. `lister` is what gives all of them."""
    has_x = any(data.x is not None for data in observed)
    rows = [["observable", "t", *["x"] * has_x, *_ANSWERS]]
    for data in observed:
        for place, index in enumerate(_telling_points(data, max(1, size // len(observed)))):
            x = "" if data.x is None else f"{data.x[index]:,}"
            name = "" if place else data.observable.value
            rows.append([name, f"{data.t[index]:,}", *[x] * has_x, *_answers(data, index)])
    points = sum(len(data.t) for data in observed)
    rest = f" {lister} lists all." if points >= len(rows) else ""
    verdict = f"{counted(points, 'point')}: {_verdict(observed)}.{rest}"
    return Table(
        _heading(comparison.result), rows, [verdict, *gaps_in_theory(comparison, observed)]
    )


def gaps_in_theory(comparison: Comparison, observed: Sequence[Compared] = ()) -> list[str]:
    """A sentence on why cells are empty, where that is not plain from the observable."""
    experiment = comparison.result.experiment
    if comparison.prediction.abandoned:
        return ["The theory was not ready in full. For a saved result, batui show adds the rest."]
    if cause := beyond_theory(experiment.model):
        return [f"No theory exists for {cause}, so exact, continuum and z are empty."]
    observed = observed or [comparison[name] for name in experiment.observe]
    lacking = [data.observable for data in observed if np.isnan(data.exact).any()]
    if not lacking:
        return []
    return [f"No exact value is known for some or all points of {', '.join(lacking)}."]


class SweepTable:
    """Collects one row for each point and observable: the most telling value at the last time."""

    def __init__(self) -> None:
        self._names: list[str] = []
        self._rows: defaultdict[Observable, list[list[str]]] = defaultdict(list)
        self._verdicts: defaultdict[Agreement, list[str]] = defaultdict(list)
        self._gaps: dict[str, None] = {}
        self._origins: list[Origin] = []

    def add(self, swept: Mapping[str, str], comparison: Comparison) -> None:
        result = comparison.result
        observed = [comparison[name] for name in result.experiment.observe]
        self._names = list(swept)
        for data in observed:
            for index in _telling_points(data, 1):
                x = [] if data.x is None else [f"{data.x[index]:,}"]
                where = [*swept.values(), f"{result.runs:,}", f"{data.t[index]:,}", *x]
                self._rows[data.observable].append([*where, *_answers(data, index)])
        self._verdicts[agreement(*observed)].append(" ".join(map("=".join, swept.items())))
        self._gaps |= dict.fromkeys(gaps_in_theory(comparison))
        self._origins.append((result.experiment.model, result.seeds))

    def lines(self) -> list[str]:
        lines = wrap([sweep_heading(self._names, self._origins)])
        for observable, rows in self._rows.items():
            has_x = len(rows[0]) > len(self._names) + 2 + len(_ANSWERS)
            header = [*self._names, "runs", "t", *["x"] * has_x, *_ANSWERS]
            lines += ["", observable.value, *align([header, *rows])]
        total = sum(map(len, self._verdicts.values()))
        verdicts = [
            f"{len(labels):,} of {total:,} points: {verdict.value}"
            + (f" ({'; '.join(labels)})." if verdict is Agreement.DISAGREES else ".")
            for verdict, labels in self._verdicts.items()
        ]
        return [*lines, "", *wrap([*verdicts, *self._gaps])]


def sweep_heading(names: Sequence[str], origins: Sequence[Origin]) -> str:
    """What was swept, and what all the points that have runs share."""
    words = [[*model_words(replace(m, width=None)), _seeds(seeds)] for m, seeds in origins if seeds]
    shared = [each for each in next(iter(words), []) if all(each in own for own in words)]
    shared = [each for each in shared if each.split()[0] not in names]
    widths = {model.width for model, _ in origins if model.dim > 1}
    shared += [f"width {width}" for width in widths if width and len(widths) == 1]
    return ", ".join([f"Sweep of {' and '.join(names)}", *shared])


def _heading(result: Result) -> str:
    experiment = result.experiment
    words = [counted(experiment.steps, "step"), counted(result.runs, "run"), _seeds(result.seeds)]
    return ", ".join(filter(None, [*model_words(experiment.model), *words]))


def _seeds(seeds: Sequence[int]) -> str:
    if len(seeds) > 3:
        return counted(len(seeds), "seed")
    return f"seed{'s' * (len(seeds) > 1)} {' and '.join(map(str, seeds))}" if seeds else ""


def _telling_points(data: Compared, count: int) -> list[int]:
    """The indices of at most `count` points: all if they fit, or else the most telling."""
    if len(data.t) <= count:
        return list(range(len(data.t)))
    if data.x is None:  # the last time, and others evenly spread in its logarithm
        log_t = np.log10(np.maximum(data.t, 0.5))
        span = log_t[-1] - log_t[0]
        gap = np.ceil(span / count) if span >= count - 1 else span / count
        return sorted({int(np.abs(log_t - (log_t[-1] - k * gap)).argmin()) for k in range(count)})
    last = np.flatnonzero(data.t == data.t.max())
    if data.observable.is_histogram:  # the fullest bins
        return sorted(last[np.argsort(-data.mean[last], kind="stable")[:count]])
    beside = last[data.x[last] > 0]  # from the origin's neighbour to half way out
    if len(beside) <= count:
        return list(beside if len(beside) else last[:count])
    return sorted({beside[round(k) - 1] for k in np.geomspace(1, len(beside) / 2, count)})


def _answers(data: Compared, index: int) -> list[str]:
    return [
        data.in_words(index),
        plain(data.exact[index], 6),
        plain(data.continuum[index]),
        z_score(data.z[index]) if data.runs > 1 else UNKNOWN,
    ]


def _verdict(observed: Sequence[Compared]) -> str:
    verdict = agreement(*observed)
    if verdict not in (Agreement.AGREES, Agreement.DISAGREES):
        return verdict.value
    worst = np.nanmax(np.abs(np.concatenate([data.z for data in observed])))
    return f"{verdict.value}, |z| ≤ {worst:.1f}"


def _extremes(result: Result) -> list[str]:
    """Commands are never wrapped, so that they can be copied."""
    named = {"Most": result.most_corrupted, "Least": result.least_corrupted}
    lines = [
        (
            f"{word} corrupted, {counted(extreme.corrupted, 'bit')}:",
            replay_command(result.experiment, seed=extreme.seed, run=extreme.run),
        )
        for word, extreme in named.items()
        if extreme
    ]
    return [f"{words:{max(len(w) for w, _ in lines)}} {command}" for words, command in lines]
