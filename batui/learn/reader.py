"""From a TOML file to a lesson. All is checked here, so that no mistake waits for a student."""

import re
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from batui.figures.catalogue import THIS_RUN, plots_for
from batui.learn.lesson import Choice, Lesson, Question, Scene, Step
from batui.learn.prose import Prose, printable
from batui.learn.quantities import Quantity
from batui.live.lattice.message import Message
from batui.live.player import SPEEDS
from batui.text.commands import INPUTS, read_inputs
from sim import Experiment, InputError
from sim.declarations import RUN, FileError, parse_real, parse_whole, real, suggest, whole
from sim.internal import decode

FORMAT = 1
MAX_BYTES = 1_000_000
MAX_CHOICES = 9  # one digit picks one

SCENE_KEYS = (*INPUTS, "run", "message", "plot", "table", "speed", "zoom")
QUESTION_KEYS = ("question", "measure", "choice", "within", "explain")
STEP_KEYS = ("title", "text", *QUESTION_KEYS, *SCENE_KEYS)
LESSON_KEYS = ("format", "title", "step", *SCENE_KEYS)
CHOICE_KEYS = ("text", "right", "value", "why")

Table = Mapping[str, Any]


def read_lesson(path: Path) -> Lesson:
    """Raises `FileError`, with the step or the line, and the remedy."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    try:
        return _lesson(_document(data))
    except InputError as error:
        raise FileError(f"{path}:", str(error)) from None


def _document(data: bytes) -> Table:
    if len(data) > MAX_BYTES:
        raise InputError("the file", f"is too large for a lesson: over {MAX_BYTES:,} bytes")
    if data.startswith((b"PK\3\4", b"{\\rtf", b"\xd0\xcf\x11\xe0")):
        raise InputError("the file", "is a word processor's. Save it as plain text, in UTF-8.")
    try:
        text = re.sub(r"\r+\n|\r", "\n", decode(data))
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        cause = "is not Unicode: it may be in an old code page, such as Windows' ANSI."
        raise InputError(f"line {line}", f"{cause} Save the file again as UTF-8.") from None
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise _syntax_error(str(error), text.split("\n")) from None


def _syntax_error(message: str, lines: list[str]) -> InputError:
    place = re.search(r" \(at line (\d+), column \d+\)", message)
    if not place:
        return InputError("the file", f"is not TOML: {message}. Is a quote or a bracket left open?")
    line = lines[int(place[1]) - 1].strip(" \t")
    if re.search("[“”„‘’«»]", line):
        remedy = 'Put text between straight quotes ("), not curly ones.'
    elif not line.replace("\t", "").isprintable():
        remedy = "It holds an invisible character, such as a no-break space. Type the line again."
    elif "\\" in line:
        remedy = "Write a backslash twice."
    elif "overwrite" in message or "twice" in message:
        remedy = "Give each key once, and begin each step with [[step]]."
    else:
        remedy = 'Write key = "text" or key = 0.5, and put text of several lines between """.'
    problem = f"is not TOML ({message[: place.start()]}): {line[:60]!r}\n{remedy}"
    return InputError(f"line {place[1]}", problem)


def _lesson(document: Table) -> Lesson:
    if "format" not in document:
        raise InputError("format", f"is missing. A lesson begins with the line format = {FORMAT}")
    if str(version := document["format"]) != str(FORMAT):
        remedy = f"this batui reads format {FORMAT}. A later format needs a later batui."
        raise InputError("format", f"cannot be {version!r}: {remedy}")
    _only(document, LESSON_KEYS, "the top of a lesson")
    shared = {key: value for key, value in document.items() if key in SCENE_KEYS}
    title, steps = _line(document, "title"), []
    for number, table in enumerate(_tables(document, "step", "[[step]]"), 1):
        with _inside(f"step {number}" + (f" ({table['title']!r})" if "title" in table else "")):
            _only(table, STEP_KEYS, "a step")
            steps.append(_step(shared | dict(table)))
    if not steps:
        raise InputError("the lesson", "has no steps. Begin each with the line [[step]]")
    return Lesson(title, tuple(steps))


def _step(table: Table) -> Step:
    scene = _scene(table)
    experiment = scene.setup(seed=0).experiment
    plots = [*plots_for(experiment), THIS_RUN.name]
    if scene.plot not in (None, *plots):
        remedy = f"With this model and observe, choose from {', '.join(plots)}."
        raise InputError("plot", f"cannot be {scene.plot!r}. {remedy}")
    if scene.message:
        Message(scene.message, experiment.model)
    asks = any(key in table for key in QUESTION_KEYS)
    question = _question(table, experiment) if asks else None
    return Step(_line(table, "title"), _prose(table, "text", experiment), scene, question)


