"""The ensemble of `batui.measure`, while it grows."""

from collections.abc import Generator
from contextlib import closing

import numpy as np

from batui.notebook.measuring.measurement import Measurement, SamplingPlan
from batui.notebook.measuring.sums import Sums
from batui.running.goal import Goal
from batui.running.precision import Precision
from sim.declarations import InputError
from sim.internal import Pool, Probe, RunSet, Samples, Span

MOST_SAMPLES = 250_000_000  # numbers, which take 2 GB


class SampledEnsemble:
    """An `Ensemble` of a function's samples. It numbers its runs from the plan's first one."""

    def __init__(self, plan: SamplingPlan, probe: Probe, goal: Goal, keeps_samples: bool) -> None:
        self.plan = plan
        self.seed = plan.seed
        self.early_end = ""  # why it cannot hold as many runs as the goal allows
        self._probe = probe
        self._has_error_to_reach = bool(goal.errors)
        self._most_runs = goal.runs
        self._parts: list[Samples] | None = [] if keeps_samples else None
        self._sums: Sums | None = None

    @property
    def runs(self) -> RunSet:
        return RunSet((Span(self.seed, 0, self._held),))

    @property
    def can_grow(self) -> bool:
        return self._held < self._most_runs

    @property
    def _held(self) -> int:
        return self._sums.runs if self._sums else 0

    def begin_with(self, earlier: Measurement) -> None:
        for name, theirs in vars(earlier._plan).items():
            ours = getattr(self.plan, name)
            if theirs != ours:
                problem = f"its {name.replace('_', ' ')} is {theirs}, not {ours}"
                raise InputError("resume", f"is of another measurement: {problem}")
        if self._parts is not None:
            if earlier._samples is None:
                raise InputError("resume", "has kept no samples. Add samples=False.")
            self._parts.append(earlier._samples)
        self._sums = earlier._sums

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
                    self._add(samples[:, as_given])
                yield samples is not None

    def excess(self, name: str, precision: Precision) -> float:
        """Of the worst entry at the last time."""
        if self._sums is None:
            return np.inf
        last = self._at_last_time(self._sums)
        return precision.excess(last.mean, last.stderr, 1 / self._held)

    def measurement(self, interrupted: bool) -> Measurement:
        """It takes the samples away, so it is for when the work has ended."""
        assert self._sums
        return Measurement(self.plan, self._sums, self._joined(), interrupted)

    def _add(self, samples: Samples) -> None:
        sums = self._sums or Sums.like(samples[0])
        if samples.shape[1:] != sums.first.shape:
            run = self.plan.first_run + self._held
            now, earlier = samples.shape[2:], sums.first.shape[1:]
            raise self._probe.another_shape(run, self._probe.times[0], now, earlier)
        if self._parts is not None:
            self._require_room(samples[0].size)
            samples = samples[: self._most_runs - self._held]
            self._parts.append(samples)
        self._sums = sums.plus(samples)
        if self._has_error_to_reach and not np.isfinite(self._at_last_time(self._sums).first).all():
            self._most_runs = self._held
            self.early_end = "It was stopped, since a sample is not finite"

    def _at_last_time(self, sums: Sums) -> Sums:
        last = [np.argmax(self.plan.t)]
        return Sums(sums.runs, sums.shift[last], sums.first[last], sums.second[last])

    def _require_room(self, numbers_per_run: int) -> None:
        """With an error to reach, the runs may well stop in time, so the limit is just a cap."""
        room = MOST_SAMPLES // max(numbers_per_run, 1)
        if self._most_runs <= room:
            return
        if self._has_error_to_reach and room > self._held:
            self._most_runs = room
            self.early_end = "The samples filled their 2 GB first, which samples=False avoids"
            return
        gigabytes = 8 * numbers_per_run * self._most_runs / 1e9
        raise InputError(
            "samples",
            f"would take {gigabytes:,.1f} GB for {self._most_runs:,} runs, and the limit is 2 GB. "
            "Add samples=False to keep only the mean and its error, "
            f"or take at most {room:,} runs.",
        )

    def _joined(self) -> Samples | None:
        """Each part is let go as it is copied, so that the samples are never held twice."""
        if self._parts is None:
            return None
        dtype = np.result_type(*{part.dtype for part in self._parts})
        joined = np.empty((self._held, *self._parts[0].shape[1:]), dtype)
        end = self._held
        while self._parts:
            part = self._parts.pop()
            joined[end - len(part) : end] = part
            end -= len(part)
        return joined
