"""When an ensemble is finished: at a number of runs, or at an error."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from batui.analysis.prediction import Prediction
from batui.running.ensemble import Ensemble
from batui.running.precision import FIRST_CHECK, Precision, between_checks, next_check, runs_left
from batui.running.shards import Shard
from batui.text.notation import model_words
from sim.declarations import (
    ACCURACY,
    DEFAULT_RUNS,
    MAX_RUNS,
    REPLICAS,
    Experiment,
    InputError,
    Observable,
    observable_of,
)
from sim.internal import Span

# From one check to the next an error falls by 6% at most. So a result whose errors are this far
# below those wanted is not one that was stopped on its way to a check.
CLEARLY_MET = 0.9
MOST_REPLICAS = 16 * REPLICAS  # for an error, by default: what is unresolved may stay so for ever


class RunCount(NamedTuple):
    """How many of the wanted runs an ensemble holds, and how many it lacks.

    With an error as the goal, the second is an estimate, and None while there is no telling.
    """

    held: int
    left: int | None


@dataclass(frozen=True)
class Goal:
    """With `errors`, `runs` is only a cap. Without `runs`, there is the default, or no cap.

    In Python, `ranges` of run numbers can stand in the place of `runs`. If the experiments are
    rare, the runs are replicas, which have a default and a cap of their own.
    """

    given_runs: int | None
    errors: Mapping[str, Precision] = field(default_factory=dict)
    shard: Shard | None = None
    ranges: list[range] | None = None
    is_rare: bool = False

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
        if self.is_rare:
            return self.given_runs or (MOST_REPLICAS if self.errors else REPLICAS)
        return self.given_runs or (MAX_RUNS if self.errors else DEFAULT_RUNS)

    @cached_property
    def wanted(self) -> list[range]:
        """The runs that an ensemble may have to hold."""
        if self.errors:
            return between_checks(self.runs)
        if self.ranges is not None:
            return self.ranges
        return self.shard.share(self.runs) if self.shard else [range(self.runs)]

    def count(self, ensemble: Ensemble, *, is_growing: bool = False) -> RunCount:
        """A growing ensemble meets an error only at a check, so that chunks cannot matter."""
        held, missing = self._held_and_missing(ensemble)
        if not ensemble.can_grow:
            return RunCount(held, 0)
        if not (self.errors and missing):
            return RunCount(held, missing)
        excess = max(self.excesses(ensemble).values())
        spans = [span for span in ensemble.runs.spans if span.seed == ensemble.seed]
        if spans == [Span(ensemble.seed, 0, next_check(held))]:
            is_met = excess <= 1
        else:
            is_met = not is_growing and excess <= CLEARLY_MET and ensemble.runs.size >= FIRST_CHECK
        return RunCount(held, 0 if is_met else runs_left(ensemble.runs.size, excess, missing))

    def _held_and_missing(self, ensemble: Ensemble) -> tuple[int, int]:
        # With errors, the wanted runs are one range that is cut at a thousand checks.
        wanted = [range(self.runs)] if self.errors else self.wanted
        gaps = [gap for runs in wanted for gap in ensemble.runs.missing(ensemble.seed, runs)]
        missing = sum(map(len, gaps))
        return sum(map(len, wanted)) - missing, missing

    def excesses(self, ensemble: Ensemble) -> dict[str, float]:
        """For each of the `errors`, the ratio of the ensemble's to the one that is wanted."""
        return {name: ensemble.excess(name, precision) for name, precision in self.errors.items()}

    def shortfalls(self, ensemble: Ensemble, label: str) -> list[str]:
        """A phrase for each error that is larger than wanted, after a point's `label`."""
        prefix = f"{label}: " if label else ""
        return [
            f"{prefix}the error of {name} is {self.errors[name].missed_by(excess)}"
            for name, excess in self.excesses(ensemble).items()
            if excess > 1
        ]

    def check(self, experiment: Experiment) -> None:
        """Refuse an error that is not measured, or that no number of runs would reach."""
        for name, precision in self.errors.items():
            observable = observable_of(name)
            lacking = observable.kind.lacking(experiment.model)
            if lacking and not experiment.rare:
                raise InputError("error", f"names {name}, which needs {lacking}")
            if observable not in experiment.observe:
                raise InputError("error", f"names {name}, so add {observable} to what you observe")
            is_summary = name != observable
            if experiment.rare and observable.kind.summary_names and not is_summary:
                chief = observable.kind.summary_names[0]
                raise InputError("error", f"cannot name {name} in a rare job. Name {chief}.")
            if is_summary or experiment.rare or not precision.is_relative:
                continue
            if reason := observable.kind.why_no_share(name):
                raise InputError("error", f"cannot be a share for {name}, since {reason}")
            if self.given_runs is None and _has_mean_zero(experiment, observable):
                model = ", ".join(model_words(experiment.model))
                raise InputError(
                    "error",
                    f"cannot reach {precision} of {name}, whose exact mean is 0 for {model}. "
                    f"Give a number, as in {name}=1e-3, or a cap on the runs.",
                )


def _has_mean_zero(experiment: Experiment, observable: Observable) -> bool:
    """By the theory of one agent, which is quick. Where that mean is 0, so is a crowd's."""
    t, x = experiment.points(observable)
    held = observable.kind.held_to_error(t)
    points = [t[held]] if x is None else [t[held], x[held]]
    model = replace(experiment.model, agents=1)
    if model.p * model.q == 0 and model.start == "clean":  # then a bias has nothing to act on
        model = replace(model, bias=0)
    exact = Prediction(Experiment(model)).answer("exact", observable, *points)
    return bool((np.abs(exact) < ACCURACY).any())
