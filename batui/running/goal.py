"""When an ensemble is finished: at a number of runs, or at an error."""

from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

import sim
from batui.analysis.compared import ACCURACY
from batui.analysis.prediction import Prediction
from batui.running.precision import (
    FIRST_CHECK,
    MEAN_LIFETIME,
    Precision,
    between_checks,
    next_check,
    runs_left,
)
from batui.running.progress import RunCount
from batui.running.shards import Shard
from batui.text.notation import model_words
from sim.declarations import DEFAULT_RUNS, MAX_RUNS, Experiment, InputError, Observable
from sim.internal import Pool, Result, Span, run_indices

# From one check to the next an error falls by 6% at most. So a result whose errors are this far
# below those wanted is not one that was stopped on its way to a check.
CLEARLY_MET = 0.9


@dataclass(frozen=True)
class Goal:
    """With `errors`, `runs` is only a cap. Without `runs`, there is the default, or no cap.

    In Python, `ranges` of run numbers can stand in the place of `runs`.
    """

    given_runs: int | None
    errors: Mapping[str, Precision] = field(default_factory=dict)
    shard: Shard | None = None
    ranges: list[range] | None = None

    def __post_init__(self) -> None:
        if self.shard and self.errors:
            problem = "needs all the runs in one job, and a --shard has only some."
            raise InputError("error", f"{problem} Use --runs, or --scheduler.")
        if self.ranges is not None and self.errors:
            raise InputError("error", "needs a number of runs as its cap, not a range")
        if self.shard and self.shard.count > self.runs:
            raise InputError("shard", f"cannot cut {self.runs:,} runs into {self.shard.count:,}.")

    @property
    def runs(self) -> int:
        return self.given_runs or (MAX_RUNS if self.errors else DEFAULT_RUNS)

    @cached_property
    def wanted(self) -> list[range]:
        """The runs that a result may have to hold."""
        if self.errors:
            return between_checks(self.runs)
        if self.ranges is not None:
            return [run_indices(each) for each in self.ranges]
        return self.shard.share(self.runs) if self.shard else [range(self.runs)]

    def check(self, experiment: Experiment) -> None:
        """Refuse an error that is not measured, or that no number of runs would reach."""
        for asked, precision in self.errors.items():
            name = Observable.SURVIVAL if asked == MEAN_LIFETIME else Observable(asked)
            if name is Observable.SURVIVAL and not experiment.model.code:
                raise InputError("error", f"names {asked}, which needs a code")
            if name not in experiment.observe:
                raise InputError("error", f"names {asked}, so add {name} to what you observe")
            if not precision.is_relative or asked == MEAN_LIFETIME:
                continue
            if name is Observable.SURVIVAL:
                problem = "cannot be a share for survival, since that falls to 0."
                raise InputError("error", f"{problem} Use survival=1e-3, or {MEAN_LIFETIME}=1%.")
            if name.is_histogram:
                problem = f"cannot be a share for {name}, since a histogram has nearly empty bins."
                raise InputError("error", f"{problem} Give a number, as in {name}=1e-3.")
            if self.given_runs is None and _has_mean_zero(experiment, name):
                model = ", ".join(model_words(experiment.model))
                raise InputError(
                    "error",
                    f"cannot reach {precision} of {name}, whose exact mean is 0 for {model}. "
                    f"Give a number, as in {name}=1e-3, or a cap on the runs.",
                )

    def pursue(
        self, result: Result, seed: int, pool: Pool | None, workers: int | None
    ) -> Generator[tuple[Result, RunCount], None, None]:
        """Yield the growing result, as `sim.ensemble` does, until the goal is met."""
        standing = self.standing(result, seed)
        results = sim.ensemble(
            result.experiment,
            runs=[] if standing.left == 0 else self.wanted,
            seed=seed,
            workers=workers,
            resume=result,
            _pool=pool,
            _in_order=bool(self.errors),
        )
        with closing(results):
            for grown in results:
                if grown is not result:
                    result, standing = grown, self.standing(grown, seed, is_growing=True)
                yield result, standing
                if standing.left == 0:
                    return

    def standing(self, result: Result, seed: int, *, is_growing: bool = False) -> RunCount:
        """A growing result meets an error only at a check, so that chunks cannot matter.

        A shard's result holds only runs of that shard: `resuming` sees to that.
        """
        if self.ranges is not None:
            gaps = [gap for runs in self.wanted for gap in result.tally.runs.missing(seed, runs)]
            return RunCount(sum(map(len, self.wanted)) - sum(map(len, gaps)), sum(map(len, gaps)))
        spans = [span for span in result.tally.runs.spans if span.seed == seed]
        held = sum(len(range(span.start, min(span.stop, self.runs))) for span in spans)
        missing = (sum(map(len, self.wanted)) if self.shard else self.runs) - held
        if not (self.errors and missing):
            return RunCount(held, missing)
        excess = max(self._excess(result, name) for name in self.errors)
        if spans == [Span(seed, 0, next_check(held))]:
            is_met = excess <= 1
        else:
            is_met = not is_growing and excess <= CLEARLY_MET and result.runs >= FIRST_CHECK
        return RunCount(held, 0 if is_met else runs_left(result.runs, excess, missing))

    def shortfalls(self, result: Result, label: str) -> list[str]:
        """A phrase for each error that is larger than wanted, after a point's `label`."""
        excesses = {name: self._excess(result, name) for name in self.errors}
        return [
            f"{label}{': ' * bool(label)}the error of {name} is "
            f"{precision.reached(excesses[name])}, not {precision}"
            for name, precision in self.errors.items()
            if excesses[name] > 1
        ]

    def _excess(self, result: Result, name: str) -> float:
        """At the last time, or for survival at the worst one.

        The least error is that of one run which differed by the least step.
        """
        least = 1 / max(result.runs, 1)
        if name == MEAN_LIFETIME:
            lifetime = result.lifetime
            return self.errors[name].excess(lifetime.mean_at_least, lifetime.mean_error, least)
        estimate = result[name]
        last = (estimate.t == estimate.t.max()) | (name == Observable.SURVIVAL)
        least *= 2 if estimate.observable.is_spin else 1
        return self.errors[name].excess(estimate.mean[last], estimate.stderr[last], least)


def _has_mean_zero(experiment: Experiment, name: Observable) -> bool:
    """By the theory of one agent, which is quick. Where that mean is 0, so is a crowd's."""
    t, x = experiment.points(name)
    last = [points[t == t.max()] for points in (t, x) if points is not None]
    alone = Experiment(replace(experiment.model, agents=1))
    return bool((np.abs(Prediction(alone).answer("exact", name, *last)) < ACCURACY).any())
