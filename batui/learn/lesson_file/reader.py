"""From a TOML file to a lesson. All is checked here, so that no mistake waits for a student."""

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from batui.figures.catalogue import plots_for
from batui.learn.content import presentation as view
from batui.learn.content.design import Design
from batui.learn.content.first_figures import SPINS
from batui.learn.content.lesson import Choice, Lesson, Question, Scene, Step, Tolerance
from batui.learn.content.prose import Prose
from batui.learn.lesson_file import values
from batui.learn.lesson_file.toml_file import Table, read_tables
from batui.live.lattice.message import Message
from batui.live.panels.table import COLUMNS, ROWS
from batui.live.player import SPEEDS
from batui.text.commands import INPUTS, read_inputs
from sim import Experiment, InputError
from sim.declarations import RUN, FileError, parse_whole, real, whole

FORMAT = 1
MAX_CHOICES = 9  # one digit picks one


def _input(key: str, value: object) -> object:
    return read_inputs({key: values.typed(key, value)}).get(key)


def _changes(key: str, value: object) -> dict[str, object]:
    if not isinstance(value, dict) or not set(value) <= set(INPUTS):
        example = "must change the model or its measurement, as in { width = 4 }"
        raise InputError(key, f"{example}, and cannot be {value!r}.")
    return {name: _input(name, each) for name, each in value.items()}


def _speed(key: str, value: object) -> int:
    return whole(key, parse_whole(key, values.typed(key, value)), 0, SPEEDS[-1])


_SCENE: Mapping[str, Callable[[str, object], Any]] = {
    **dict.fromkeys(INPUTS, _input),
    "run": lambda key, value: RUN.read(values.typed(key, value)),
    "message": values.typed,
    "speed": _speed,
    "zoom": lambda key, value: real(key, values.number(key, value), 1e-5, 4),
    "plot": lambda key, value: values.typed(key, value).strip().lower() or None,
    "curves": values.some_of([*view.ROLES, *SPINS]),
    **dict.fromkeys(("x_range", "y_range"), values.span),
    **dict.fromkeys(("x_scale", "y_scale"), values.one_of(view.SCALES)),
    "scaled": values.flag,
    "differences": values.flag,
    "compare": _changes,
    "table": values.flag,
    "rows": values.some_of(ROWS),
    "columns": values.some_of(COLUMNS),
}
DESIGN_KEYS = ("at_least", "may_change", "solution")
QUESTION_KEYS = ("question", "measure", "choice", "within", "explain", *DESIGN_KEYS)
STEP_KEYS = ("title", "text", "answers", *QUESTION_KEYS, *_SCENE)
LESSON_KEYS = ("format", "title", "goals", "step", *_SCENE)
CHOICE_KEYS = ("text", "right", "value", "why")

_FAULTY = object()  # in the place of a scene key's value, once its mistake has been noted


@dataclass(frozen=True)
class Draft:
    """What could be read of a file. None stands for a step that has a mistake."""

    title: str
    goals: tuple[str, ...]
    steps: tuple[Step | None, ...]
    mistakes: list[str]

    def lesson(self, path: Path) -> Lesson:
        """Raises `FileError` with every mistake: its step or line, and the remedy."""
        if len(self.mistakes) == 1:
            raise FileError(f"{path}:", self.mistakes[0])
        if self.mistakes:
            listed = "".join(f"\n- {textwrap.indent(each, '  ')[2:]}" for each in self.mistakes)
            raise FileError(str(path), f"has {len(self.mistakes)} mistakes:{listed}")
        return Lesson(self.title, self.goals, tuple(step for step in self.steps if step))


def read_lesson(path: Path) -> Lesson:
    return read_draft(path).lesson(path)


def read_draft(path: Path) -> Draft:
    mistakes: list[str] = []
    top = read_tables(path, mistakes)
    if top is None or not _has_known_format(top):
        return Draft(path.name, (), (), mistakes)
    top.allow_only(LESSON_KEYS, "the top of a lesson")
    title, goals = top.require("title", values.line), top.read("goals", values.lines)
    shared = _scene_values(top)
    steps = tuple(_step(each, shared) if each else None for each in top.each("step", "[[step]]"))
    if not steps:
        top.complain("the lesson", "has no steps. Begin each with the line [[step]]")
    return Draft(title or path.name, goals or (), steps, mistakes)


def _has_known_format(top: Table) -> bool:
    """The keys of another format would all be taken for mistakes, so they are not read."""
    if "format" not in top:
        top.complain("format", f"is missing. A lesson begins with the line format = {FORMAT}")
        return "step" in top
    if str(version := top.values["format"]) != str(FORMAT):
        remedy = f"this batui reads format {FORMAT}. A later format needs a later batui."
        top.complain("format", f"cannot be {version!r}: {remedy}")
        return False
    return True


def _step(table: Table, shared: Mapping[str, Any]) -> Step | None:
    known = len(table.mistakes)
    table.allow_only(STEP_KEYS, "a step")
    scene = _scene(table, {**shared, **_scene_values(table)})
    experiment = scene.setup(seed=0).experiment if scene else None
    title, text = table.require("title", values.line), table.require("text", values.prose)
    answers = table.read("answers", values.paragraphs) or ()
    _check_quantities(table, experiment, text, *answers)
    question = _question(table, scene) if any(key in table for key in QUESTION_KEYS) else None
    if not (title and text and scene) or len(table.mistakes) > known:
        return None
    return Step(title, text, scene, question, answers)


