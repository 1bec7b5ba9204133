"""What an ensemble can measure."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from sim.declarations import rare
from sim.declarations.kinds.bins import rounded_bins
from sim.declarations.kinds.count import Count
from sim.declarations.kinds.histogram import Histogram, OpenHistogram, RoundedHistogram
from sim.declarations.kinds.kind import Kind
from sim.declarations.kinds.renewal import Renewal
from sim.declarations.kinds.spin import Spin
from sim.declarations.kinds.survival import Survival
from sim.declarations.kinds.weighted import Deficit, WeightedHistogram
from sim.declarations.model import Model


class Axis(NamedTuple):
    """The x of an observable. `values` gives those of an experiment at a time, as tallied."""

    name: str
    values: Callable[[Any, int], Any]


_SITE = Axis("x", lambda plan, t: plan.sites(t))
_SUM = Axis("patch_sum", lambda plan, t: range(plan.patch, -plan.patch - 1, -2))
_VISITS = Axis("visit_count", lambda plan, t: range(t * plan.model.agents + 1))
_DAMAGE = Axis(
    "corrupted_count",
    lambda plan, t: rare.damage_counts(plan.model, t) if plan.rare else rounded_bins(),
)
_FAR_SITE = Axis("x", lambda plan, t: rare.deficit_sites(plan.model, t))
_WAIT = Axis("wait", lambda plan, t: [wait for wait in plan.wait if wait <= t])


class Observable(StrEnum):
    """Each has a kind, a label, the parameter that lists when it is measured, and perhaps an x.

    A new one goes at the end: the order tells what "all" meant in an earlier release.
    """

    M_ORIGIN = "m_origin", Spin(), "spin at origin", "times"
    M_AGENT = "m_agent", Spin(), "spin at agent", "times"  # of several agents, the first
    CORRUPTED = "corrupted", Count(), "corrupted bits", "times"
    PROFILE = "profile", Spin(), "spin at site x", "snapshots", _SITE  # on the first axis
    CORRELATION = "correlation", Spin(), "correlation", "snapshots", _SITE  # with the origin
    PATCH = "patch", Histogram(), "sum of the patch", "snapshots", _SUM
    VISITS = "visits", OpenHistogram(), "visits to origin", "snapshots", _VISITS
    AUTOCORRELATION = "autocorrelation", Spin(), "autocorrelation", "times", _WAIT
    MSD = "msd", Count(), "squared distance", "times"  # see `Model.travel_axes`
    DAMAGE = "damage", RoundedHistogram(), "corrupted bits N", "snapshots", _DAMAGE
    SURVIVAL = "survival", Survival(), "survival of the data", "times"
    DEFICIT = "deficit", Deficit(), "deficit 1 − m", "snapshots", _FAR_SITE  # of the profile

    kind: Kind
    label: str
    schedule: str
    axis: Axis | None

    def __new__(cls, name: str, *declared: Any) -> "Observable":
        member = str.__new__(cls, name)
        member._value_ = name
        member.kind, member.label, member.schedule, *axes = declared
        member.axis = axes[0] if axes else None
        return member

    @property
    def is_histogram(self) -> bool:
        return isinstance(self.kind, Histogram)

    @property
    def is_spin(self) -> bool:
        return isinstance(self.kind, Spin)


class Rarely(NamedTuple):
    """How a rare experiment has an observable. `check` is given its model and its snapshots."""

    kind: Kind
    check: Callable[[Model, tuple[int, ...]], None]


RARE = {
    Observable.DAMAGE: Rarely(WeightedHistogram(), rare.check_damage),
    Observable.SURVIVAL: Rarely(Renewal(), rare.check_lifetime),
    Observable.DEFICIT: Rarely(Observable.DEFICIT.kind, rare.check_deficit),
}
SCALARS = (Observable.M_ORIGIN, Observable.M_AGENT, Observable.CORRUPTED)
UNTIL_LOSS = (Observable.SURVIVAL,)  # these need nothing of a run once its data is lost
CHIEF_SUMMARIES = tuple(name for each in Observable for name in each.kind.summary_names[:1])
IN_FIRST_RELEASE = 9


def observable_of(name: str) -> Observable:
    """The observable whose rows have this name: its own, or that of one of its summaries."""
    for observable in Observable:
        if name in observable.kind.summary_names:
            return observable
    return Observable(name)


def kind_of(observable: Observable, is_rare: bool) -> Kind:
    """The kind that tallies and estimates it. Its names and its theories are the same in both."""
    return RARE[observable].kind if is_rare else observable.kind


def usual_observables(model: Model, *, is_rare: bool = False) -> tuple[Observable, ...]:
    """What is measured by default."""
    if model.code:
        return UNTIL_LOSS
    return (Observable.DAMAGE,) if is_rare else SCALARS


def all_observables(model: Model) -> tuple[Observable, ...]:
    """What "all" stands for."""
    return tuple(each for each in Observable if not each.kind.lacking(model))


def was_all(observe: Sequence[Observable], model: Model) -> bool:
    """Whether "all" stands for these observables, in this release or an earlier one."""
    return len(observe) >= IN_FIRST_RELEASE and observe == all_observables(model)[: len(observe)]
