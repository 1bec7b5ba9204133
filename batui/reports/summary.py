"""The table for people: a result on one screen of 80 by 24, or a sweep with a row a point."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from batui.analysis.compared import Agreement, ComparedEstimate, agreement, z_limit
from batui.analysis.comparison import ComparedResult
from batui.analysis.prediction import beyond_theory
from batui.reports.lifetimes import lifetime_rows
from batui.text.commands import replay_command
from batui.text.memory import bound_words, computed_words, layout_words, warnings_on
from batui.text.notation import UNKNOWN, counted, limit_name, model_words, moment, plain, z_score
from batui.text.tables import Table, align, wrap
from sim import Model, Observable, Result
from sim.declarations import CodeLayout

ROWS = 12  # of numbers; the words around them, and the prompt, take the rest of the screen
SUSPECT_Z = 3
SCATTERED = "Scattered errors are as many flips, each at an independent site."
FEWEST_ROWS = 7  # where the notes on a memory take the room of others

Origin = tuple[Model, tuple[int, ...]]  # the model and the seeds of a point


def describe(comparison: ComparedResult) -> list[str]:
    observed = [comparison[name] for name in comparison.result.experiment.observe]
    size = FEWEST_ROWS if comparison.result.experiment.model.code else ROWS
    shown = table(comparison, observed, size, "--format csv")
    return [*shown.lines(), *_extremes(comparison.result)]


def table(
    comparison: ComparedResult, observed: Sequence[ComparedEstimate], size: int, lister: str
) -> Table:
    """The most telling points, in about `size` rows. `lister` is what gives all of them."""
    has_x = any(data.x is not None for data in observed)
    has_survival = any(data.observable is Observable.SURVIVAL for data in observed)
    theories = ["continuum"] * (len(observed) > has_survival) + ["scattered"] * has_survival
    limit = limit_name([comparison.result.experiment.model])
    headings = [limit if name == "continuum" else name for name in theories]
    rows = [["observable", "t", *["x"] * has_x, "simulated", "exact", *headings, "z"]]
    for row in lifetime_rows(comparison) if has_survival else ():
        others = [computed_words(row.scattered) if name == "scattered" else "" for name in theories]
        answers = [row.in_words, computed_words(row.exact, 6), *others, z_score(row.z)]
        rows.append([f"{row.statistic} lifetime", "", *[""] * has_x, *answers])
    for data in observed:
        for place, index in enumerate(_telling_points(data, max(1, size // len(observed)))):
            x = "" if data.x is None else f"{data.x[index]:,}"
            name = "" if place else data.observable.value
            where = [name, f"{data.t[index]:,}", *[x] * has_x]
            rows.append([*where, *_answers(data, index, theories)])
    points = sum(len(data.t) for data in observed)
    rest = f" {lister} lists all." if points >= len(rows) - 2 * has_survival else ""
    known = sum(int(np.isfinite(data.exact).sum()) for data in observed)
    judged = f"{known:,} of " if 0 < known < points else ""
    subject = judged + counted(points, "point")
    if len(observed) == 1 and has_survival and (reach := _early_reach(comparison)):
        subject = f"The survival up to {moment(reach)}"
    verdict = f"{subject}: {_verdict(observed)}.{rest}"
    notes = [verdict, *gaps_in_theory(comparison, observed)]
    if has_survival:
        notes += [SCATTERED, layout_words(comparison.result.experiment.model)]
    return Table(_heading(comparison.result), rows, [*notes, *notes_on_memories([comparison])])


def notes_on_memories(comparisons: Iterable[ComparedResult]) -> list[str]:
    """What a user must hear of: a memory that is not what it seems, and lower bounds."""
    notes = []
    for comparison in comparisons:
        experiment = comparison.result.experiment
        notes += warnings_on(experiment.model)
        if Observable.SURVIVAL in experiment.observe:
            lifetime = comparison.lifetime
            notes.append(bound_words(lifetime, experiment.steps, lifetime.exact_mean))
    return [note for note in dict.fromkeys(notes) if note]


def gaps_in_theory(
    comparison: ComparedResult, observed: Sequence[ComparedEstimate] = ()
) -> list[str]:
    """A sentence on why cells are empty, where that is not plain from the observable."""
    experiment = comparison.result.experiment
    if comparison.prediction.abandoned:
        return ["The theory was not ready in full. For a saved result, batui show adds the rest."]
    if cause := beyond_theory(experiment.model):
        return [f"No theory exists for {cause}, so exact, continuum and z are empty."]
    observed = observed or [comparison[name] for name in experiment.observe]
    lacking = [data.observable for data in observed if np.isnan(data.exact).any()]
    if lacking == [Observable.SURVIVAL] and _early_reach(comparison):
        return ["The exact survival is known only at the earliest times, so no lifetime is judged."]
    if not lacking:
        return []
    return [f"No exact value is known for some or all points of {', '.join(lacking)}."]


def verdict_in_sweep(comparison: ComparedResult) -> str:
    """It does not let a lifetime seem to have been judged when it was not."""
    observe = comparison.result.experiment.observe
    verdict = agreement(*(comparison[name] for name in observe))
    if (
        verdict is Agreement.AGREES
        and observe == (Observable.SURVIVAL,)
        and _early_reach(comparison)
    ):
        return f"the early survival {verdict.value}"
    return verdict.value


def _early_reach(comparison: ComparedResult) -> int:
    """The last time that has an exact survival, if the exact lifetime is not known. Else 0."""
    data = comparison["survival"]
    if not np.isnan(comparison.lifetime.exact_mean) or np.isfinite(data.exact).all():
        return 0
    return int(data.t[np.isfinite(data.exact)].max(initial=0))


class SweepTable:
    """Collects one row for each point and observable: the most telling value at the last time."""

    def __init__(self, total: int) -> None:
        """`total` counts the experiments that were planned."""
        self._total, self._worst = total, (0.0, 0.0)  # a |z| that chance explains, and its limit
        self._names: list[str] = []
        self._rows: defaultdict[Observable, list[list[str]]] = defaultdict(list)
        self._verdicts: defaultdict[str, list[str]] = defaultdict(list)
        self._gaps: dict[str, None] = {}
        self._origins: list[Origin] = []
        self._lifetimes: list[list[str]] = []
        self._bounds: set[bool] = set()  # of each lower bound: whether more steps would lift it

    def add(self, swept: Mapping[str, str], comparison: ComparedResult) -> None:
        result = comparison.result
        observed = [comparison[name] for name in result.experiment.observe]
        self._names = list(swept)
        for data in observed:
            if data.observable is Observable.SURVIVAL:
                self._add_lifetime(swept, comparison)
                continue
            for index in _telling_points(data, 1):
                x = [] if data.x is None else [f"{data.x[index]:,}"]
                where = [*swept.values(), f"{result.runs:,}", f"{data.t[index]:,}", *x]
                self._rows[data.observable].append([*where, *_answers(data, index, ["continuum"])])
        self._verdicts[verdict_in_sweep(comparison)].append(" ".join(map("=".join, swept.items())))
        if agreement(*observed) is Agreement.AGREES:
            self._worst = max(self._worst, _worst_z(observed))
        self._gaps |= dict.fromkeys(gaps_in_theory(comparison))
        self._gaps |= dict.fromkeys(warnings_on(result.experiment.model))
        self._origins.append((result.experiment.model, result.seeds))

    def _add_lifetime(self, swept: Mapping[str, str], comparison: ComparedResult) -> None:
        mean, median = lifetime_rows(comparison)
        words = CodeLayout.of(comparison.result.experiment.model)
        distance = f"{words.least_distance:,}" if words and words.least_distance else UNKNOWN
        computed = computed_words(mean.exact, 6), computed_words(mean.scattered)
        runs = f"{comparison.result.runs:,}"
        self._lifetimes.append(
            [*swept.values(), runs, distance, median.in_words, mean.in_words, *computed]
        )
        if mean.is_bound:
            self._bounds.add(mean.exact != np.inf)

    def lines(self) -> list[str]:
        lines = wrap([sweep_heading(self._names, self._origins)])
        notes = [*self._gaps]
        if self._lifetimes:
            header = [*self._names, "runs", "distance", "median", "mean", "exact", "scattered"]
            lines += ["", "lifetime in steps", *align([header, *self._lifetimes])]
            notes.append(
                f"Exact and scattered are mean lifetimes. {SCATTERED} The distance is the least "
                "between two symbols of one word."
            )
            if self._bounds:
                advice = " Take more steps." * any(self._bounds)
                notes.append(f"≥ marks a lower bound: some runs outlast the steps.{advice}")
        for observable, rows in self._rows.items():
            where = [*self._names, "runs", "t", *["x"] * bool(observable.axis)]
            limit = limit_name(model for model, _ in self._origins)
            header = [*where, "simulated", "exact", limit, "z"]
            lines += ["", observable.value, *align([header, *rows])]
        verdicts = [
            f"{len(labels):,} of {counted(self._total, 'experiment')}: {verdict}"
            + (f" ({'; '.join(labels)})." if verdict == Agreement.DISAGREES.value else ".")
            for verdict, labels in self._verdicts.items()
        ]
        if missing := self._total - len(self._origins):
            verdicts.append(f"{missing:,} of {self._total:,} experiments: not begun.")
        if self._worst[0] >= SUSPECT_Z:
            verdicts.append(f"{_by_chance(*self._worst)}.")
        return [*lines, "", *wrap([*verdicts, *notes])]


def sweep_heading(names: Sequence[str], origins: Sequence[Origin]) -> str:
    """What was swept, and what all the points that have runs share."""
    bare = [(m if m.size else replace(m, width=None), seeds) for m, seeds in origins if seeds]
    words = [[*model_words(model), _seeds(seeds)] for model, seeds in bare]
    shared = [each for each in next(iter(words), []) if all(each in own for own in words)]
    shared = [each for each in shared if each.split()[0] not in names]
    widths = {model.width for model, _ in origins if model.dim > 1}
    if not any(each.endswith("torus") or each.startswith("ring") for each in shared):
        for name, values in ("size", {model.size for model, _ in origins}), ("width", widths):
            shared += [f"{name} {value}" for value in values if value and len(values) == 1]
    return ", ".join([f"Sweep of {' and '.join(names)}", *shared])


def _heading(result: Result) -> str:
    experiment = result.experiment
    words = [counted(experiment.steps, "step"), counted(result.runs, "run"), _seeds(result.seeds)]
    return ", ".join(filter(None, [*model_words(experiment.model), *words]))


def _seeds(seeds: Sequence[int]) -> str:
    if len(seeds) > 3:
        return counted(len(seeds), "seed")
    return f"seed{'s' * (len(seeds) > 1)} {' and '.join(map(str, seeds))}" if seeds else ""


def _telling_points(data: ComparedEstimate, count: int) -> list[int]:
    """The indices of at most `count` points: all if they fit, or else the most telling."""
    if len(data.t) <= count:
        return list(range(len(data.t)))
    if data.observable is Observable.SURVIVAL and data.runs:  # the fall, from start to end
        fallen = data.mean[0] - data.mean
        shares = (np.arange(count if fallen[-1] else 0) + 0.5) / count
        points = {int(np.abs(fallen - share * fallen[-1]).argmin()) for share in shares}
        if data.mean[-1] or not points:
            points.add(len(fallen) - 1)
        return sorted(points)[-count:]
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


def _answers(data: ComparedEstimate, index: int, theories: Sequence[str]) -> list[str]:
    return [
        data.in_words(index),
        plain(data.exact[index], 6),
        *(plain(getattr(data, name)[index]) for name in theories),
        z_score(data.z[index]) if data.runs > 1 else UNKNOWN,
    ]


def _verdict(observed: Sequence[ComparedEstimate]) -> str:
    """A large |z| never stands beside "agrees" without the reason why it is no alarm."""
    verdict, (worst, limit) = agreement(*observed), _worst_z(observed)
    if verdict is Agreement.DISAGREES:
        return f"{verdict.value}, by |z| up to {worst:.1f}"
    if verdict is Agreement.TOO_FEW and worst >= SUSPECT_Z:
        return f"{verdict.value}. The errors are themselves rough, so |z| can be large by chance"
    if verdict is not Agreement.AGREES:
        return verdict.value
    if worst < SUSPECT_Z:
        return f"{verdict.value}, |z| ≤ {worst:.1f}"
    return f"{verdict.value}. {_by_chance(worst, limit)}"


def _worst_z(observed: Sequence[ComparedEstimate]) -> tuple[float, float]:
    """The largest |z|, as it is printed, and the most that chance gives among so many points."""
    z = np.abs(np.concatenate([data.z for data in observed]))
    z = z[np.isfinite(z)]
    return round(float(z.max(initial=0)), 1), z_limit(max(len(z), 1))


def _by_chance(worst: float, limit: float) -> str:
    excuse = f"among so many points chance can give up to {limit:.1f}"
    return f"The largest |z| is {worst:.1f}, but {excuse}"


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
