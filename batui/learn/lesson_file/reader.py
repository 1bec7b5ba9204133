"""From a TOML file to a lesson. Everything is checked now, so that no student meets a mistake."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from batui.learn.content.design import DesignTask
from batui.learn.content.lesson import Choice, Lesson, Question, Scene, Step, Tolerance
from batui.learn.content.prose import Prose
from batui.learn.lesson_file import values
from batui.learn.lesson_file.backslashes import lost_backslashes
from batui.learn.lesson_file.joined_lists import joined_lists
from batui.learn.lesson_file.scene_keys import SCENE_KEYS, make_scene, read_scene_keys
from batui.learn.lesson_file.toml_file import TomlTable, read_source, read_tables
from sim import Experiment
from sim.declarations import FileError

FORMAT = 1
MAX_CHOICES = 9  # so that a single digit can pick any of them
# A lesson of more steps is refused as soon as it is known to have a mistake. To go on, in search
# of other mistakes and faults, would take too long.
LONG_LESSON = 50

DESIGN_KEYS = ("at_least", "may_change", "solution")
QUESTION_KEYS = ("question", "measure", "choice", "within", "explain", *DESIGN_KEYS)
STEP_KEYS = ("title", "text", "answers", *QUESTION_KEYS, *SCENE_KEYS)
LESSON_KEYS = ("format", "title", "goals", "step", *SCENE_KEYS)
CHOICE_KEYS = ("text", "right", "value", "why")


@dataclass(frozen=True)
class Draft:
    """What could be read of a file. None stands for a step that has a mistake.

    `misreadings` has the place and the fault of what can be read, but not as its author meant it.
    Only the check reports those, since a lesson that has been handed out must go on opening.
    """

    title: str
    goals: tuple[str, ...]
    steps: tuple[Step | None, ...]
    mistakes: list[str]
    misreadings: list[tuple[str, str]]

    def require_no_mistakes(self, path: Path) -> None:
        """Raises `FileError` with every mistake: its step or line, and the remedy."""
        if len(self.mistakes) == 1:
            raise FileError(f"{path}:", self.mistakes[0])
        if self.mistakes:
            items = [textwrap.indent(each, "  ").removeprefix("  ") for each in self.mistakes]
            listed = "".join(f"\n- {item}" for item in items)
            raise FileError(str(path), f"has {len(self.mistakes)} mistakes:{listed}")


def read_lesson(path: Path) -> Lesson:
    draft = read_draft(path)
    draft.require_no_mistakes(path)
    return Lesson(draft.title, draft.goals, tuple(step for step in draft.steps if step))


def read_draft(path: Path) -> Draft:
    try:
        text = read_source(path)
    except ValueError as error:
        return Draft(path.name, (), (), [str(error)], [])
    mistakes: list[str] = []
    misreadings = lost_backslashes(text)
    top = read_tables(text, mistakes)
    if top is None or not _has_known_format(top):
        return Draft(path.name, (), (), mistakes, misreadings)
    misreadings += joined_lists(top.values)
    top.allow_only(LESSON_KEYS, "the top of a lesson")
    title = top.require("title", values.line)
    goals = top.read("goals", values.lines)
    shared = read_scene_keys(top)
    tables = list(top.each("step", "[[step]]"))
    if mistakes and len(tables) > LONG_LESSON:
        return Draft(path.name, (), (), mistakes, misreadings)
    steps = tuple(_step(table, shared) if table else None for table in tables)
    if not steps:
        top.complain("the lesson", "has no steps. Begin each with the line [[step]]")
    return Draft(title or path.name, goals or (), steps, mistakes, misreadings)


def _has_known_format(top: TomlTable) -> bool:
    """The keys of another format would all be taken for mistakes, so they are not read."""
    if "format" not in top:
        top.complain("format", f"is missing. A lesson begins with the line format = {FORMAT}")
        return "step" in top
    if str(version := top.values["format"]) != str(FORMAT):
        remedy = f"this batui reads format {FORMAT}. A later format needs a later batui."
        top.complain("format", f"cannot be {version!r}: {remedy}")
        return False
    return True


def _step(table: TomlTable, shared: Mapping[str, Any]) -> Step | None:
    mistakes_before = len(table.mistakes)
    table.allow_only(STEP_KEYS, "a step")
    scene = make_scene(table, {**shared, **read_scene_keys(table)})
    experiment = scene.experiment if scene else None
    title = table.require("title", values.line)
    text = table.require("text", values.prose)
    answers = table.read("answers", values.paragraphs) or ()
    _check_quantities(table, experiment, text, *answers)
    question = _question(table, scene) if any(key in table for key in QUESTION_KEYS) else None
    if not (title and text and scene) or len(table.mistakes) > mistakes_before:
        return None
    return Step(title, text, scene, question, answers)


def _question(table: TomlTable, scene: Scene | None) -> Question | None:
    experiment = scene.experiment if scene else None
    text = table.require("question", values.prose)
    explain = table.require("explain", values.prose)
    measure = table.read("measure", values.quantity)
    within = table.read("within", values.tolerance)
    _check_quantities(table, experiment, text, explain, Prose((measure,)) if measure else None)
    choice_tables = table.each("choice", "[[step.choice]]")
    choices = [choice for each in choice_tables if each and (choice := _choice(each, experiment))]
    if not choice_tables and "measure" not in table:
        table.complain("question", "needs choices, or a measure to compare a number with.")
    if choice_tables and "within" in table:
        table.complain("within", "belongs to a question without choices.")
    if choices and len(choices) == len(choice_tables):
        _check_choices(table, choices)
    design = _design(table, scene) if any(key in table for key in DESIGN_KEYS) else None
    if design and measure and measure.source:
        table.complain("measure", "must be a result of the ensemble in a design, as survival(100).")
    if text is None or explain is None:
        return None
    return Question(text, explain, measure, tuple(choices), within or Tolerance(), design)


def _design(table: TomlTable, scene: Scene | None) -> DesignTask | None:
    for key in ("choice", "within"):
        if key in table:
            table.complain(key, "belongs to a prediction, and this step has a design to make.")
    at_least = table.require("at_least", values.number)
    limits = table.require("may_change", values.limits)
    solution = table.require("solution", values.changes)
    if at_least is None or limits is None or solution is None:
        return None
    design = DesignTask(at_least, limits, solution)
    with table.inner({}, "solution").checking():
        given = scene.setup(seed=0) if scene else None
        if given and (broken := design.broken(given, given.changed(**solution))):
            table.complain("solution", f"changes {', '.join(broken)} more than may_change allows.")
    return design


def _choice(table: TomlTable, experiment: Experiment | None) -> Choice | None:
    mistakes_before = len(table.mistakes)
    misplaced = [key for key in table.values if key in STEP_KEYS and key not in CHOICE_KEYS]
    for key in misplaced:
        table.complain(key, "belongs to the step. Move it above the first [[step.choice]].")
    table.allow_only([*CHOICE_KEYS, *misplaced], "a choice")
    text = table.require("text", values.prose)
    why = table.read("why", values.prose)
    right = table.read("right", values.flag)
    value = table.read("value", values.number)
    is_sound = len(table.mistakes) == mistakes_before
    _check_quantities(table, experiment, text, why)
    return Choice(text, bool(right), value, why) if text and is_sound else None


def _check_choices(table: TomlTable, choices: list[Choice]) -> None:
    if not 2 <= len(choices) <= MAX_CHOICES:
        table.complain("question", f"needs 2 to {MAX_CHOICES} choices, not {len(choices)}.")
    if len([choice for choice in choices if choice.right]) != 1:
        table.complain("question", "needs right = true in exactly one of its choices.")
    numbers = {choice.value for choice in choices} - {None}
    if numbers and not ("measure" in table and len(numbers) == len(choices)):
        table.complain(
            "value", "needs a measure in the step, and a different value in each choice."
        )


def _check_quantities(
    table: TomlTable, experiment: Experiment | None, *texts: Prose | None
) -> None:
    quoted = [each for text in texts if text for each in text.quantities]
    for quantity in dict.fromkeys(quoted):
        with table.checking():
            quantity.check(experiment)
