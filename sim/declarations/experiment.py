"""What is simulated, for how long, and what is measured when."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from sim.declarations.checks import InputError, choice, whole
from sim.declarations.kinds.arrays import np
from sim.declarations.kinds.kind import Points
from sim.declarations.model import MODEL_PARAMETERS, Model
from sim.declarations.numerals import parse_whole, split_list
from sim.declarations.observables import (
    RARE,
    UNTIL_LOSS,
    Observable,
    all_observables,
    usual_observables,
)
from sim.declarations.parameter import SWITCH, Group, Values, declare, declared_in, wholes
from sim.declarations.rare import REPLICAS

DEFAULT_STEPS = 10_000
DEFAULT_PATCH = 21
MAX_STEPS = Model().max_steps
PROFILE_SIGMAS = 6  # a profile ends where fewer than one run in 10⁸ has been
PROFILE_SITES = 1_000  # at most, on each side of the origin


def _moments(most: int) -> Values:
    """One time or several, which are kept sorted."""

    def read(name: str, text: str) -> list[int]:
        return [parse_whole(name, item) for item in split_list(name, text)]

    def check(name: str, given: Any) -> tuple[int, ...]:
        moments: set[int] = set()
        for t in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
            moments.add(whole(name, t, 0, MAX_STEPS))
            if len(moments) > most:
                raise InputError(name, f"can hold at most {most:,} times")
        if not moments:
            raise InputError(name, "needs at least one time")
        return tuple(sorted(moments))

    return Values(tuple, read, check)


def _observables(name: str, given: str | Iterable[str]) -> tuple[Observable, ...]:
    words = given.split(",") if isinstance(given, str) else list(islice(given, 1_000))
    if not words:
        raise InputError(name, "needs at least one observable")
    named = [word for word in words if str(word).strip().lower() != "all"]
    chosen = {choice(name, word, Observable) for word in named}
    if len(named) < len(words):
        return tuple(Observable)
    return tuple(each for each in Observable if each in chosen)


_list = partial(declare, group=Group.MEASUREMENTS, unset="automatic", can_sweep=False)


@dataclass(frozen=True)
class Experiment:
    """A model and a plan of measurements. The seed and the number of runs are not part of it.

    `steps` is the length of a run: by default the latest time given, or else 10,000.
    `observe` names observables, or is "all". By default: the first three, or with a code, survival.
    `times` is when quantities of time alone are measured: ten per decade, and the last step.
    `snapshots` is when profiles and histograms are: the last step, a tenth and a hundredth of it.
    `patch` is the odd number of sites in the patch: 21, or as many as fit on a smaller ring.
    `wait` holds the earlier times of the autocorrelation: 1/1000, 1/100 and 1/10 of `steps`.
    `rare` puts replicas of weighted walks in the place of runs, to reach far smaller chances.
    """

    model: Model
    steps: int = declare(
        None,
        wholes(1, MAX_STEPS),
        "--steps N",
        "length of a run",
        unset="10,000",
        in_python="the length of a run. By default the latest time given, or else 10,000",
    )
    observe: tuple[Observable, ...] = _list(
        None,
        Values(tuple, split_list, _observables),
        "--observe LIST",
        "what to measure, with commas between, or all",
        more=f": in batch, the first three of {', '.join(Observable)}",
        in_python='a list of what to measure, or "all". By default the first three of '
        + ", ".join(Observable)
        + "; but with a code, just survival",
    )
    times: tuple[int, ...] = _list(
        None,
        _moments(2_000),
        "--times LIST",
        "when to measure, as in 0,10,100",
        unset="ten a decade",
        in_python="when the quantities of time alone, and the autocorrelation, are measured. "
        "By default at ten times a decade, and at the last step",
    )
    snapshots: tuple[int, ...] = _list(
        None,
        _moments(16),
        "--snapshots LIST",
        "when to take profiles and histograms",
        in_python="when profiles and histograms are measured. "
        "By default at the last step, and at a tenth and a hundredth of it",
    )
    patch: int = declare(
        None,
        wholes(1, 1_001),
        "--patch N",
        "sites in the patch",
        group=Group.MEASUREMENTS,
        unset=str(DEFAULT_PATCH),
        in_python="the odd number of sites around the origin whose spins `patch` adds up. "
        f"By default {DEFAULT_PATCH}, or as many as fit on a smaller ring",
    )
    wait: tuple[int, ...] = _list(
        None,
        _moments(16),
        "--wait LIST",
        "the earlier times of the autocorrelation",
        group=Group.BEYOND,
        in_python="the earlier times of the autocorrelation. "
        "By default 1/1000, 1/100 and 1/10 of the steps",
    )
    rare: bool = declare(
        False,
        SWITCH,
        "--rare",
        "reach rare events: damage, deficit or a lifetime",
        group=Group.MEASUREMENTS,
        unset="no",
        can_sweep=False,
        in_python="True reaches rare events, with walks that carry weights. It gives damage (the "
        "default), deficit, or with a code the mean lifetime. `runs` then counts replicas of many "
        f"walks each, by default {REPLICAS}",
    )

    if TYPE_CHECKING:  # an argument may be looser than its field: 1e6 for a count, a list of times

        def __init__(self, model: Model, **plan: Any) -> None: ...

    def __post_init__(self) -> None:
        given = self._given()
        moments = [t for name in ("times", "snapshots") for t in given.get(name, ())]
        steps = given.get("steps") or max(1, max(moments, default=DEFAULT_STEPS))
        usual = {
            "steps": steps,
            "patch": usual_patch(self.model),
            "times": ten_per_decade(steps),
            "snapshots": _fractions(steps, 100, 10, 1),
            "wait": _fractions(steps, 1000, 100, 10),
        }
        values = usual | given
        if values["rare"]:
            values["observe"] = _rarely_observed(self.model, given.get("observe"))
        else:
            values["observe"] = _observed(self.model, given.get("observe"))
        for name, value in values.items():
            object.__setattr__(self, name, value)
        self._check_plan(longest_wait=max(given.get("wait", ()), default=0))

    def _given(self) -> dict[str, Any]:
        """The checked values of the parameters that were given. No time may follow the last."""
        last = self.model.max_steps
        where = " for this model" if last < MAX_STEPS else ""
        if self.steps is not None:
            last = whole("steps", self.steps, 1, last, where)
            where = " (the last step)"
        checked = {name: each.check(getattr(self, name)) for name, each in PLAN_PARAMETERS.items()}
        given = {name: value for name, value in checked.items() if value is not None}
        for name in ("times", "snapshots", "wait"):
            if name in given:
                whole(name, given[name][-1], 0, last, where)
        return given

    def _check_plan(self, longest_wait: int) -> None:
        size = self.model.size or MAX_STEPS
        if self.patch % 2 == 0:
            raise InputError("patch", f"must be odd, to be centred on the origin, not {self.patch}")
        if Observable.PATCH in self.observe and self.patch > size:
            raise InputError("patch", f"cannot have {self.patch:,} sites on a ring of {size:,}")
        if Observable.VISITS in self.observe and self.snapshots[-1] > latest_visits(self.model):
            raise InputError(
                "observe",
                f"cannot have visits after t = {latest_visits(self.model):,} with a positive bias: "
                "a trapped agent would fill too many bins. Leave it out, or take earlier snapshots",
            )
        if self.rare:
            for observable in self.observe:
                RARE[observable].check(self.model, self.snapshots)
        if longest_wait > self.times[-1]:
            problem = f"cannot be {longest_wait:,}: the last measurement is at {self.times[-1]:,}."
            raise InputError("wait", f"{problem} Wait less, or take more steps")

    @property
    def parameters(self) -> dict[str, Any]:
        """Every parameter by name, the model's first."""
        return vars(self.model) | {name: getattr(self, name) for name in PLAN_PARAMETERS}

    @property
    def ends_at_loss(self) -> bool:
        """Whether nothing is measured of a run once its data is lost."""
        return set(self.observe) <= set(UNTIL_LOSS)

    @property
    def has_whole_runs(self) -> bool:
        """Whether every run takes all the steps, and ends with a number of corrupted bits."""
        return not (self.ends_at_loss or self.rare)

    def sites(self, t: int) -> range:
        """The sites of the first axis that a profile reports at time `t`."""
        spread = math.sqrt(self.model.p * t / self.model.dim)
        reach = min(t, math.ceil(PROFILE_SIGMAS * spread) + 2)
        if self.model.size:
            reach = min(reach, self.model.size // 2)
        stride = max(1, math.ceil(reach / PROFILE_SITES))
        reach -= reach % stride
        return range(-reach, reach + 1, stride)

    def points(self, observable: Observable) -> tuple[Any, Any]:
        """Arrays of the t and the x (or None) at which a mean, not a histogram, is measured."""
        times, axis = getattr(self, observable.schedule), observable.axis
        if axis is None or observable.is_histogram:
            return np.array(times, np.int64), None
        pairs = [(t, x) for t in times for x in axis.values(self, t)]
        if observable.schedule == "times":  # one curve against time after another
            pairs.sort(key=lambda pair: pair[1])
        t, x = np.array(pairs, np.int64).reshape(-1, 2).T
        return t, x


PLAN_PARAMETERS = declared_in(Experiment)
PARAMETERS = MODEL_PARAMETERS | PLAN_PARAMETERS
SWEEPABLE = [name for name, parameter in PARAMETERS.items() if parameter.can_sweep]


def make_experiment(values: Mapping[str, Any]) -> Experiment:
    """The inverse of `Experiment.parameters`. What is left out takes its default."""
    plan = dict(values)
    model = Model(**{name: plan.pop(name) for name in MODEL_PARAMETERS if name in plan})
    return Experiment(model, **plan)


def usual_patch(model: Model) -> int:
    """The default patch, or the largest odd one that fits on a smaller ring."""
    size = model.size or DEFAULT_PATCH
    return min(DEFAULT_PATCH, size - 1 + size % 2)


def points_of(experiment: Experiment, observable: Observable) -> Points:
    """What an observable's kind needs to know of an experiment."""
    t, x = experiment.points(observable)
    bins = []
    if observable.is_histogram and observable.axis:
        bins = [observable.axis.values(experiment, time) for time in t.tolist()]
    return Points(observable.value, t, x, bins, experiment.steps, experiment.model)


def _observed(model: Model, named: tuple[Observable, ...] | None) -> tuple[Observable, ...]:
    if named is None:
        return usual_observables(model)
    if named == tuple(Observable):
        return all_observables(model)
    for observable in named:
        if lacking := observable.kind.lacking(model):
            raise InputError("observe", f"cannot have {observable} without {lacking}")
    return named


def _rarely_observed(model: Model, named: tuple[Observable, ...] | None) -> tuple[Observable, ...]:
    if named is None:
        return usual_observables(model, is_rare=True)
    others = [observable for observable in named if observable not in RARE]
    if others:
        what = "all" if named == tuple(Observable) else others[0]
        raise InputError("rare", f"cannot give {what}. Observe one of {', '.join(RARE)}.")
    return named


def latest_visits(model: Model) -> int:
    """The histogram has a bin for each number of visits, which a bias can make grow like t."""
    return 10**6 if model.bias > 0 else model.max_steps


def ten_per_decade(steps: int) -> tuple[int, ...]:
    """The default times: 1, 2, 3, 4, 5, 6, 8, 10, 13, … and `steps`."""
    marks = {round(10 ** (k / 10)) for k in range(math.ceil(10 * math.log10(steps)) + 1)}
    return (*sorted(t for t in marks if t < steps), steps)


def _fractions(steps: int, *divisors: int) -> tuple[int, ...]:
    return tuple(sorted({max(1, steps // divisor) for divisor in divisors}))
