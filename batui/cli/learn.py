"""`batui learn`: open the lessons, or check one."""

from typing import Annotated

import typer

from batui.cli.live import has_terminal, show
from batui.cli.options import declared, option
from batui.cli.root import read_theme
from batui.errors import Failure
from sim.declarations import SEED, InputError


def learn(
    lesson: Annotated[
        str | None,
        typer.Argument(
            metavar="[LESSON | FILE]",
            help="A lesson's name or number, or a file of your own (none: the list)",
            show_default=False,
        ),
    ] = None,
    check: Annotated[
        bool, option("--check", "", "Run its experiments without a screen, and print the answers")
    ] = False,
    seed: Annotated[str | None, declared(SEED)] = None,
    theme: Annotated[str, option("--theme", "NAME", "dark or light")] = "dark",
    no_braille: Annotated[
        bool, option("--no-braille", "", "For a font without braille dots")
    ] = False,
) -> None:
    """Take a short course: predict, run, explain."""
    from batui.learn.lesson_list import LessonList
    from batui.live.instrument import Instrument
    from batui.live.setup import Setup

    setup, theme = Setup.of(seed=SEED.read(seed)), read_theme(theme)
    lessons = LessonList()
    name = None if lesson is None else lessons.find(lesson)
    if check:
        if name is None:
            raise InputError("check", "needs a lesson, as in: batui learn mine.toml --check")

        from batui.learn.checking import check_answers

        print(f"{lessons.by_name[name].title}, with seed {setup.seed}")
        doubts = 0
        for holds, line in check_answers(lessons.by_name[name], setup.seed):
            print("✓" if holds else "✗", line, flush=True)
            doubts += not holds
        if doubts:
            raise Failure(f"the simulation does not bear out {doubts} of the answers.")
    elif has_terminal():
        from batui.app import LiveApp
        from batui.learn.course import Course

        app = LiveApp(Instrument(setup), theme=theme, braille=not no_braille)
        app.course = Course(app, app.dashboard, lessons, name)
        show(app)
    elif name is None:
        for each, words in lessons.listing().items():
            print(f"{each:<11}{words}")
    else:
        raise Failure("a lesson needs a terminal. To run its experiments without one, add --check.")
