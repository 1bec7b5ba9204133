"""`batui learn`: open the lessons, and what a teacher does with them."""

import sys
from functools import partial
from typing import Annotated, Any

import typer

from batui.cli.live import has_terminal, show
from batui.cli.options import declared, option
from batui.cli.root import GRAPHICS_HELP, read_look
from batui.errors import Failure
from sim.declarations import SEED, InputError, parse_whole, whole

TEACHER = "For a teacher"
# For each task, the options that go with it. The empty name stands for taking a lesson.
_GOES_WITH = {
    "": ("lesson", "step", "seed"),
    "clear": ("lesson",),
    "new": ("force",),
    "check": ("lesson", "seed"),
    "handout": ("lesson", "seed", "key", "force"),
    "gather": ("out", "force"),
}


def learn(
    lesson: Annotated[
        str | None,
        typer.Argument(
            metavar="[LESSON | FILE]",
            help="A lesson's name or number, or a file of your own (none: the list)",
            show_default=False,
        ),
    ] = None,
    step: Annotated[
        str | None, option("--step", "N", "Open the lesson at this step (where you left it)")
    ] = None,
    clear: Annotated[
        bool, option("--clear", "", "Forget your answers to the lesson, or to all lessons")
    ] = False,
    seed: Annotated[str | None, declared(SEED)] = None,
    theme: Annotated[str, option("--theme", "NAME", "dark or light")] = "dark",
    graphics: Annotated[str, option("--graphics", "NAME", GRAPHICS_HELP)] = "auto",
    no_braille: Annotated[
        bool, option("--no-braille", "", "For a font without braille dots")
    ] = False,
    new: Annotated[
        str | None, option("--new", "FILE", "Write a lesson to start from", TEACHER)
    ] = None,
    check: Annotated[
        bool, option("--check", "", "List the lesson's mistakes and unfair questions", TEACHER)
    ] = False,
    handout: Annotated[
        str | None, option("--handout", "FILE.html", "Write the lesson as a worksheet", TEACHER)
    ] = None,
    key: Annotated[bool, option("--key", "", "Add the answers to the worksheet", TEACHER)] = False,
    gather: Annotated[
        str | None, option("--gather", "FOLDER", "Make one table of students' records", TEACHER)
    ] = None,
    out: Annotated[
        str | None, option("--out", "FILE.csv", "Save that table, for a spreadsheet", TEACHER)
    ] = None,
    force: Annotated[bool, option("--force", "", "Replace a FILE that exists", TEACHER)] = False,
) -> None:
    """Take a short course: predict, run, explain."""
    from batui.cli import teaching

    tasks = {"clear": clear, "new": new, "check": check, "handout": handout, "gather": gather}
    others = {"lesson": lesson, "step": step, "seed": seed, "key": key, "out": out, "force": force}
    given = [name for name, value in (tasks | others).items() if value not in (None, False)]
    _require_one_task(given)
    chosen_seed = SEED.read(seed)
    look = read_look(theme, graphics, no_braille)
    if new is not None:
        teaching.new(new, force)
    elif gather is not None:
        teaching.gather(gather, out, force)
    elif clear:
        _clear(lesson)
    elif check:
        teaching.check(_require_lesson(lesson, "check", "mine.toml --check"), chosen_seed)
    elif handout is not None:
        wanted = _require_lesson(lesson, "handout", "origin --handout sheet.html")
        teaching.handout(wanted, handout, chosen_seed, key=key, force=force)
    else:
        if step is not None:
            _require_lesson(lesson, "step", "origin --step 3")
        _take(lesson, step, chosen_seed, look)


def _require_one_task(given: list[str]) -> None:
    task = next((name for name in given if name in _GOES_WITH), "")
    for name in given:
        if name == task or name in _GOES_WITH[task]:
            continue
        if name == "lesson":
            raise InputError(task, "takes no lesson. Put a path with spaces between quotes.")
        if task:
            raise InputError(name, f"does not go with --{task}.")
        owners = " or ".join(f"--{each}" for each in _GOES_WITH if name in _GOES_WITH[each])
        raise InputError(name, f"needs {owners}.")


def _require_lesson(lesson: str | None, name: str, example: str) -> str:
    if lesson is None:
        raise InputError(name, f"needs a lesson, as in: batui learn {example}")
    return lesson


def _clear(wanted: str | None) -> None:
    from batui.learn.lesson_file.lesson_list import LessonList
    from batui.learn.student.progress import Progress
    from batui.learn.student.storage import FileStorage

    lessons = LessonList()
    storage = FileStorage()
    lesson = None if wanted is None else lessons.by_name[lessons.find(wanted)]
    warnings: list[str] = []
    progress = Progress(storage, warnings.append)
    progress.clear(lesson)
    if not progress.is_kept:
        raise Failure(f"nothing was cleared. {warnings[-1]}")
    cleared = repr(lesson.title) if lesson else "all progress"
    print(f"Cleared {cleared} in {storage}", file=sys.stderr)


def _take(wanted: str | None, step: str | None, seed: int | None, look: dict[str, Any]) -> None:
    from batui.learn.lesson_file.lesson_list import LessonList
    from batui.learn.student.listing import listing
    from batui.learn.student.progress import Progress
    from batui.learn.student.storage import FileStorage

    lessons = LessonList()
    name = None if wanted is None else lessons.find(wanted)
    index = None
    if name and step is not None:
        index = whole("step", parse_whole("step", step), 1, len(lessons.by_name[name].steps)) - 1
    if has_terminal():
        from batui.app import LiveApp
        from batui.learn.screens.course import Course
        from batui.live.instrument import Instrument
        from batui.live.setup import Setup

        app = LiveApp(Instrument(Setup.of(seed=seed)), **look)
        app.course = Course(app, app.dashboard, lessons, FileStorage(), seed)
        app.opening = partial(app.course.open, name, index) if name else app.course.offer
        show(app)
    elif name is None:
        progress = Progress(FileStorage(), lambda warning: print(warning, file=sys.stderr))
        progress.load()
        for each, (title, answered) in listing(lessons.by_name, progress).items():
            print(f"{each:<11}{title:<50}{answered:>16}".rstrip())
    else:
        raise Failure("a lesson needs a terminal. To run its experiments without one, add --check.")
