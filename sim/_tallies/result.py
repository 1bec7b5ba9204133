"""An experiment together with what its runs have measured."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from sim._tallies.estimate import Estimate, estimate
from sim._tallies.lifetime import Lifetime, lifetime_of
from sim._tallies.tally import Extreme, Tally
from sim.declarations import Experiment, InputError, Observable, choice, was_all


@dataclass(frozen=True, repr=False)
class Result(Mapping[str, Estimate]):
    """A mapping from observables to estimates: `result["m_origin"]`.

    Results of one experiment add up with `+`.
    """

    experiment: Experiment
    tally: Tally = field(default_factory=Tally)

    def __getitem__(self, name: str) -> Estimate:
        return estimate(self.experiment, self.tally, measured(name, self.experiment.observe))

    def __iter__(self) -> Iterator[str]:
        return (observable.value for observable in self.experiment.observe)

    def __len__(self) -> int:
        return len(self.experiment.observe)

    def __repr__(self) -> str:
        seeds = f" of seed {' and '.join(map(str, self.seeds))}" if self.seeds else ""
        runs = f"{self.runs:,} runs{seeds}, {self.experiment.steps:,} steps"
        return f"<Result of {runs}, {self.experiment.model}: {', '.join(self)}>"

    def __add__(self, other: "Result") -> "Result":
        common = common_experiment(self.experiment, other.experiment)
        return Result(common, self.tally.of(common.observe) + other.tally.of(common.observe))

    @property
    def runs(self) -> int:
        return self.tally.runs.size

    @property
    def seeds(self) -> tuple[int, ...]:
        return self.tally.runs.seeds

    @property
    def lifetime(self) -> Lifetime:
        """The mean and the median time until the data is lost. It comes with `survival`."""
        measured(Observable.SURVIVAL, self.experiment.observe)
        return lifetime_of(self.experiment, self.tally)

    @property
    def least_corrupted(self) -> Extreme | None:
        return self.tally.least

    @property
    def most_corrupted(self) -> Extreme | None:
        return self.tally.most


class NotMeasured(InputError, KeyError):
    """A name that a result lacks. A mapping must raise a KeyError for it."""


def measured(name: object, observe: Collection[Observable]) -> Observable:
    """The observable that a name spells, if it is one of those measured."""
    try:
        observable = choice("observable", name, Observable)
    except InputError as error:
        raise NotMeasured(error.parameter, error.problem) from None
    if observable not in observe:
        raise NotMeasured("observable", f"{observable} was not measured. Add it to `observe`.")
    return observable


def common_experiment(one: Experiment, other: Experiment) -> Experiment:
    """The experiment of a sum of two results, or an error that names their first difference.

    "all" grows from release to release. If both observe all that they knew, the older one counts.
    """
    theirs, both_all = other.parameters, was_all(one.observe) and was_all(other.observe)
    for name, value in one.parameters.items():
        if value != theirs[name] and not (name == "observe" and both_all):
            raise InputError(name, f"differs: {_brief(value)} and {_brief(theirs[name])}")
    return min(one, other, key=lambda experiment: len(experiment.observe))


def _brief(value: object) -> str:
    if not isinstance(value, tuple):
        return "none" if value is None else str(value)
    shown = value if len(value) <= 9 else (*value[:3], f"…{len(value) - 6} more…", *value[-3:])
    return ",".join(map(str, shown))
