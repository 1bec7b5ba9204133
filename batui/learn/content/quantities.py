"""The numbers that a lesson may quote or measure. They are looked up in tables, never evaluated.

m_origin(100)                     the ensemble's mean at t = 100
exact profile(1000, 1)            `exact`, `continuum` or `error` picks another column
corrupted(11) - corrupted(10)     the difference, or the ratio, of two means
scattered lifetime                the same flips at independent sites, for a model with a code
run corrupted / touched           `run` asks the run on the lattice, as it is now
"""

import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from batui.analysis.compared import ComparedEstimate, Derived, derive
from batui.analysis.comparison import ComparedResult
from batui.learn import documents
from batui.live.feed import Snapshot
from batui.live.instrument import Instrument
from batui.live.lattice.message import Fate
from batui.text.notation import UNKNOWN, decimals_for, plain
from sim.declarations import Experiment, InputError, Observable, parse_whole

_TERM = r"(\w+) ?(?:\(([^()]*)\))?"
_QUANTITY = re.compile(rf"(?:(exact|continuum|scattered|error|run) )?{_TERM}(?: ?([-/]) ?{_TERM})?")
_OPERATORS = {"-": operator.sub, "/": np.divide}


def _garbled(instrument: Instrument) -> int:
    message, run = instrument.message, instrument.player.run
    return sum(letter.fate is Fate.GARBLED for letter in message.letters(run)) if message else 0


_OF_THE_RUN: Mapping[str, Callable[[Instrument], int]] = {
    "t": lambda instrument: instrument.player.run.t,
    "corrupted": lambda instrument: instrument.player.run.corrupted,
    "touched": lambda instrument: int(np.count_nonzero(instrument.player.run.flips)),
    "visits": lambda instrument: int(instrument.player.run.visits[0]),
    "letters": lambda instrument: len(instrument.message.text) if instrument.message else 0,
    "garbled": _garbled,
}
_FITS: Mapping[str, Callable[[Snapshot], Derived | None]] = {
    "exponent": lambda snapshot: snapshot.exponent,
    "lambda": lambda snapshot: snapshot.coupling,
}
_COUNTS: Mapping[str, Callable[[Snapshot], Any]] = {
    "runs": lambda snapshot: snapshot.result.runs,
    "least": lambda snapshot: (run := snapshot.result.least_corrupted) and run.corrupted,
    "most": lambda snapshot: (run := snapshot.result.most_corrupted) and run.corrupted,
}
_LIFETIMES = {"lifetime": "mean", "median_lifetime": "median"}  # their names in `Lifetime`


class Reading(NamedTuple):
    """NaN is a value that cannot be had: no theory, a failed fit, or no runs yet."""

    value: float = math.nan
    error: float = math.nan

    @property
    def is_known(self) -> bool:
        return math.isfinite(self.value)

    def for_json(self) -> dict[str, float | None]:
        """JSON has no NaN."""
        return {name: n if math.isfinite(n) else None for name, n in self._asdict().items()}

    @classmethod
    def from_json(cls, stored: object) -> "Reading":
        """Raises `ValueError`."""
        numbers = (documents.field(stored, name, float, None) for name in cls._fields)
        return cls(*(math.nan if each is None else each for each in numbers))

    def __str__(self) -> str:
        if not self.is_known:
            return UNKNOWN
        if self.error > 0:
            places = max(0, decimals_for(self.error))
            words = f"{round(self.value, places) + 0.0:,.{places}f} ± {self.error:,.{places}f}"
        else:
            words = f"{self.value:,.0f}" if abs(self.value) >= 99.95 else plain(self.value, 3)
        return words.replace("-", "−")


Readings = Mapping[str, Reading]  # by the quantity, as it is written


def as_typed(number: float) -> str:
    """A student's number, with all its digits."""
    return f"{number:,.10g}".replace("-", "−")


class Term(NamedTuple):
    name: str
    at: tuple[int, ...]  # nothing, t, or t and x


