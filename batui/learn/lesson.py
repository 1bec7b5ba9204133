"""What a lesson is. docs/lessons.md describes the file that it is read from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from batui.learn.prose import Prose
from batui.learn.quantities import Quantity
from batui.live.setup import Setup

DEFAULT_RUNS = 10_000
CLOSE_ENOUGH = 0.2  # of the measured value, where a question does not say how close

Guess = int | float  # the index of a choice, or the number typed


@dataclass(frozen=True)
class Scene:
    """An experiment, and how it is shown."""

    values: Mapping[str, Any]
    run: int
    message: str | None
    plot: str | None
    table: bool
    speed: int | None
    zoom: float | None

    def setup(self, seed: int) -> Setup:
        return Setup.of(**{"seed": seed, "runs": DEFAULT_RUNS, **self.values})


@dataclass(frozen=True)
class Choice:
    """`value` is what the measurement would be if this choice were right."""

    text: Prose
    right: bool
    value: float | None
    why: Prose | None


@dataclass(frozen=True)
class Question:
    """Without choices, it asks for a number."""

    text: Prose
    explain: Prose
    measure: Quantity | None
    choices: tuple[Choice, ...]
    within: float | None

    @property
    def right(self) -> Choice:
        return next(choice for choice in self.choices if choice.right)

    def nearest(self, measured: float) -> Choice | None:
        """The choice that a measurement speaks for, if the choices have values."""
        gaps = {abs(c.value - measured): c for c in self.choices if c.value is not None}
        return gaps[min(gaps)] if gaps else None

    def tolerance(self, measured: float) -> float:
        return CLOSE_ENOUGH * abs(measured) if self.within is None else self.within


@dataclass(frozen=True)
class Step:
    title: str
    text: Prose
    scene: Scene
    question: Question | None

    @property
    def quantities(self) -> set[Quantity]:
        """Every number that the step quotes or measures."""
        texts: list[Prose | None] = [self.text]
        measured = set()
        if question := self.question:
            texts += [question.text, question.explain]
            texts += [text for choice in question.choices for text in (choice.text, choice.why)]
            measured = {question.measure} if question.measure else set()
        return measured.union(*(text.quantities for text in texts if text))


@dataclass(frozen=True)
class Lesson:
    title: str
    steps: tuple[Step, ...]
