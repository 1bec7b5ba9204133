"""The tables of a sweep, for people: a line for each of its experiments."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from batui.analysis.comparison import ComparedResult
from batui.analysis.rows import all_rows
from batui.analysis.verdict import Agreement, Verdict, judge
from batui.reports import notes, rare
from batui.reports.columns import cell, cells, columns_for, headings, label_of
from batui.reports.notes import Origin
from batui.reports.result import most_telling
from batui.text.commands import Spelling
from batui.text.memory import warnings_on
from batui.text.notation import (
    UNKNOWN,
    counted,
    label_of_experiment,
    model_words,
    run_noun,
    seed_words,
)
from batui.text.tables import align, wrap
from sim.declarations import CodeLayout, Model, Observable, Row


class _Line(NamedTuple):
    """What is shown of one observable of one experiment: its summaries, or else one point."""

    swept: Sequence[str]
    model: Model
    rows: Sequence[Row]


class SweepTable:
    """It keeps only what it will show of each experiment, since there can be thousands."""

    def __init__(self, planned: int) -> None:
        self._planned = planned  # experiments
        self._names: list[str] = []  # of the swept parameters
        self._origins: list[Origin] = []
        self._lines: defaultdict[Observable, list[_Line]] = defaultdict(list)
        self._labels: defaultdict[str, list[str]] = defaultdict(list)  # by the verdict's words
        self._agreeing: list[Verdict] = []
        self._notes: list[notes.OwnNotes] = []

    def add(self, swept: Mapping[str, str], comparison: ComparedResult) -> None:
        experiment = comparison.result.experiment
        rows = all_rows(comparison)
        for observable in experiment.observe:
            shown = [row for row in rows if row.name in observable.kind.summary_names]
            shown = shown or most_telling([row for row in rows if row.name == observable], 1)
            if shown:
                self._lines[observable].append(_Line([*swept.values()], experiment.model, shown))
        verdict = judge(rows)
        label = label_of_experiment(swept)
        self._labels[notes.brief_verdict(verdict, experiment.observe)].append(label)
        if verdict.agreement is Agreement.AGREES:
            self._agreeing.append(verdict)
        self._names = list(swept)
        self._origins.append((experiment, comparison.result.seeds))
        own = [*notes.gaps_in_theory(comparison, verdict), *warnings_on(experiment.model)]
        own += notes.on_the_distance(experiment.model, experiment.observe)
        self._notes.append((swept, own + rare.notes_on(comparison)))

    def lines(self) -> list[str]:
        lines = wrap([sweep_heading(self._names, self._origins)])
        sentences = [*self._verdicts(), *notes.other_differences(self._origins)]
        sentences += notes.by_experiment(self._notes)
        for observable in self._lines:
            if observable.kind.summary_names:
                lines += ["", *self._of_summaries(observable)]
                sentences += self._notes_on_summaries(observable)
        experiments = [experiment for experiment, _ in self._origins]
        sentences += notes.on_the_origin(experiments, Spelling.COMMAND)
        for observable in self._lines:
            if not observable.kind.summary_names:
                lines += ["", *self._of_points(observable)]
        return [*lines, "", *wrap(sentences)]

    def _of_points(self, observable: Observable) -> list[str]:
        columns = columns_for([observable])
        table = [[*self._names, self._runs_heading, *headings(columns, self._models)]]
        for swept, _, rows in self._lines[observable]:
            table.append([*swept, *cells(rows[0], ["runs", *columns])])
        return [observable.value, *align(table)]

    def _of_summaries(self, observable: Observable) -> list[str]:
        """The chief summary comes last, next to its theories."""
        kind = observable.kind
        has_codes = self._has_codes(observable)
        header = [*self._names, self._runs_heading]
        if has_codes:
            header.append("distance")
        table = [[*header, *reversed(kind.statistics), *headings(kind.theories, self._models)]]
        for swept, model, rows in self._lines[observable]:
            labels = [*swept, cell(rows[0], "runs")]
            if has_codes:
                labels.append(_least_distance(model))
            values = [cell(row, "simulated") for row in reversed(rows)]
            table.append([*labels, *values, *cells(rows[0], kind.theories)])
        return [f"{kind.subject} in {kind.unit}", *align(table)]

    def _notes_on_summaries(self, observable: Observable) -> list[str]:
        lines = self._lines[observable]
        theories = " and ".join(headings(observable.kind.theories, self._models))
        key = f"{theories.capitalize()} are {label_of(observable.kind.summary_names[0])}s."
        if "scattered" in observable.kind.theories:
            key += f" {notes.SCATTERED}"
        if self._has_codes(observable):
            key += " The distance is the least between two symbols of one word."
        bounds = [row for line in lines for row in line.rows if row.is_bound]
        if not bounds:
            return [key]
        advice = ""
        if notes.more_steps_would_help(bounds):
            advice = " Take more steps, or for a memory with a scrub, try --rare."
        return [key, f"≥ marks a lower bound: some runs outlast the steps.{advice}"]

    def _verdicts(self) -> list[str]:
        sentences = []
        for words, labels in self._labels.items():
            sentence = f"{len(labels):,} of {counted(self._planned, 'experiment')}: {words}"
            if words == Agreement.DISAGREES.value:
                sentence += f" ({'; '.join(labels)})"
            sentences.append(f"{sentence}.")
        if missing := self._planned - len(self._origins):
            sentences.append(f"{missing:,} of {self._planned:,} experiments: not begun.")
        worst = max(self._agreeing, key=lambda verdict: verdict.worst_z, default=None)
        if worst and notes.is_suspect(worst):
            sentences.append(f"{notes.by_chance(worst)}.")
        return sentences

    @property
    def _runs_heading(self) -> str:
        return f"{run_noun(all(experiment.rare for experiment, _ in self._origins))}s"

    @property
    def _models(self) -> list[Model]:
        return [experiment.model for experiment, _ in self._origins]

    def _has_codes(self, observable: Observable) -> bool:
        return all(line.model.code for line in self._lines[observable])


def sweep_heading(names: Sequence[str], origins: Sequence[Origin]) -> str:
    """What was swept, and what all the experiments that have runs share."""
    phrases = []
    models = [experiment.model for experiment, _ in origins]
    for model, (_, seeds) in zip(models, origins, strict=True):
        if seeds:
            # Strips are named without their width, so that those of any width share "2D".
            plain = model if model.size else replace(model, width=None)
            phrases.append([*model_words(plain), seed_words(seeds)])
    first = phrases[0] if phrases else []
    shared = [phrase for phrase in first if all(phrase in own for own in phrases)]
    shared = [phrase for phrase in shared if phrase.split()[0] not in names]
    names_the_shape = any(each.endswith("torus") or each.startswith("ring") for each in shared)
    if not names_the_shape:
        dims = {model.dim for model in models}
        if len(dims) == 1:
            dimension = f"{dims.pop()}D"
            if dimension not in shared:
                shared.insert(0, dimension)
        sizes = {model.size for model in models}
        widths = {model.width for model in models if model.dim > 1}
        for name, values in ("size", sizes), ("width", widths):
            if len(values) == 1 and None not in values:
                shared.append(f"{name} {values.pop()}")
    return ", ".join([f"Sweep of {' and '.join(names)}", *shared])


def _least_distance(model: Model) -> str:
    layout = CodeLayout.of(model)
    return f"{layout.least_distance:,}" if layout and layout.least_distance else UNKNOWN
