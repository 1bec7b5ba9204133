"""What a reader of a rare result must know: what is unresolved, and what is approximated."""

from collections.abc import Sequence

from batui.analysis.comparison import ComparedResult
from batui.analysis.rows import point_rows, summary_rows
from batui.text.notation import counted, vast
from sim.declarations import FEWEST_REPLICAS, SMALLEST, Model, Row, period_error


def notes_on(comparison: ComparedResult) -> list[str]:
    """No sentence for a plain result."""
    experiment = comparison.result.experiment
    if not (experiment.rare and comparison.result.runs):
        return []
    sentences = []
    for name in experiment.observe:
        if summaries := summary_rows(comparison, name):
            sentences += _on_lifetime(summaries, experiment.model)
        else:
            sentences += _on_points(point_rows(comparison[name]))
    return sentences


def _on_points(rows: Sequence[Row]) -> list[str]:
    unresolved = sum(row.is_unresolved for row in rows)
    if not unresolved:
        return []
    share = f"{unresolved:,} of {counted(len(rows), 'point')} of {rows[0].name}"
    why = f"too few replicas carry them, or they lie below {SMALLEST:g}"
    if rows[0].runs < FEWEST_REPLICAS:
        why = f"a mean needs at least {FEWEST_REPLICAS} replicas"
    return [f"Unresolved, with no mean: {share}, since {why}."]


def _on_lifetime(summaries: Sequence[Row], model: Model) -> list[str]:
    mean, median = summaries
    if mean.is_unresolved:
        return [f"The mean lifetime is unresolved, since {mean.why_unresolved}."]
    method = "The lifetime follows from one period between scrubs."
    if error := period_error(model):
        changed = f"which changes the mean by less than about {vast(error, 2)} steps"
        sentences = [f"{method} Periods count as independent, {changed}."]
    else:
        sentences = [f"{method} All sites are alike, so the periods are independent."]
    if median.is_unresolved:
        sentences.append(f"The median is unresolved, since {median.why_unresolved}.")
    return sentences
