"""Whether the simulation bears out a lesson, and whether its questions are fair.

Students have different seeds, so a question must hold for all that they may measure, and not just
for the one measurement made here.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from batui.figures.description import Figure
from batui.learn.content.design import DesignTask
from batui.learn.content.lesson import Question, Step
from batui.learn.content.quantities import Quantity, Reading, Readings
from batui.learn.student.attempt import Attempt
from batui.learn.teacher import headless

ERRORS = 3  # one student in 370 measures more standard errors than this from the truth
FACTOR = 1.5  # by which the right choice may miss the truth: "about 100" covers 67 to 150
ZERO_SHARE = 0.1  # "about 0" covers this share of the way to the next choice
# Where a measure has no error bar, other runs or other ensembles show how much it varies.
OTHER_RUNS = 200
OTHER_SEEDS = 4
MOST_TURNS = 10**7  # steps times agents, over all those runs


@dataclass(frozen=True)
class Spread:
    """What students measure: `truth` typically, and nearly always from `low` to `high`."""

    truth: float
    low: float
    high: float
    written_as: type[Reading]

    @property
    def true_reading(self) -> Reading:
        return self.written_as(self.truth)

    def __str__(self) -> str:
        return f"from {self.written_as(self.low)} to {self.written_as(self.high)}"


def check_step(step: Step, seed: int) -> tuple[str, list[str]]:
    """What the step measured, and each of its faults, in words."""
    with headless.run_step(step, seed) as attempt:
        measure = step.question.measure if step.question else None
        found = "nothing to measure"
        if measure:
            found = f"{measure.written} = {attempt.readings[measure.written]}"
        return found, faults_of(attempt)


def faults_of(attempt: Attempt) -> list[str]:
    """For a step whose experiment has ended. It may leave another run on the lattice."""
    readings = attempt.readings
    question = attempt.step.question
    faults = [_why_unknown(name) for name in sorted(readings) if not readings[name].is_known]
    if (figure := headless.figure_of(attempt)) and not _shows_anything(figure):
        faults.append(f"Its plot is empty. {figure.note or 'Check the ranges and the curves.'}")
    if question and question.measure and (measured := readings[question.measure.written]).is_known:
        spread = _spread(attempt, question.measure, measured)
        if question.design:
            return faults + _faults_of_design(attempt, question, question.design, spread)
        if question.choices:
            return faults + _faults_of_choices(question, measured.value, spread, readings)
        return faults + _faults_of_number(question, spread)
    return faults


def _why_unknown(name: str) -> str:
    if name.lower().startswith(("exact ", "continuum ", "scattered ")):
        return f"{name} has no value. That theory does not cover this experiment."
    return f"{name} has no value. Try more runs or steps."


def _shows_anything(figure: Figure) -> bool:
    low, high = figure.y.limits or (-math.inf, math.inf)
    return any(((each.y >= low) & (each.y <= high)).any() for each in figure.drawable())


def _spread(attempt: Attempt, measure: Quantity, measured: Reading) -> Spread:
    exact = measure.exact.read(attempt.instrument) if measure.exact else None
    truth = exact.value if exact and exact.is_known else measured.value
    if measure.is_theory or "seed" in attempt.step.scene.values:  # all students measure the same
        return Spread(truth, measured.value, measured.value, type(measured))
    if measured.error >= 0:  # it is NaN for a measure without an error bar
        margin = ERRORS * measured.error
        return Spread(truth, truth - margin, truth + margin, type(measured))
    if measure.source == "run":
        others = _other_runs(attempt, measure)
    else:
        others = _other_seeds(attempt, measure)
    found = [each.value for each in (measured, *others) if each and each.is_known]
    median, low, high = np.quantile(found, [0.5, 0.005, 0.995]).tolist()
    return Spread(median, low, high, type(measured))


def _other_runs(attempt: Attempt, measure: Quantity) -> list[Reading | None]:
    """Another run of the same seed is as good as the same run of another seed."""
    player = attempt.instrument.player
    readings = []
    count = min(OTHER_RUNS, MOST_TURNS // (player.steps * attempt.setup.model.agents))
    for index in range(max(count, OTHER_SEEDS)):
        player.play_run(index)
        player.finish()
        headless.finish(attempt)
        readings.append(measure.read(attempt.instrument))
    return readings


def _other_seeds(attempt: Attempt, measure: Quantity) -> list[Reading | None]:
    step = replace(attempt.step, scene=replace(attempt.step.scene, compare=None))
    readings = []
    for number in range(1, OTHER_SEEDS + 1):
        with headless.run_step(step, attempt.seed ^ number) as other:
            readings.append(measure.read(other.instrument))
    return readings


def _faults_of_choices(
    question: Question, measured: float, spread: Spread, readings: Readings
) -> list[str]:
    right = question.right
    if right.value is None:
        return []

    def rival_at(value: float) -> str | None:
        nearest = question.nearest(value)
        return None if not nearest or nearest.right else repr(nearest.text.filled(readings).plain)

    if rival := rival_at(spread.truth):
        return [f"That is nearer to {rival} than to the choice marked right."]
    faults = []
    if not _is_about(question, right.value, spread):
        faults.append(
            f"The choice marked right, {right.value:,g}, is far from {spread.true_reading}. "
            "No choice is true: mend its value and its text."
        )
    if rival := rival_at(spread.low) or rival_at(spread.high) or rival_at(measured):
        faults.append(
            f"Students will measure {spread}, and some will find that nearer to {rival}. "
            "Use more runs, or move the choices apart."
        )
    return faults


def _faults_of_design(
    attempt: Attempt, question: Question, design: DesignTask, spread: Spread
) -> list[str]:
    """The `spread` is that of the solution."""
    faults = []
    if spread.low < design.at_least:
        faults.append(
            f"The solution can miss the goal of {design.at_least:,g}: students will measure "
            f"{spread} for it. Lower at_least, or find a better solution."
        )
    with headless.run_step(attempt.step, attempt.seed, solved=False) as start:
        value, error = question.measured(start.readings) or Reading()
    margin = ERRORS * error if error > 0 else 0
    if value + margin >= design.at_least:
        faults.append(
            f"The step can meet its goal with no change: it measures {Reading(value, error)}."
        )
    return faults


def _is_about(question: Question, value: float, spread: Spread) -> bool:
    """Whether a choice of "about `value`" is a fair name for the truth."""
    if value == 0:
        gap = min(abs(choice.value) for choice in question.choices if choice.value)
        return abs(spread.truth) <= ZERO_SHARE * gap
    return 1 / FACTOR <= spread.truth / value <= FACTOR


def _faults_of_number(question: Question, spread: Spread) -> list[str]:
    if all(question.accepts(spread.truth, edge) for edge in (spread.low, spread.high)):
        return []
    needed = max(spread.truth - spread.low, spread.high - spread.truth)
    # Suggest a fifth more, since the error bar has an error of its own, and round that up.
    digit = 10.0 ** math.floor(math.log10(needed))
    enough = math.ceil(1.2 * needed / digit) * digit
    measured = spread if spread.low < spread.high else spread.written_as(spread.low)
    return [
        f"The true answer, {spread.true_reading}, can be marked wrong: students will measure "
        f"{measured}, and must be within {question.within} of that. "
        f"Write within = {enough:g}, or use more runs."
    ]
