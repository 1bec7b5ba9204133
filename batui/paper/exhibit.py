"""What a study gives: a figure, its caption, and the claims that it tests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from batui.figures.description import Board, Figure, Series
from batui.paper.claims import Claim


@dataclass(frozen=True)
class Exhibit:
    """`finding` is a measured answer to a question that the paper leaves open."""

    panels: Sequence[Figure | Board]
    caption: str
    claims: Sequence[Claim] = ()
    finding: str = ""


def adding(figure: Figure, *series: Series) -> Figure:
    return replace(figure, series=(*figure.series, *series))