@dataclass(frozen=True)
class Quantity:
    written: str
    source: str  # exact, continuum, scattered, error, run, or empty for the simulated mean
    terms: tuple[Term, ...]
    sign: str | None

    @classmethod
    def parse(cls, text: str) -> "Quantity":
        """Raises `InputError`."""
        written = " ".join(text.split())
        match = _QUANTITY.fullmatch(written.lower().replace("−", "-"))
        label = repr(written)
        if not match:
            examples = "m_origin(100), exact profile(100, 5) or run corrupted"
            raise InputError(label, f"is not a quantity. Write one such as {examples}.")
        source, first, at, sign, second, second_at = match.groups("")
        terms = tuple(
            Term(name, tuple(parse_whole(label, n) for n in numbers.split(",") if numbers.strip()))
            for name, numbers in ((first, at), (second, second_at))
            if name
        )
        return cls(written, source, terms, sign or None)

    def check(self, experiment: Experiment | None) -> None:
        """Raises `InputError` unless its names are known, and any experiment measures it."""
        for term in self.terms:
            if problem := _problem(term, self.source, bool(self.sign), experiment):
                raise InputError(repr(self.written), problem)

    @property
    def is_theory(self) -> bool:
        return self.source in ("exact", "continuum", "scattered")

    @property
    def exact(self) -> "Quantity | None":
        """The exact value of a simulated mean or fit."""
        if self.source or self.terms[0].name in _COUNTS:
            return None
        return replace(self, written=f"exact {self.written}", source="exact")

    def read(self, instrument: Instrument) -> Reading | None:
        """None until the ensemble's first snapshot."""
        if self.source == "run":
            counts = (float(_OF_THE_RUN[term.name](instrument)) for term in self.terms)
            with np.errstate(divide="ignore", invalid="ignore"):
                return Reading(float(self._combine(*counts)))
        snapshot, name = instrument.feed.snapshot, self.terms[0].name
        if snapshot is None:
            return None
        if name in _COUNTS:
            count = _COUNTS[name](snapshot)
            return Reading() if count is None else Reading(float(count))
        if name in _LIFETIMES:
            return self._lifetime(snapshot, _LIFETIMES[name])
        if self.source == "scattered":
            points = [_point(snapshot.comparison, term).scattered for term in self.terms]
            with np.errstate(divide="ignore", invalid="ignore"):
                return Reading(self._combine(*points).item())
        found = _FITS[name](snapshot) if name in _FITS else self._mean(snapshot.comparison)
        if found is None:
            return Reading()
        if not self.source:
            return Reading(found.value.item(), found.error.item())
        columns = {"exact": found.exact, "continuum": found.continuum, "error": found.error}
        return Reading(columns[self.source].item())

    def _lifetime(self, snapshot: Snapshot, kind: str) -> Reading:
        """Unknown, where too many runs outlast the steps: a lower bound is not the value."""
        if not snapshot.result.experiment.model.code:
            return Reading()
        life = snapshot.comparison.lifetime
        value, error = getattr(life, kind), getattr(life, f"{kind}_error")
        if self.is_theory:
            return Reading(getattr(life, f"{self.source}_{kind}", math.nan))
        return Reading(error) if self.source else Reading(value, error)

    def _combine(self, *values: Any) -> Any:
        return _OPERATORS[self.sign](*values) if self.sign else values[0]  # type: ignore[operator]

    def _mean(self, comparison: ComparedResult) -> Derived | None:
        points = [_point(comparison, term) for term in self.terms]
        if any(len(point.t) == 0 for point in points):  # a bin that no run has reached
            return None
        if self.sign:
            return derive(self._combine, *points)
        return Derived(points[0].mean, points[0].stderr, points[0].exact, points[0].continuum)


def _point(comparison: ComparedResult, term: Term) -> ComparedEstimate:
    data = comparison[term.name]
    return data.where((data.t == term.at[0]) & (len(term.at) == 1 or data.x == term.at[1]))


def _problem(term: Term, source: str, combined: bool, experiment: Experiment | None) -> str | None:
    name, at = term
    if source == "run":
        if name in ("letters", "garbled") and experiment and experiment.model.code:
            return "counts the letters of a message on a lattice without a code."
        known = name in _OF_THE_RUN and not at
        return None if known else f"is not known of a run. Choose from {', '.join(_OF_THE_RUN)}."
    if source == "scattered" and name not in (*_LIFETIMES, Observable.SURVIVAL):
        return f"is not known for scattered errors. Choose from survival, {', '.join(_LIFETIMES)}."
    if name in (*_LIFETIMES, Observable.SURVIVAL) and experiment and not experiment.model.code:
        return "needs a code. Give the step a size and a code."
    if name in _FITS or name in _COUNTS or name in _LIFETIMES:
        alone = not (at or combined or (source and name in _COUNTS))
        return None if alone else f"cannot be worked out. Write {name} by itself."
    if name not in list(Observable):
        names = ", ".join([*Observable, *_FITS, *_LIFETIMES, *_COUNTS])
        return f"has the unknown name {name}. Choose from {names}."
    if experiment is None:
        return None
    observable = Observable(name)
    if observable not in experiment.observe:
        return f"is not measured in this step. Add {name} to observe."
    axis = observable.axis
    if len(at) != (2 if axis else 1):
        form = "(t, x)" if axis else "(t)"
        return f"must have the form {name}{form}, with no commas inside a number."
    if at[0] not in getattr(experiment, observable.schedule):
        return f"is not measured at t = {at[0]}. Add that to {observable.schedule}."
    if observable.is_histogram and combined:
        return f"cannot be worked out: quote each bin of {name} by itself."
    if axis is None or at[1] in (values := axis.values(experiment, at[0])):
        return None
    if not isinstance(values, range):
        return f"needs {at[1]} in {axis.name}, and the later time first."
    missing = "has no bin" if observable.is_histogram else "is not measured at x ="
    low, high = sorted((values[0], values[-1]))
    return f"{missing} {at[1]}: they go from {low} to {high} in steps of {abs(values.step)}."
