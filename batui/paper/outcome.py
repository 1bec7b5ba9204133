"""Everything that one run of `batui paper` found."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from batui.paper.claims import Claim, Verdict
from batui.paper.contents import Part, Study
from batui.paper.exhibit import Exhibit
from batui.paper.simulator import Effort


class Chapter(NamedTuple):
    study: Study
    exhibit: Exhibit
    simulations: Sequence[str]  # how to repeat each


@dataclass(frozen=True)
class Outcome:
    effort: Effort
    seed: int
    chapters: Sequence[Chapter]
    audit: Claim

    def claims(self) -> Iterator[tuple[Study | None, Claim]]:
        """Each claim with its study. The audit of all the simulations comes first, and has none."""
        yield None, self.audit
        for chapter in self.chapters:
            yield from ((chapter.study, claim) for claim in chapter.exhibit.claims)

    def parts(self) -> Iterator[tuple[Part, list[tuple[Study | None, Claim]]]]:
        """`claims`, under the headings of the report."""
        first = Part.FIGURES
        for part, claims in groupby(self.claims(), lambda pair: pair[0].part if pair[0] else first):
            yield part, list(claims)

    def verdicts(self) -> dict[Verdict, int]:
        counts = Counter(claim.verdict for _, claim in self.claims())
        return {verdict: counts[verdict] for verdict in Verdict if counts[verdict]}

    @property
    def command(self) -> str:
        return f"batui paper --effort {self.effort.name} --seed {self.seed}"
