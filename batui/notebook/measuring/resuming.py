"""Whether a measurement may continue an earlier one. Runs of two functions must never be mixed."""

import numpy as np

from batui.notebook.measuring.archive import Contents
from batui.notebook.measuring.plan import SamplingPlan
from batui.notebook.measuring.sampled import SampledEnsemble
from batui.notebook.measuring.sums import Sums
from batui.notebook.session import Session, Task
from batui.running.goal import Goal
from batui.running.progress import say
from sim.declarations import InputError
from sim.internal import Probe, Samples

ROUNDING = 1e-9  # another processor may round a function's floats differently


def require_same_plan(earlier: SamplingPlan, plan: SamplingPlan) -> None:
    for name, theirs in vars(earlier).items():
        ours = getattr(plan, name)
        if theirs != ours:
            problem = f"its {name.replace('_', ' ')} is {theirs}, not {ours}"
            raise InputError("resume", f"is of another measurement: {problem}")


def require_same_function(
    earlier: Contents, probe: Probe, fingerprint: str | None, session: Session
) -> None:
    """Unless the fingerprints match, the function must give the earlier values of all the runs.

    A few runs would not do: two thresholds can differ in one run of a million.
    """
    if fingerprint is not None and fingerprint == earlier.fingerprint:
        return
    repeated = _Repeated(earlier, probe)
    task = Task(repeated, "Checking that the function is the same", probe.times[-1])
    session.run_unbroken(task, Goal(earlier.sums.runs))
    if not repeated.difference:
        return
    if earlier.fingerprint is None and _is_random(earlier.plan, probe, repeated.held, session):
        say(
            "The function's values vary by chance, so nothing shows whether it is the function "
            "of `resume`. Going on as if it were."
        )
        return
    raise InputError(
        "resume",
        f"is of another function: {repeated.difference}. "
        "Give the function that made it, or leave out `resume`.",
    )


class _Repeated(SampledEnsemble):
    """The earlier runs again. It stops at the first `difference`, with the runs before that."""

    def __init__(self, earlier: Contents, probe: Probe) -> None:
        super().__init__(earlier.plan, probe, Goal(earlier.sums.runs), keeps_samples=False)
        self.difference = ""
        self._earlier = earlier

    @property
    def can_grow(self) -> bool:
        return not self.difference

    def add(self, samples: Samples) -> None:
        stored = self._earlier.sums
        if samples.shape[1:] != stored.first.shape:
            shapes = stored.first.shape[1:], samples.shape[2:]
            self.difference = "its values have the shape {}, not {}".format(*shapes)
            return
        if self._earlier.samples is not None:
            self._compare(self._earlier.samples[self.held :][: len(samples)], samples)
        elif self.held == 0:  # of the samples, the sums keep only the first
            self._compare(stored.shift[None], Sums.like(samples[0]).shift[None])
        if self.difference:
            return
        super().add(samples)
        if self.sums and self.held == stored.runs:
            for theirs, ours in (stored.mean, self.sums.mean), (stored.stderr, self.sums.stderr):
                if _differ(theirs, ours, scale=np.abs(stored.mean) + stored.stderr).any():
                    self.difference = f"its {stored.runs:,} runs give another mean or error"

    def _compare(self, stored: Samples, samples: Samples) -> None:
        scale = self._earlier.sums.stderr * np.sqrt(self._earlier.sums.runs)
        differing = np.argwhere(_differ(stored, samples, scale))
        if len(differing):
            index = tuple(differing[0])
            run = self.plan.first_run + self.held + index[0]
            self.difference = f"run {run:,} gave {stored[index]}, and now gives {samples[index]}"


def _differ(stored: Samples, now: Samples, scale: Samples) -> Samples:
    """Whole numbers must be equal, and floats to within rounding of their size or of a scale."""
    if stored.dtype.kind == now.dtype.kind == "i":
        return stored != now
    leeway = ROUNDING * np.nan_to_num(scale, posinf=0)
    return ~np.isclose(stored, now, rtol=ROUNDING, atol=leeway, equal_nan=True)


def _is_random(plan: SamplingPlan, probe: Probe, checked: int, session: Session) -> bool:
    """Whether the function gives other values when it sees the same runs again."""
    goal = Goal(max(2 * checked, 100))
    means = []
    for _ in range(2):
        again = SampledEnsemble(plan, probe, goal, keeps_samples=False)
        session.run_unbroken(Task(again, plan.name, probe.times[-1]), goal)
        assert again.sums
        means.append(again.sums.mean)
    return not np.array_equal(means[0], means[1], equal_nan=True)
