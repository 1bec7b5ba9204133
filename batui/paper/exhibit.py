"""What a study gives: a figure, its caption, and the claims that it tests."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from batui.analysis.compared import Derived
from batui.analysis.comparison import ComparedResult
from batui.figures.captions import of_ensemble
from batui.figures.description import Axis, Board, Figure, Series
from batui.paper.claims import Claim
from batui.text.notation import with_error


@dataclass(frozen=True)
class Exhibit:
    """`findings` are paragraphs, with measured answers to a question that the paper leaves open."""

    panels: Sequence[Figure | Board]
    caption: str
    claims: Sequence[Claim] = ()
    findings: Sequence[str] = ()


def panel(
    ensembles: Iterable[ComparedResult], x: Axis, y: Axis, series: Iterable[Series]
) -> Figure:
    """A figure under the model and the runs of its ensembles."""
    return of_ensemble(Figure("", x, y, tuple(series)), *ensembles)


def adding(figure: Figure, *series: Series) -> Figure:
    return replace(figure, series=(*figure.series, *series))


def in_words(derived: Derived) -> str:
    return with_error(float(derived.value), float(derived.error))


def listed(items: Iterable[object]) -> str:
    """Such as "1, 2 and 3"."""
    *others, last = (f"{each:,g}" if isinstance(each, float) else str(each) for each in items)
    return f"{', '.join(others)} and {last}" if others else last
