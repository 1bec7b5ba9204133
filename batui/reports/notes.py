"""The sentences under a table: the verdict, why cells are empty, and what a bound means."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from batui.analysis.comparison import ComparedResult
from batui.analysis.prediction import beyond_theory
from batui.analysis.rows import summary_rows
from batui.analysis.verdict import Agreement, Verdict
from batui.reports import rare
from batui.text.commands import Spelling, as_text
from batui.text.memory import edge_note, warnings_on
from batui.text.notation import counted, first_few, label_of_experiment
from sim.declarations import (
    CHIEF_SUMMARIES,
    PARAMETERS,
    SWEEPABLE,
    Experiment,
    Model,
    Observable,
    Row,
    observable_of,
)

SUSPECT_Z = 3
SCATTERED = "Scattered errors are as many flips, each at an independent site."

OwnNotes = tuple[Mapping[str, str], Sequence[str]]  # an experiment's swept values, and its notes
Origin = tuple[Experiment, tuple[int, ...]]  # an experiment, and the seeds of its runs


def verdict_words(verdict: Verdict) -> str:
    """A large |z| never stands beside "agrees" without the reason why it is no alarm."""
    agreement = verdict.agreement
    if agreement is Agreement.DISAGREES:
        return f"{verdict.words}, by |z| up to {verdict.worst_z:.1f}"
    if agreement is Agreement.TOO_FEW and is_suspect(verdict):
        return f"{verdict.words}. The errors are themselves rough, so |z| can be large by chance"
    if agreement is not Agreement.AGREES:
        return verdict.words
    if is_suspect(verdict):
        return f"{verdict.words}. {by_chance(verdict)}"
    return f"{verdict.words}, |z| ≤ {verdict.worst_z:.1f}"


def brief_verdict(verdict: Verdict, observed: Sequence[str]) -> str:
    """For one point of a sweep. A summary must not seem to have been judged when it was not."""
    is_early = verdict.covers_only_early_times and len(observed) == 1
    if is_early and verdict.agreement is Agreement.AGREES:
        return f"the early {observed[0]} {verdict.words}"
    return verdict.words


def is_suspect(verdict: Verdict) -> bool:
    """Whether the largest |z|, as it is printed, would worry a reader."""
    return round(verdict.worst_z, 1) >= SUSPECT_Z


def by_chance(verdict: Verdict) -> str:
    reason = f"among so many points chance can give up to {verdict.z_by_chance:.1f}"
    return f"The largest |z| is {verdict.worst_z:.1f}, but {reason}"


def gaps_in_theory(comparison: ComparedResult, verdict: Verdict) -> list[str]:
    """A sentence on why cells are empty, where that is not plain from the observable."""
    if comparison.prediction.abandoned:
        return ["The theory was not ready in full. For a saved result, batui show adds the rest."]
    if cause := beyond_theory(comparison.result.experiment.model):
        return [f"No theory exists for {cause}, so exact, continuum and z are empty."]
    lacking = ", ".join(verdict.lacking)
    if verdict.covers_only_early_times:
        known = f"The exact {lacking} is known only at the earliest times"
        return [f"{known}, so no {verdict.unjudged[0]} is judged."]
    if lacking:
        return [f"No exact value is known for some or all points of {lacking}."]
    return []


def warnings(comparison: ComparedResult) -> list[str]:
    """What a user must hear of: a memory that is not what it seems, and values that it lacks."""
    experiment = comparison.result.experiment
    notes = [*warnings_on(experiment.model), *on_the_distance(experiment.model, experiment.observe)]
    for name in experiment.observe:
        bounds = [row for row in summary_rows(comparison, name) if row.is_bound]
        if bounds:
            notes.append(_bound_words(bounds, experiment.steps))
    return notes + rare.notes_on(comparison)


def on_the_distance(model: Model, observed: Sequence[Observable]) -> list[str]:
    """A torus has the same name with a width as without one, but another `msd`."""
    if Observable.MSD in observed and model.travel_axes < model.dim:
        return ["With a width, msd counts only the first axis."]
    return []


def by_experiment(notes: Sequence[OwnNotes]) -> list[str]:
    """The notes of a sweep, each once. Unless one is true of all, it names its experiments."""
    labels_of: defaultdict[str, list[str]] = defaultdict(list)
    for swept, own in notes:
        for note in dict.fromkeys(own):
            labels_of[note].append(label_of_experiment(swept))
    return [
        note if len(labels) == len(notes) else f"{first_few(labels)}: {note}"
        for note, labels in labels_of.items()
    ]


def on_the_origin(experiments: Sequence[Experiment], spelling: Spelling) -> list[str]:
    """A sentence for lifetimes that may owe something to the default origin."""
    models = [each.model for each in experiments if _starts_at_its_origin(each)]
    note = edge_note(models, spelling)
    return [note] if note else []


def _starts_at_its_origin(experiment: Experiment) -> bool:
    """A rare lifetime is so long that the origin is forgotten."""
    return Observable.SURVIVAL in experiment.observe and not experiment.rare


def other_differences(origins: Sequence[Origin]) -> list[str]:
    """A sentence on what differs between the experiments of a sweep, and yet has no column."""
    given = [as_text(experiment) for experiment, _ in origins]
    names = [name for name in PARAMETERS if name not in SWEEPABLE]
    differing = [name for name in names if len({texts.get(name) for texts in given}) > 1]
    if len({seeds for _, seeds in origins if seeds}) > 1:
        differing.append("seed")
    return [f"The experiments also differ in: {', '.join(differing)}."] if differing else []


def more_steps_would_help(bounds: Sequence[Row]) -> bool:
    """They would not where exact theory says that the runs go on for ever."""
    return any(row.exact != math.inf for row in bounds if row.name in CHIEF_SUMMARIES)


def _bound_words(bounds: Sequence[Row], steps: int) -> str:
    """Why some summaries of one observable are only lower bounds, and what to do."""
    first = bounds[0]
    kept = f"{first.survivors:,} of {counted(first.runs, 'run')} still had the data"
    statistics = " and ".join(f"the {row.statistic}" for row in bounds)
    subject = observable_of(first.name).kind.subject
    bounded = "is only a lower bound" if len(bounds) == 1 else "are only lower bounds"
    advice = "By exact theory, the data can last for ever"
    if more_steps_would_help(bounds):
        advice = "Take more steps"
    return f"{kept} after {counted(steps, 'step')}, so {statistics} {subject} {bounded}. {advice}."
