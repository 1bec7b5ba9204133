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

from batui.analysis.compared import ComparedEstimate
from batui.analysis.comparison import ComparedResult
from batui.analysis.rows import point_rows, summary_rows
from batui.learn import documents
from batui.live.instrument import Instrument
from batui.live.lattice.message import Fate
from batui.live.snapshot import Snapshot
from batui.text.notation import UNKNOWN, decimals_for, plain, power_of_ten
from sim import jackknife
from sim.declarations import (
    CHIEF_SUMMARIES,
    Experiment,
    InputError,
    Observable,
    Row,
    observable_of,
    parse_whole,
)

TINY = 1e-4  # A smaller chance has too many zeros to be read.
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
_FITS = ("exponent", "lambda")
_COUNTS: Mapping[str, Callable[[Snapshot], Any]] = {
    "runs": lambda snapshot: snapshot.result.runs,
    "least": lambda snapshot: (run := snapshot.result.least_corrupted) and run.corrupted,
    "most": lambda snapshot: (run := snapshot.result.most_corrupted) and run.corrupted,
}
# A chief summary goes by its subject alone: `lifetime` is the row `mean_lifetime`.
_SUMMARIES = {
    each.kind.subject if name in CHIEF_SUMMARIES else name: name
    for each in Observable
    for name in each.kind.summary_names
}
# What each name is measured by.
_OBSERVABLES = {each.value: each for each in Observable} | {
    written: observable_of(name) for written, name in _SUMMARIES.items()
}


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
        kind = RareReading if isinstance(stored, dict) and stored.get("rare") else Reading
        return kind(*(math.nan if each is None else each for each in numbers))

    def __str__(self) -> str:
        if not self.is_known:
            return UNKNOWN
        if self.error > 0:
            places = max(0, decimals_for(self.error))
            words = f"{round(self.value, places) + 0.0:,.{places}f} ± {self.error:,.{places}f}"
        else:
            words = f"{self.value:,.0f}" if abs(self.value) >= 99.95 else plain(self.value, 3)
        return words.replace("-", "−")


class RareReading(Reading):
    """Of a rare experiment. However small it is, it is not a rounding error beside 0."""

    def for_json(self) -> dict[str, float | None]:
        return super().for_json() | {"rare": True}

    def __str__(self) -> str:
        if not 0 < self.value < TINY:
            return super().__str__()
        exponent = math.floor(math.log10(self.value))
        digits = Reading(self.value / 10.0**exponent, self.error / 10.0**exponent)
        words = f"({digits})" if self.error > 0 else str(digits)
        return f"{words} × {power_of_ten(exponent)}"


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
        rows = [_row(snapshot, term) for term in self.terms]
        known = [row for row in rows if row]
        if len(known) < len(rows):
            return Reading()
        kind = RareReading if known[0].is_rare else Reading
        if self.is_theory:
            with np.errstate(divide="ignore", invalid="ignore"):
                return kind(float(self._combine(*(getattr(row, self.source) for row in known))))
        # Where too many runs outlast the steps, a lower bound must not pass for the value.
        value, error = known[0].known_value, known[0].error
        if self.sign:  # the two means share their runs, so the error comes from a jackknife
            points = [_point(snapshot.comparison, term) for term in self.terms]
            value, error = (each.item() for each in jackknife(self._combine, *points))
        return kind(error) if self.source == "error" else kind(value, error)

    def _combine(self, *values: Any) -> Any:
        return _OPERATORS[self.sign](*values) if self.sign else values[0]  # type: ignore[operator]


def _row(snapshot: Snapshot, term: Term) -> Row | None:
    """None for a fit that fails, a summary that is not measured, or a bin that no run reached."""
    if term.name in _FITS:
        return snapshot.fits.get(term.name)
    observable = _OBSERVABLES[term.name]
    if term.name not in _SUMMARIES:
        rows = point_rows(_point(snapshot.comparison, term))
    elif observable in snapshot.result.experiment.observe:
        summaries = summary_rows(snapshot.comparison, observable)
        rows = [row for row in summaries if row.name == _SUMMARIES[term.name]]
    else:
        rows = []
    return rows[0] if rows else None


def _point(comparison: ComparedResult, term: Term) -> ComparedEstimate:
    data = comparison[term.name]
    is_there = data.t == term.at[0]
    if len(term.at) > 1:
        is_there &= data.x == term.at[1]
    return data.where(is_there)


def _problem(term: Term, source: str, combined: bool, experiment: Experiment | None) -> str | None:
    name, at = term
    if source == "run":
        if name in ("letters", "garbled") and experiment and experiment.model.code:
            return "counts the letters of a message on a lattice without a code."
        known = name in _OF_THE_RUN and not at
        return None if known else f"is not known of a run. Choose from {', '.join(_OF_THE_RUN)}."
    scattered = [each for each, by in _OBSERVABLES.items() if "scattered" in by.kind.theories]
    if source == "scattered" and name not in scattered:
        return f"is not known for scattered errors. Choose from {', '.join(scattered)}."
    observable = _OBSERVABLES.get(name)
    lacking = observable and experiment and observable.kind.lacking(experiment.model)
    if lacking and experiment and not experiment.rare:
        return f"needs {lacking}. Give the step one."
    if name in _FITS or name in _COUNTS or name in _SUMMARIES:
        alone = not (at or combined or (source and name in _COUNTS))
        return None if alone else f"cannot be worked out. Write {name} by itself."
    if observable is None:
        names = ", ".join([*Observable, *_FITS, *_SUMMARIES, *_COUNTS])
        return f"has the unknown name {name}. Choose from {names}."
    if experiment is None:
        return None
    if observable not in experiment.observe:
        return f"is not measured in this step. Add {name} to observe."
    axis = observable.axis
    if len(at) != (2 if axis else 1):
        form = "(t, x)" if axis else "(t)"
        return f"must have the form {name}{form}, with no commas inside a number."
    if at[0] not in getattr(experiment, observable.schedule):
        return f"is not measured at t = {at[0]}. Add that to {observable.schedule}."
    if (observable.is_histogram or experiment.rare) and combined:
        return f"cannot be worked out: quote each bin of {name} by itself."
    if axis is None or at[1] in (values := axis.values(experiment, at[0])):
        return None
    if not isinstance(values, range):
        return f"needs {at[1]} in {axis.name}, and the later time first."
    missing = "has no bin" if observable.is_histogram else "is not measured at x ="
    low, high = sorted((values[0], values[-1]))
    return f"{missing} {at[1]}: they go from {low} to {high} in steps of {abs(values.step)}."
