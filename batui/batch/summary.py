"""The table for people: a result on one screen of 80 by 24, or a sweep with a row a point."""

import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from batui.analysis.compared import Agreement, Compared, agreement
from batui.analysis.comparison import Comparison
from batui.analysis.prediction import beyond_theory
from batui.text.commands import replay_command
from batui.text.notation import UNKNOWN, counted, model_words, plain, z_score
from sim import Observable, Result

WIDTH = 80
ROWS = 12  # of numbers; the words around them, and the prompt, take the rest of the screen
_ANSWERS = ("simulated", "exact", "continuum", "z")


def describe(comparison: Comparison) -> list[str]:
    result = comparison.result
    observed = [comparison[name] for name in result.experiment.observe]
    has_x = any(data.x is not None for data in observed)
    rows = [["observable", "t", *["x"] * has_x, *_ANSWERS]]
    for data in observed:
        for place, index in enumerate(_telling_points(data, max(1, ROWS // len(observed)))):
            x = "" if data.x is None else f"{data.x[index]:,}"
            name = "" if place else data.observable.value
            rows.append([name, f"{data.t[index]:,}", *[x] * has_x, *_answers(data, index)])
    points = sum(len(data.t) for data in observed)
    rest = " --format csv lists all." if points >= len(rows) else ""
    words = [
        f"{counted(points, 'point')}: {_verdict(observed)}.{rest}",
        *gaps_in_theory(comparison),
    ]
    return [*_wrap([_heading(result)]), "", *_align(rows), "", *_wrap(words), *_extremes(result)]


def gaps_in_theory(comparison: Comparison) -> list[str]:
    """A sentence on why cells are empty, where that is not plain from the observable."""
    experiment = comparison.result.experiment
    if comparison.prediction.abandoned:
        return ["The theory was not ready in full. For a saved result, batui show adds the rest."]
    if cause := beyond_theory(experiment.model):
        return [f"No theory exists for {cause}, so exact, continuum and z are empty."]
    lacking = [name for name in experiment.observe if np.isnan(comparison[name].exact).any()]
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
        self._words: list[list[str]] = []
        self._widths: set[int | None] = set()

    def add(self, swept: Mapping[str, str], comparison: Comparison) -> None:
        result = comparison.result
        observed = [comparison[name] for name in result.experiment.observe]
        self._names, model = list(swept), result.experiment.model
        for data in observed:
            for index in _telling_points(data, 1):
                x = [] if data.x is None else [f"{data.x[index]:,}"]
                where = [*swept.values(), f"{result.runs:,}", f"{data.t[index]:,}", *x]
                self._rows[data.observable].append([*where, *_answers(data, index)])
        self._verdicts[agreement(*observed)].append(" ".join(map("=".join, swept.items())))
        self._gaps |= dict.fromkeys(gaps_in_theory(comparison))
        if result.runs:
            self._words.append([*model_words(replace(model, width=None)), _seeds(result)])
        if model.dim > 1:
            self._widths.add(model.width)

    def lines(self) -> list[str]:
        shared = [w for w in next(iter(self._words), []) if all(w in ws for ws in self._words)]
        shared = [words for words in shared if words.split()[0] not in self._names]
        shared += [f"width {width}" for width in self._widths if width and len(self._widths) == 1]
        lines = _wrap([", ".join([f"Sweep of {' and '.join(self._names)}", *shared])])
        for observable, rows in self._rows.items():
            has_x = len(rows[0]) > len(self._names) + 2 + len(_ANSWERS)
            header = [*self._names, "runs", "t", *["x"] * has_x, *_ANSWERS]
            lines += ["", observable.value, *_align([header, *rows])]
        total = sum(map(len, self._verdicts.values()))
        verdicts = [
            f"{len(labels):,} of {total:,} points: {verdict.value}"
            + (f" ({'; '.join(labels)})." if verdict is Agreement.DISAGREES else ".")
            for verdict, labels in self._verdicts.items()
        ]
        return [*lines, "", *_wrap([*verdicts, *self._gaps])]


def _heading(result: Result) -> str:
    experiment = result.experiment
    words = [counted(experiment.steps, "step"), counted(result.runs, "run"), _seeds(result)]
    return ", ".join(filter(None, [*model_words(experiment.model), *words]))


def _seeds(result: Result) -> str:
    seeds = result.seeds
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


def _wrap(sentences: Sequence[str]) -> list[str]:
    return [line for s in sentences for line in textwrap.wrap(s, WIDTH, break_on_hyphens=False)]


def _align(rows: Sequence[Sequence[str]]) -> list[str]:
    """Columns as far apart as the width allows. Unlike a Rich table, it never cuts a number."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    gap = " " * min(4, max(1, (WIDTH - sum(widths)) // (len(widths) - 1)))
    return [
        gap.join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    ]
