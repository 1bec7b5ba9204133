"""The ensemble of `batui.measure`, while it grows."""

from collections.abc import Generator
from contextlib import closing

import numpy as np
from numpy.typing import NDArray

from batui.notebook.measuring.archive import Contents
from batui.notebook.measuring.plan import SamplingPlan
from batui.notebook.measuring.samples import SampleStore
from batui.notebook.measuring.sums import Sums
from batui.running.goal import Goal
from batui.running.precision import Precision, next_check
from sim.declarations import InputError
from sim.internal import Pool, Probe, RunSet, Samples, Span

MOST_SAMPLES = 250_000_000  # numbers, which take 2 GB
# Without a cap on the runs, an error is given up after so many: if they have all agreed, and if it
# is a share of a mean that is still within a few standard errors of 0.
RUNS_THAT_AGREE = 100_000
RUNS_NEAR_ZERO = 1_000_000
NEAR_ZERO = 3
NEGLIGIBLE = 1e-9  # of the wanted error


class SampledEnsemble:
    """An `Ensemble` of a function's samples. It numbers its runs from the plan's first one."""

    def __init__(self, plan: SamplingPlan, probe: Probe, goal: Goal, keeps_samples: bool) -> None:
        self.plan = plan
        self.seed = plan.seed
        self.sums: Sums | None = None
        self._probe = probe
        self._precision = goal.errors.get(plan.name)
        self._has_cap = goal.given_runs is not None
        self._most_runs = goal.runs
        self._early_end = "The cap of `runs` came first"  # why it ends, if the error is too large
        self._keeps_samples = keeps_samples
        self._store: SampleStore | None = None

    @property
    def held(self) -> int:
        return self.sums.runs if self.sums else 0

    @property
    def runs(self) -> RunSet:
        return RunSet((Span(self.seed, 0, self.held),))

    @property
    def can_grow(self) -> bool:
        return self.held < self._most_runs

    def begin_with(self, earlier: Contents) -> None:
        if self._keeps_samples:
            if earlier.samples is None:
                raise InputError("resume", "has kept no samples. Add samples=False.")
            self._most_runs = max(self._most_runs, earlier.sums.runs)
            self._keep(earlier.samples)
        self.sums = earlier.sums

    def grow(self, wanted: list[range], pool: Pool, in_order: bool) -> Generator[bool, None, None]:
        """The runs are always added in their order, since sums of floats depend on it."""
        first = self.plan.first_run
        gaps = [gap for runs in wanted for gap in self.runs.missing(self.seed, runs)]
        todo = [range(first + gap.start, first + gap.stop) for gap in gaps]
        # The probe takes each time once and in rising order, and the plan as they were given.
        as_given = np.searchsorted(self._probe.times, np.atleast_1d(self.plan.t))
        with closing(self._probe.samples(todo, pool)) as chunks:
            for samples in chunks:
                if samples is not None:
                    self.add(samples[:, as_given])
                yield samples is not None

    def add(self, samples: Samples) -> None:
        sums = self.sums or Sums.like(samples[0])
        if samples.shape[1:] != sums.first.shape:
            run = self.plan.first_run + self.held
            now, earlier = samples.shape[2:], sums.first.shape[1:]
            raise self._probe.another_shape(run, self._probe.times[0], now, earlier)
        if self._keeps_samples:
            self._require_room(samples[0].size)
        if self._precision:
            self._end_at_first_not_finite(samples[: self._most_runs - self.held])
        samples = samples[: self._most_runs - self.held]
        sums = sums.plus(samples)
        if self._keeps_samples:
            self._keep(samples)
        self.sums = sums
        if self._precision and (reason := self._reason_to_give_up(self._precision)):
            self._most_runs = self.held
            self._early_end = reason

    def excess(self, name: str, precision: Precision) -> float:
        """Of the worst entry at the last time."""
        return float(self._excesses(precision).max(initial=0)) if self.sums else np.inf

    def shortfall(self) -> str:
        """Why the error is larger than the one that was asked for. Empty if it is not."""
        if self._precision is None:
            return ""
        excess = self.excess(self.plan.name, self._precision)
        if excess <= 1:
            return ""
        words = f"{self._early_end}: the error is {self._precision.missed_by(excess)}."
        agree = _all_agree(self._last_sums(), self._precision)
        if agree.any() and self.held > 1:
            value = self._last_sums().mean[agree][0]
            words += (
                f" All {self.held:,} runs gave {value:g}{_for_entries(agree)}, but a rare run "
                "could give anything. Leave a constant out of the function, or raise `runs`."
            )
        return words

    def contents(self, fingerprint: str | None) -> Contents:
        """All that was gathered. No more runs may be added."""
        assert self.sums
        samples = self._store.finish() if self._store else None
        return Contents(self.plan, self.sums, samples, fingerprint)

    def _last_sums(self) -> Sums:
        assert self.sums
        return self.sums.at([int(np.argmax(self.plan.t))])

    def _excesses(self, precision: Precision) -> NDArray[np.float64]:
        """Nothing limits what a function may return, so runs that all agree tell no error."""
        last = self._last_sums()
        return precision.excesses(
            last.mean, np.where(_all_agree(last, precision), np.nan, last.stderr)
        )

    def _end_at_first_not_finite(self, samples: Samples) -> None:
        """No error can be reached after such a sample at the last time."""
        at_last_time = samples[:, np.argmax(self.plan.t)]
        is_finite = np.isfinite(at_last_time).all(axis=tuple(range(1, at_last_time.ndim)))
        if self.sums and not np.isfinite(self._last_sums().first).all():
            is_finite = np.full(len(samples), False)  # an earlier measurement had one
        if not is_finite.all():
            self._most_runs = self.held + int(is_finite.argmin()) + 1
            self._early_end = "It was stopped, since a sample is not finite"

    def _reason_to_give_up(self, precision: Precision) -> str:
        """It is looked for only at the checks, so that the size of the chunks cannot matter."""
        if self._has_cap or self.held < RUNS_THAT_AGREE or self.held != next_check(self.held):
            return ""
        last = self._last_sums()
        unmet = (self._excesses(precision) > 1) & ~_all_agree(last, precision)
        if not unmet.any():
            return "It was given up"
        near_zero = np.abs(last.mean) < NEAR_ZERO * last.stderr
        if precision.is_relative and self.held >= RUNS_NEAR_ZERO and near_zero[unmet].all():
            return (
                f"It was given up, since the mean{_for_entries(unmet)} cannot be told from 0, of "
                "which no share can be reached. Ask for a number, or set `runs` to go on. So far"
            )
        return ""

    def _require_room(self, numbers_per_run: int) -> None:
        """With an error to reach, the runs may well stop in time, so the limit is just a cap."""
        room = MOST_SAMPLES // max(numbers_per_run, 1)
        if self._most_runs <= room:
            return
        if self._precision and room > self.held:
            self._most_runs = room
            self._early_end = "The samples filled their 2 GB first, which samples=False avoids"
            return
        raise InputError(
            "samples",
            f"would take {_gigabytes(numbers_per_run * self._most_runs)} for {self._most_runs:,} "
            "runs, and the limit is 2 GB. Add samples=False to keep only the mean and its error, "
            f"or take at most {room:,} runs.",
        )

    def _keep(self, samples: Samples) -> None:
        """A known number of runs gets all its room at once, so that any lack shows early."""
        numbers_per_run = samples[0].size
        runs = self.held + len(samples)
        try:
            if self._store is None:
                self._store = SampleStore(samples.shape[1:])
                if self._precision is None and numbers_per_run * self._most_runs <= MOST_SAMPLES:
                    runs = self._most_runs
                self._store.reserve(runs)
            self._store.add(samples, self._most_runs)
        except MemoryError:
            raise InputError(
                "samples",
                f"would take {_gigabytes(numbers_per_run * runs)} for {runs:,} runs, which this "
                "computer does not have free. Add samples=False to keep only the mean and its "
                "error, or take fewer runs.",
            ) from None


def _all_agree(sums: Sums, precision: Precision) -> NDArray[np.bool_]:
    """For each entry, whether all the runs gave the same, but for the rounding of floats.

    That may be rounding in the last digit, or what is left where two large numbers cancel.
    """
    rounding = 8 * np.finfo(float).eps * np.abs(sums.shift)
    if not precision.is_relative:
        rounding = np.maximum(rounding, NEGLIGIBLE * precision.size)
    return np.sqrt(sums.second / sums.runs) <= rounding


def _gigabytes(numbers: int) -> str:
    return f"{8 * numbers / 1e9:,.1f} GB"


def _for_entries(chosen: NDArray[np.bool_]) -> str:
    """Such as " for entry 3 and 2 more", from a mask [1, …]. Empty for a single number."""
    if chosen.ndim == 1:
        return ""
    indices = np.argwhere(chosen[0])
    more = f" and {len(indices) - 1:,} more" if len(indices) > 1 else ""
    return f" for entry {', '.join(map(str, indices[0]))}{more}"
