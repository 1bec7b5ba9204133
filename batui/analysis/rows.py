"""The numbers of a result as rows, each beside its theories. Every output reads them from here."""

from collections.abc import Iterable

from batui.analysis.compared import ComparedEstimate, Derived
from batui.analysis.comparison import ComparedResult
from sim.declarations import Row
from sim.internal import rows_of, summaries_of


def point_rows(data: ComparedEstimate) -> list[Row]:
    """A row for each point of an estimate."""
    theories = {"exact": data.exact, "continuum": data.continuum, "scattered": data.scattered}
    return rows_of(data, z=data.z, **theories)


def summary_rows(comparison: ComparedResult, name: str) -> list[Row]:
    """The rows that sum up an observable, with the chief one first. Most observables have none."""
    return comparison.prediction.beside_summaries(summaries_of(comparison.result, name))


def all_rows(comparison: ComparedResult, names: Iterable[str] | None = None) -> list[Row]:
    """The points of these observables, and then their summaries. By default, of all."""
    names = list(comparison.result if names is None else names)
    points = [row for name in names for row in point_rows(comparison[name])]
    return points + [row for name in names for row in summary_rows(comparison, name)]


def last_row(comparison: ComparedResult, name: str) -> Row:
    """The one number to show for a quantity of time: its chief summary, or else its last point."""
    summaries = summary_rows(comparison, name)
    return summaries[0] if summaries else point_rows(comparison[name].where([-1]))[0]


def derived_row(name: str, derived: Derived, runs: int) -> Row:
    """One fitted or combined number."""
    row = Row(name, None, None, derived.value.item(), derived.error.item(), runs)
    return row._replace(
        exact=derived.exact.item(), continuum=derived.continuum.item(), z=derived.z.item()
    )
