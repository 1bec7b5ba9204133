"""An experiment together with what its runs have measured."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from sim._tallies.estimate import Estimate
from sim._tallies.lifetime import Lifetime
from sim._tallies.tally import Extreme, Tally, empty_tables
from sim.declarations import (
    Experiment,
    InputError,
    Observable,
    Row,
    choice,
    fields_of,
    kind_of,
    points_of,
    was_all,
)
from sim.declarations.kinds.kind import Tables


@dataclass(frozen=True, repr=False)
class Result(Mapping[str, Estimate]):
    """A mapping from observables to estimates: `result["m_origin"]`.

    Results of one experiment add up with `+`.
    """

    experiment: Experiment
    tally: Tally = field(default_factory=Tally)

    def __getitem__(self, name: str) -> Estimate:
        observable = measured(name, self.experiment.observe)
        points = points_of(self.experiment, observable)
        sizes = self.tally.runs.block_sizes()
        tables = _tables(self, observable)
        is_rare = self.experiment.rare
        t, x, mean, stderr, sums = kind_of(observable, is_rare).estimate(points, tables, sizes)
        block_sums = None if sums is None else sums.astype(float)
        return Estimate(
            observable, t, x, mean, stderr, self.runs, block_sums, sizes, is_rare=is_rare
        )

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
        names = [name for each in common.observe for name in empty_tables(common, each)]
        return Result(common, self.tally.only(names) + other.tally.only(names))

    @property
    def runs(self) -> int:
        return self.tally.runs.size

    @property
    def seeds(self) -> tuple[int, ...]:
        return self.tally.runs.seeds

    @property
    def lifetime(self) -> Lifetime:
        """The mean and the median time until the data is lost. It comes with `survival`."""
        return Lifetime(**fields_of(summaries_of(self, Observable.SURVIVAL)))

    @property
    def least_corrupted(self) -> Extreme | None:
        return self.tally.least

    @property
    def most_corrupted(self) -> Extreme | None:
        return self.tally.most


def summaries_of(result: Result, name: str) -> list[Row]:
    """The rows that sum up an observable over all its times. Most have none."""
    observable = measured(name, result.experiment.observe)
    if not observable.kind.summary_names:
        return []
    points = points_of(result.experiment, observable)
    kind = kind_of(observable, result.experiment.rare)
    return kind.summaries(points, _tables(result, observable), result.runs)


def _tables(result: Result, observable: Observable) -> Tables:
    return result.tally.tables if result.runs else empty_tables(result.experiment, observable)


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
    if one.rare != other.rare:  # first, since it changes the default of what is observed
        raise InputError("rare", f"differs: {one.rare} and {other.rare}")
    theirs = other.parameters
    both_all = was_all(one.observe, one.model) and was_all(other.observe, other.model)
    for name, value in one.parameters.items():
        if value != theirs[name] and not (name == "observe" and both_all):
            raise InputError(name, f"differs: {_brief(value)} and {_brief(theirs[name])}")
    return min(one, other, key=lambda experiment: len(experiment.observe))


def _brief(value: object) -> str:
    if not isinstance(value, tuple):
        return "none" if value is None else str(value)
    shown = value if len(value) <= 9 else (*value[:3], f"…{len(value) - 6} more…", *value[-3:])
    return ",".join(map(str, shown))
