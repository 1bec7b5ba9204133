"""The table of one result, for people. It fits a screen of 80 by 24."""

import math
from collections.abc import Sequence
from dataclasses import replace

from batui.analysis.compared import ComparedEstimate
from batui.analysis.comparison import ComparedResult
from batui.analysis.rows import last_row, point_rows, summary_rows
from batui.analysis.verdict import Agreement, Verdict, judge
from batui.reports import lifetime, notes, rare
from batui.reports.columns import THEORIES, cell, cells, columns_for, headings, label_of
from batui.text.commands import Spelling, replay_command
from batui.text.memory import layout_words, warnings_on
from batui.text.notation import counted, model_words, moment, run_noun, seed_words
from batui.text.tables import Table
from sim import Result
from sim.declarations import Observable, Row, kind_of, observable_of
from sim.internal import MAX_TURNS

ROWS = 12  # of points; the words around them, and the prompt, take the rest of the screen
ROWS_OF_A_MEMORY = 7  # which has more notes


def describe(comparison: ComparedResult) -> list[str]:
    """The lines that the command prints."""
    experiment = comparison.result.experiment
    observed = [comparison[name] for name in experiment.observe]
    size = ROWS_OF_A_MEMORY if experiment.model.code else ROWS
    shown = table(comparison, observed, size, Spelling.COMMAND)
    return [*shown.lines(), *_extremes(comparison.result)]


def table(
    comparison: ComparedResult, observed: Sequence[ComparedEstimate], size: int, spelling: Spelling
) -> Table:
    """The summaries, and about `size` of the most telling points."""
    model = comparison.result.experiment.model
    summaries = [row for data in observed for row in summary_rows(comparison, data.observable)]
    points = [point_rows(data) for data in observed]
    columns = columns_for([data.observable for data in observed])

    lines = [["observable", *headings(columns, [model])]]
    lines += [[label_of(row.name), *_summary_cells(row, columns)] for row in summaries]
    shown = 0
    for rows in points:
        for place, row in enumerate(most_telling(rows, max(1, size // len(observed)))):
            lines.append([row.name if place == 0 else "", *cells(row, columns)])
            shown += 1

    verdict = judge([*summaries, *(row for rows in points for row in rows)])
    sentence = f"{_judged_words(verdict, observed)}: {notes.verdict_words(verdict)}."
    if shown < sum(map(len, points)):
        sentence += f" {spelling.lister} lists all."
    on_theory = [sentence, *notes.gaps_in_theory(comparison, verdict)]
    heading = _heading(comparison.result)
    if not verdict.judged_points and not any(points):  # a rare lifetime that nothing can judge
        on_theory = []
    on_theory += rare.notes_on(comparison)
    on_theory += notes.on_the_distance(model, [data.observable for data in observed])
    if all(data.observable is not Observable.SURVIVAL for data in observed):
        return Table(heading, lines, [*on_theory, *warnings_on(model)])
    if verdict.covers_only_early_times and len(observed) == 1:
        # The sentence names the times that it covers, and is left out if it says nothing.
        on_theory = [] if verdict.agreement is Agreement.NO_THEORY else [sentence]
    return _with_lifetime(Table(heading, lines, on_theory), comparison, spelling)


def _with_lifetime(shown: Table, comparison: ComparedResult, spelling: Spelling) -> Table:
    """The same table, led by how long the data lasts, and with the notes that bear on that."""
    experiment = comparison.result.experiment
    model = experiment.model
    mean = last_row(comparison, Observable.SURVIVAL)
    edge = [] if mean.exact == math.inf else notes.on_the_origin([experiment], spelling)
    advice = lifetime.advice(comparison.result, mean, spelling)
    sentences = [*shown.notes, layout_words(model), *warnings_on(model), *edge, advice.words]
    answer = lifetime.answer(mean, experiment.steps) if mean.runs else ""
    return replace(shown, notes=[*filter(None, sentences)], answer=answer, command=advice.command)


def most_telling(rows: Sequence[Row], count: int) -> list[Row]:
    """At most so many points of one observable."""
    if len(rows) <= count:
        return list(rows)
    return kind_of(observable_of(rows[0].name), rows[0].is_rare).most_telling(rows, count)


def _summary_cells(row: Row, columns: Sequence[str]) -> list[str]:
    """A theory that is there only for another observable is left blank."""
    foreign = set(THEORIES) - set(observable_of(row.name).kind.theories)
    return ["" if column in foreign else cell(row, column) for column in columns]


def _judged_words(verdict: Verdict, observed: Sequence[ComparedEstimate]) -> str:
    if not any(len(data.t) for data in observed):
        return "The mean lifetime"
    if verdict.covers_only_early_times and len(observed) == 1:
        return f"The {observed[0].observable} up to {moment(verdict.exact_until or 0)}"
    if 0 < verdict.judged_points < verdict.points:
        share = f"{verdict.judged_points:,} of {counted(verdict.points, 'point')}"
        data, until = observed[0], verdict.exact_until
        if len(observed) == 1 and data.is_rare and until and until < data.t.max():
            return f"{share}, up to {moment(until)}"  # The table shows only the last time.
        return share
    return counted(verdict.points, "point")


def _heading(result: Result) -> str:
    experiment = result.experiment
    words = model_words(experiment.model)
    if not (experiment.rare and experiment.ends_at_loss):  # which takes no notice of the steps
        words.append(counted(experiment.steps, "step"))
    words.append(counted(result.runs, run_noun(experiment.rare)))
    if result.seeds:
        words.append(seed_words(result.seeds))
    return ", ".join(words)


def _extremes(result: Result) -> list[str]:
    """Commands are never wrapped, so that they can be copied."""
    commands = {}
    for word, extreme in ("Most", result.most_corrupted), ("Least", result.least_corrupted):
        if extreme:
            label = f"{word} corrupted, {counted(extreme.corrupted, 'bit')}:"
            commands[label] = replay_command(result.experiment, seed=extreme.seed, run=extreme.run)
    width = max(map(len, commands), default=0)
    lines = [f"{label:{width}} {command}" for label, command in commands.items()]
    shown = MAX_TURNS // result.experiment.model.agents
    if lines and result.experiment.steps > shown:
        lines.append(f"The screen replays only the first {counted(shown, 'step')} of a run.")
    return lines
