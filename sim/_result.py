"""An experiment together with what its runs have measured."""

from dataclasses import asdict, dataclass, field, fields

from sim._checks import InputError, choice
from sim._estimate import Estimate, estimate
from sim._experiment import Experiment
from sim._observables import Observable
from sim._tally import Extreme, Tally


@dataclass(frozen=True)
class Result:
    """`result["m_origin"]` is an estimate. Results of one experiment add up with `+`."""

    experiment: Experiment
    tally: Tally = field(default_factory=Tally, repr=False)

    def __getitem__(self, name: str) -> Estimate:
        observable = choice("observable", name, Observable)
        if observable not in self.experiment.observe:
            raise InputError("observable", f"{observable} was not measured. Add it to `observe`.")
        return estimate(self.experiment, self.tally, observable)

    def __add__(self, other: "Result") -> "Result":
        require_same(self.experiment, other.experiment)
        return Result(self.experiment, self.tally + other.tally)

    @property
    def runs(self) -> int:
        return self.tally.runs.size

    @property
    def seeds(self) -> tuple[int, ...]:
        return self.tally.runs.seeds

    @property
    def least_corrupted(self) -> Extreme | None:
        return self.tally.least

    @property
    def most_corrupted(self) -> Extreme | None:
        return self.tally.most


def require_same(one: Experiment, other: Experiment) -> None:
    """Raise an error that names the first parameter in which two experiments differ."""
    ours, theirs = _parameters(one), _parameters(other)
    for name, value in ours.items():
        if value != theirs[name]:
            raise InputError(name, f"differs: {_brief(value)} and {_brief(theirs[name])}")


def _parameters(experiment: Experiment) -> dict[str, object]:
    plan = {f.name: getattr(experiment, f.name) for f in fields(experiment) if f.name != "model"}
    return asdict(experiment.model) | plan


def _brief(value: object) -> str:
    if not isinstance(value, tuple):
        return "none" if value is None else str(value)
    shown = value if len(value) <= 9 else (*value[:3], f"…{len(value) - 6} more…", *value[-3:])
    return ",".join(map(str, shown))
