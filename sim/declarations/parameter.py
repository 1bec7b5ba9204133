"""What is declared of a parameter. Options, forms, lessons, sweeps and files all follow from it."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from enum import StrEnum
from functools import partial
from typing import Any, NamedTuple

from sim.declarations.checks import InputError, choice, real, whole
from sim.declarations.numerals import parse_real, parse_whole

DEFAULT_RUNS = 100_000
MAX_RUNS = 10**18  # so that a count of runs always fits 64 bits
MAX_SEED = 2**63 - 1
MAX_WORKERS = 4096


class Group(StrEnum):
    """The headings under which parameters are listed."""

    EXPERIMENT = "Experiment"
    MEASUREMENTS = "Measurements"
    BEYOND = "Beyond the paper"
    MEMORY = "How long data lasts"


class Values(NamedTuple):
    """The values that a parameter can take. Both functions are also given its name, for errors."""

    type: type
    read: Callable[[str, str], Any]  # from text
    check: Callable[[str, Any], Any]  # returns the value in its standard form


def wholes(low: int, high: int, read: Callable[[str, str], Any] = parse_whole) -> Values:
    return Values(int, read, partial(whole, low=low, high=high))


def _read_switch(name: str, text: str) -> bool:
    return choice(name, text, ("true", "false", "yes", "no")) in ("true", "yes")


def _check_switch(name: str, given: object) -> bool:
    if given not in (True, False):
        raise InputError(name, f"must be True or False, not {given!r}")
    return bool(given)


SWITCH = Values(bool, _read_switch, _check_switch)  # an option that takes no value


def reals(low: float, high: float) -> Values:
    return Values(float, parse_real, partial(real, low=low, high=high))


@dataclass(frozen=True)
class Parameter:
    default: Any  # with None, the parameter may be left unset
    values: Values
    usage: str  # its options, the long one first, and then a name for the value, if it takes one
    about: str
    _: KW_ONLY
    name: str = ""
    group: Group = Group.EXPERIMENT
    unset: str = ""  # the default in words, where its value does not say enough
    more: str = ""  # further help, for where there is room
    in_python: str = ""  # its help as an argument, where `about` and the default do not say enough
    phrase: str = "{name} {}"  # how a heading mentions its value
    can_sweep: bool = True

    @property
    def options(self) -> list[str]:
        return [word for word in self.usage.split() if word.startswith("-")]

    @property
    def is_switch(self) -> bool:
        return self.values is SWITCH

    def check(self, value: Any) -> Any:
        unset = value is None and self.default is None
        return None if unset else self.values.check(self.name, value)

    def read(self, text: str | None) -> Any:
        """The checked value that a text spells. No text gives None."""
        return None if text is None else self.check(self.values.read(self.name, text))


def declare(default: Any, values: Values, usage: str, about: str, **details: Any) -> Any:
    """A field of `Model` or `Experiment`. The arguments are those of `Parameter`."""
    parameter = Parameter(default, values, usage, about, **details)
    return field(default=default, kw_only=True, metadata={Parameter: parameter})


def declared_in(cls: Any) -> dict[str, Parameter]:
    declared = (each for each in fields(cls) if each.metadata)
    return {each.name: replace(each.metadata[Parameter], name=each.name) for each in declared}


# These say which runs to make, and how. They are no part of an experiment.
RUNS = Parameter(
    None,
    wholes(1, MAX_RUNS),
    "--runs N",
    "size of the ensemble",
    name="runs",
    unset="automatic",
    more=f"; {DEFAULT_RUNS:,} in batch",
)
SEED = Parameter(
    None,
    wholes(0, MAX_SEED),
    "--seed N",
    "makes the runs repeatable",
    name="seed",
    unset="a fresh one",
)
RUN = Parameter(
    None, wholes(0, MAX_RUNS - 1), "--run K", "begin with run K of the seed", name="run", unset="0"
)
WORKERS = Parameter(
    None, wholes(1, MAX_WORKERS), "--workers N", "threads", name="workers", unset="one for each CPU"
)
