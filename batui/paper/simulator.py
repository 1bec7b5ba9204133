"""The simulations behind the studies, at one seed and effort."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from batui.analysis.comparison import ComparedResult
from batui.analysis.rows import all_rows
from batui.paper.claims import Claim, Evidence, OwnClaim
from batui.running.ensemble import TalliedEnsemble
from batui.running.goal import Goal
from batui.running.loop import run_to_goal
from batui.running.progress import ProgressMeter
from batui.text.commands import batch_command
from batui.text.notation import model_words
from sim import Experiment, Result
from sim.declarations import Observable, Row
from sim.field import Field
from sim.internal import summaries_of, threads

FEWEST_RUNS = 500  # a small effort goes no lower, so that errors can be trusted


class Effort(NamedTuple):
    """Studies state their runs for the quick effort. Any other multiplies them by `scale`."""

    name: str
    scale: float


QUICK, FULL = Effort("quick", 1), Effort("full", 15)


class Simulator:
    """Runs each lattice experiment once, however many studies ask for it."""

    def __init__(self, effort: Effort, seed: int, workers: int | None = None) -> None:
        self.effort, self.seed, self.workers = effort, seed, workers
        self.used: list[str] = []  # how to repeat each simulation that was asked for
        self._done: dict[tuple[Experiment, int], ComparedResult] = {}

    def lattice(
        self, experiment: Experiment, runs: float, full: float | None = None
    ) -> ComparedResult:
        """`full` fixes the number of runs of the full effort."""
        count = int(full) if full and self.effort is FULL else self._scaled(runs)
        self.used.append(batch_command(experiment, seed=self.seed, runs=count))
        if (experiment, count) not in self._done:
            self._done[experiment, count] = ComparedResult(self._simulate(experiment, count))
        return self._done[experiment, count]

    def lifetime(self, experiment: Experiment, runs: float) -> Row:
        """The mean lifetime. It is left out of the audit, since its exact theory is slow to try."""
        return summaries_of(self._unaudited(experiment, runs), Observable.SURVIVAL)[0]

    def rare(self, experiment: Experiment, replicas: int) -> ComparedResult:
        """It is left out of the audit, whose limit so few replicas would widen for every point."""
        return ComparedResult(self._unaudited(experiment, replicas))

    def field(self, field: Field, paths: float) -> Field:
        field = replace(field, paths=self._scaled(paths), seed=self.seed)
        self.used.append(f"sim.field.{field!r}".replace(", workers=None", ""))
        return replace(field, workers=self.workers)

    def audit(self) -> Claim:
        """The claim that every lattice point measured so far agrees with its exact value."""
        z, at = [], []
        for comparison in self._done.values():
            model = ", ".join(model_words(comparison.result.experiment.model))
            for row in all_rows(comparison):
                if np.isfinite(row.z) and not row.is_summary:
                    z.append(row.z)
                    at.append(f"{row.name} at t = {row.t:,}, {model}")
        fewest = min((runs for _, runs in self._done), default=FEWEST_RUNS)
        return OwnClaim(
            "Eq. 1",
            "Every lattice simulation here obeys the master equation",
            "z against the exact value",
            0,
            Evidence(z or np.nan, 1, 0, freedom=fewest - 1),
            at=at or [""],
        )

    def _scaled(self, runs: float) -> int:
        return max(min(FEWEST_RUNS, round(runs)), round(runs * self.effort.scale))

    def _unaudited(self, experiment: Experiment, runs: float) -> Result:
        count = self._scaled(runs)
        self.used.append(batch_command(experiment, seed=self.seed, runs=count))
        return self._simulate(experiment, count)

    def _simulate(self, experiment: Experiment, runs: int) -> Result:
        label = "        " + "  ".join(model_words(experiment.model))
        steps = experiment.steps if experiment.has_whole_runs else None
        ensemble = TalliedEnsemble(Result(experiment), self.seed)
        with ProgressMeter(runs, 0, quiet=False) as progress:
            for count in run_to_goal(ensemble, Goal(runs), threads(self.workers)):
                progress.advance(count.held - progress.done, label, steps)
        return ensemble.result