def _scene(table: Table) -> Scene:
    texts = {key: _typed(key, table[key]) for key in SCENE_KEYS if key in table and key != "table"}
    speed, zoom = texts.get("speed"), texts.get("zoom")
    return Scene(
        values=read_inputs({key: text for key, text in texts.items() if key in INPUTS}),
        run=RUN.read(texts.get("run")) or 0,
        message=texts.get("message") or None,
        plot=texts.get("plot", "").strip().lower() or None,
        table=_flag(table, "table"),
        speed=whole("speed", parse_whole("speed", speed), 0, SPEEDS[-1]) if speed else None,
        zoom=real("zoom", parse_real("zoom", zoom), 1e-5, 4) if zoom else None,
    )


def _question(table: Table, experiment: Experiment) -> Question:
    choices = []
    for number, each in enumerate(_tables(table, "choice", "[[step.choice]]"), 1):
        with _inside(f"choice {number}"):
            choices.append(_choice(each, experiment))
    text, explain = (_prose(table, key, experiment) for key in ("question", "explain"))
    measure = Quantity.parse(_text(table, "measure"), experiment) if "measure" in table else None
    within = _number(table, "within")
    values = [choice.value for choice in choices if choice.value is not None]
    if not choices and not measure:
        raise InputError("question", "needs choices, or a measure to compare a number with.")
    if within is not None and (choices or within < 0):
        raise InputError("within", "must be 0 or more, and belongs to a question without choices.")
    if choices and not 2 <= len(choices) <= MAX_CHOICES:
        raise InputError("question", f"needs 2 to {MAX_CHOICES} choices, not {len(choices)}.")
    if choices and sum(choice.right for choice in choices) != 1:
        raise InputError("question", "needs right = true in exactly one of its choices.")
    if values and not (measure and len(set(values)) == len(choices)):
        raise InputError(
            "value", "needs a measure in the step, and a different value in each choice."
        )
    return Question(text, explain, measure, tuple(choices), within)


def _choice(table: Table, experiment: Experiment) -> Choice:
    for key in table:
        if key in STEP_KEYS and key not in CHOICE_KEYS:
            raise InputError(key, "belongs to the step. Move it above the first [[step.choice]].")
    _only(table, CHOICE_KEYS, "a choice")
    why = _prose(table, "why", experiment) if "why" in table else None
    text = _prose(table, "text", experiment)
    return Choice(text, _flag(table, "right"), _number(table, "value"), why)


@contextmanager
def _inside(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}:", str(error)) from None


def _only(table: Table, keys: Collection[str], where: str) -> None:
    for key in table:
        if key not in keys:
            remedy = suggest(key.lower(), keys)
            raise InputError(repr(key), f"is not a key of {where}. {remedy}")


def _tables(table: Table, key: str, heading: str) -> list[Table]:
    found = table.get(key, [])
    if not isinstance(found, list) or not all(isinstance(each, dict) for each in found):
        raise InputError(f"each {key}", f"must begin with the line {heading}, in double brackets.")
    return found


def _text(table: Table, key: str) -> str:
    value = table.get(key, "")
    if not isinstance(value, str):
        raise InputError(key, f"must be text between quotes, not {value!r}.")
    if not value.strip():
        raise InputError(key, f'is missing. Add {key} = "…"')
    return value


def _line(table: Table, key: str) -> str:
    return " ".join(printable(key, _text(table, key)).split())


def _prose(table: Table, key: str, experiment: Experiment) -> Prose:
    return Prose.parse(key, _text(table, key), experiment)


def _flag(table: Table, key: str) -> bool:
    value = table.get(key, False)
    if not isinstance(value, bool):
        raise InputError(key, f"must be true or false, without quotes, not {value!r}.")
    return value


def _number(table: Table, key: str) -> float | None:
    return parse_real(key, _typed(key, table[key])) if key in table else None


def _typed(key: str, value: object) -> str:
    """A value as it would be typed on the command line."""
    items = value if isinstance(value, list) else [value]
    if not all(type(item) in (str, int, float) for item in items):
        raise InputError(key, f"must be a number, a text or a list of them, not {value!r}.")
    return ",".join(item if type(item) is str else repr(item).removesuffix(".0") for item in items)
