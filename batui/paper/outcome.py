"""Everything that one run of `batui paper` found."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from batui.paper.claims import Claim, Verdict
from batui.paper.contents import Study
from batui.paper.exhibit import Exhibit
from batui.paper.lab import Effort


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

    def verdicts(self) -> dict[Verdict, int]:
        counts = Counter(claim.verdict for _, claim in self.claims())
        return {verdict: counts[verdict] for verdict in Verdict if counts[verdict]}

    @property
    def command(self) -> str:
        return f"batui paper --effort {self.effort.name} --seed {self.seed}"