def _scene_values(table: Table) -> dict[str, Any]:
    """A blank text is None. In a step, it undoes what was given for the whole lesson."""
    found = {key: _FAULTY for key in _SCENE if key in table}
    for key in found:
        with table.checking():
            value = table.values[key]
            found[key] = None if value == "" else _SCENE[key](key, value)
    return found


def _scene(table: Table, found: Mapping[str, Any]) -> Scene | None:
    """None if there is no sound experiment, against which the rest of the step can be checked."""
    if any(found.get(key) is _FAULTY for key in INPUTS):
        return None
    given = {key: value for key, value in found.items() if value not in (None, _FAULTY)}
    shown = view.View(**{f.name: given[f.name] for f in fields(view.View) if f.name in given})
    scene = Scene(
        values={key: value for key, value in given.items() if key in INPUTS},
        compare=given.get("compare"),
        run=given.get("run", 0),
        message=given.get("message") or None,
        table=given.get("table", False),
        speed=given.get("speed"),
        zoom=given.get("zoom"),
        view=shown,
    )
    with table.checking():
        _check_scene(table, scene, scene.setup(seed=0).experiment)
        return scene
    return None


def _check_scene(table: Table, scene: Scene, experiment: Experiment) -> None:
    plot, plots = scene.view.plot, [*plots_for(experiment, with_run=True)]
    if plot not in (None, *plots):
        remedy = f"With this model and observe, choose from {', '.join(plots)}."
        table.complain("plot", f"cannot be {plot!r}. {remedy}")
    for axis in "xy":
        ends, scale = (getattr(scene.view, f"{axis}_{part}") for part in ("range", "scale"))
        if ends and ends[0] <= 0 and scale == "log":
            table.complain(f"{axis}_range", "must lie above 0 on a log scale.")
    with table.checking():
        if scene.message:
            Message(scene.message, experiment.model)
    with table.inner({}, "compare").checking():
        other = scene.other_setup(seed=0)
        if other and plot not in plots_for(other.experiment):
            table.complain("compare", "needs a plot that both experiments have, other than run.")


def _question(table: Table, scene: Scene | None) -> Question | None:
    experiment = scene.setup(seed=0).experiment if scene else None
    text, explain = (table.require(key, values.prose) for key in ("question", "explain"))
    measure, within = table.read("measure", values.quantity), table.read("within", values.tolerance)
    _check_quantities(table, experiment, text, explain, Prose((measure,)) if measure else None)
    tables = table.each("choice", "[[step.choice]]")
    choices = [choice for each in tables if each and (choice := _choice(each, experiment))]
    if not tables and "measure" not in table:
        table.complain("question", "needs choices, or a measure to compare a number with.")
    if tables and "within" in table:
        table.complain("within", "belongs to a question without choices.")
    if choices and len(choices) == len(tables):
        _check_choices(table, choices)
    design = _design(table, scene) if any(key in table for key in DESIGN_KEYS) else None
    if design and measure and measure.source:
        table.complain("measure", "must be a result of the ensemble in a design, as survival(100).")
    if text is None or explain is None:
        return None
    return Question(text, explain, measure, tuple(choices), within or Tolerance(), design)


def _design(table: Table, scene: Scene | None) -> Design | None:
    for key in {"choice", "within"} & table.values.keys():
        table.complain(key, "belongs to a prediction, and this step has a design to make.")
    at_least = table.require("at_least", values.number)
    limits, solution = (
        table.require("may_change", values.limits),
        table.require("solution", _changes),
    )
    if at_least is None or limits is None or solution is None:
        return None
    design = Design(at_least, limits, solution)
    with table.inner({}, "solution").checking():
        given = scene.setup(seed=0) if scene else None
        if given and (broken := design.broken(given, given.changed(**solution))):
            table.complain("solution", f"changes {', '.join(broken)} more than may_change allows.")
    return design


def _choice(table: Table, experiment: Experiment | None) -> Choice | None:
    known = len(table.mistakes)
    misplaced = [key for key in table.values if key in STEP_KEYS and key not in CHOICE_KEYS]
    for key in misplaced:
        table.complain(key, "belongs to the step. Move it above the first [[step.choice]].")
    table.allow_only([*CHOICE_KEYS, *misplaced], "a choice")
    text, why = table.require("text", values.prose), table.read("why", values.prose)
    right, value = table.read("right", values.flag), table.read("value", values.number)
    is_sound = len(table.mistakes) == known
    _check_quantities(table, experiment, text, why)
    return Choice(text, bool(right), value, why) if text and is_sound else None


def _check_choices(table: Table, choices: list[Choice]) -> None:
    if not 2 <= len(choices) <= MAX_CHOICES:
        table.complain("question", f"needs 2 to {MAX_CHOICES} choices, not {len(choices)}.")
    if sum(choice.right for choice in choices) != 1:
        table.complain("question", "needs right = true in exactly one of its choices.")
    numbers = {choice.value for choice in choices} - {None}
    if numbers and not ("measure" in table and len(numbers) == len(choices)):
        table.complain(
            "value", "needs a measure in the step, and a different value in each choice."
        )


def _check_quantities(table: Table, experiment: Experiment | None, *texts: Prose | None) -> None:
    quoted = [each for text in texts if text for each in text.quantities]
    for quantity in dict.fromkeys(quoted):
        with table.checking():
            quantity.check(experiment)
