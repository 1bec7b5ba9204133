"""What is simulated, for how long, and what is measured when."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sim._checks import InputError, choice, whole
from sim._model import Model
from sim._observables import SCALARS, Observable

DEFAULT_STEPS = 10_000
MAX_TIMES = 2_000
MAX_SNAPSHOTS = 16
MAX_WAITS = 16
MAX_PATCH = 1_001
PROFILE_SIGMAS = 6  # a profile ends where fewer than one run in 10⁸ has been
PROFILE_SITES = 1_000  # at most, on each side of the origin

Ints = NDArray[np.int64]


@dataclass(frozen=True, init=False)
class Experiment:
    """A model and a plan of measurements. The seed and the number of runs are not part of it.

    `steps` is the length of a run: by default the latest time given, or else 10,000.
    `observe` names observables, or is "all".
    `times` is when quantities of time alone are measured: ten per decade, and the last step.
    `snapshots` is when profiles and histograms are: the last step, a tenth and a hundredth of it.
    `patch` is the odd number of sites in the patch.
    `wait` holds the earlier times of the autocorrelation: 1/1000, 1/100 and 1/10 of `steps`.
    """

    model: Model
    steps: int
    observe: tuple[Observable, ...]
    times: tuple[int, ...]
    snapshots: tuple[int, ...]
    patch: int
    wait: tuple[int, ...]

    def __init__(
        self,
        model: Model,
        *,
        steps: float | None = None,
        observe: str | Iterable[str] = SCALARS,
        times: float | Iterable[float] | None = None,
        snapshots: float | Iterable[float] | None = None,
        patch: int = 21,
        wait: float | Iterable[float] | None = None,
    ) -> None:
        where = " for this model" if model.max_steps < 10**9 else ""
        last = model.max_steps
        if steps is not None:
            last, where = whole("steps", steps, 1, last, where), " (the last step)"
        own_times = _moments("times", times, last, where, MAX_TIMES)
        own_snapshots = _moments("snapshots", snapshots, last, where, MAX_SNAPSHOTS)
        own_wait = _moments("wait", wait, last, where, MAX_WAITS)
        if steps is None:
            last = max(1, max(own_times + own_snapshots, default=DEFAULT_STEPS))
        checked = {
            "model": model,
            "steps": last,
            "observe": _observables(observe),
            "times": own_times or ten_per_decade(last),
            "snapshots": own_snapshots or _fractions(last, 100, 10, 1),
            "patch": whole("patch", patch, 1, MAX_PATCH),
            "wait": own_wait or _fractions(last, 1000, 100, 10),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.patch % 2 == 0:
            raise InputError("patch", f"must be odd, to be centred on the origin, not {self.patch}")
        if Observable.VISITS in self.observe and self.snapshots[-1] > latest_visits(model):
            raise InputError(
                "observe",
                f"cannot have visits after t = {latest_visits(model):,} with a positive bias: a "
                "trapped agent would fill too many bins. Leave it out, or take earlier snapshots",
            )
        if own_wait and own_wait[-1] > self.times[-1]:
            raise InputError(
                "wait",
                f"cannot be {own_wait[-1]:,}: the last measurement is at {self.times[-1]:,}. "
                "Wait less, or take more steps",
            )

    def sites(self, t: int) -> range:
        """The sites of the first axis that a profile reports at time `t`."""
        spread = math.sqrt(self.model.p * t / self.model.dim)
        reach = min(t, math.ceil(PROFILE_SIGMAS * spread) + 2)
        stride = max(1, math.ceil(reach / PROFILE_SITES))
        reach -= reach % stride
        return range(-reach, reach + 1, stride)

    def points(self, observable: Observable) -> tuple[Ints, Ints | None]:
        """The times and the x values at which a mean (not a histogram) is measured."""
        if observable in (Observable.PROFILE, Observable.CORRELATION):
            pairs = [(t, x) for t in self.snapshots for x in self.sites(t)]
        elif observable is Observable.AUTOCORRELATION:
            pairs = [(t, wait) for wait in self.wait for t in self.times if t >= wait]
        else:
            return np.array(self.times, np.int64), None
        t, x = np.array(pairs, np.int64).reshape(-1, 2).T
        return t, x


def latest_visits(model: Model) -> int:
    """The histogram has a bin for each number of visits, which a bias can make grow like t."""
    return 10**6 if model.bias > 0 else model.max_steps


def ten_per_decade(steps: int) -> tuple[int, ...]:
    """The default times: 1, 2, 3, 4, 5, 6, 8, 10, 13, … and `steps`."""
    marks = {round(10 ** (k / 10)) for k in range(math.ceil(10 * math.log10(steps)) + 1)}
    return (*sorted(t for t in marks if t < steps), steps)


def _fractions(steps: int, *divisors: int) -> tuple[int, ...]:
    return tuple(sorted({max(1, steps // divisor) for divisor in divisors}))


def _moments(
    parameter: str, given: float | Iterable[float] | None, last: int, where: str, most: int
) -> tuple[int, ...]:
    """The given times, checked and sorted; empty if none were given."""
    if given is None:
        return ()
    moments: set[int] = set()
    for t in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        moments.add(whole(parameter, t, 0, last, where))
        if len(moments) > most:
            raise InputError(parameter, f"can hold at most {most:,} times")
    if not moments:
        raise InputError(parameter, "needs at least one time")
    return tuple(sorted(moments))


def _observables(given: str | Iterable[str]) -> tuple[Observable, ...]:
    names = given.split(",") if isinstance(given, str) else list(given)
    named = [name for name in names if str(name).strip().lower() != "all"]
    chosen = {choice("observe", name, Observable) for name in named}
    if len(named) < len(names):
        return tuple(Observable)
    if not chosen:
        raise InputError("observe", "needs at least one observable")
    return tuple(observable for observable in Observable if observable in chosen)
