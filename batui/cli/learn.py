"""`batui learn`: open the lessons, or check one."""

from typing import Annotated

import typer

from batui.cli.live import has_terminal, show
from batui.cli.options import option, pop_whole
from batui.cli.root import read_theme
from batui.errors import Failure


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
    seed: Annotated[
        str | None, option("--seed", "N", "Makes the runs repeatable (drawn afresh)")
    ] = None,
    theme: Annotated[str, option("--theme", "NAME", "dark or light")] = "dark",
    no_braille: Annotated[
        bool, option("--no-braille", "", "For a font without braille dots")
    ] = False,
) -> None:
    """Take a short course: predict, run, explain."""
    from batui.learn.shelf import Shelf
    from batui.live.instrument import Instrument
    from batui.live.setup import Setup
    from sim import InputError

    setup, theme = Setup.of({}, seed=pop_whole({"seed": seed}, "seed")), read_theme(theme)
    shelf = Shelf()
    name = None if lesson is None else shelf.find(lesson)
    if check:
        if name is None:
            raise InputError("check", "needs a lesson, as in: batui learn mine.toml --check")

        from batui.learn.rehearsal import rehearse

        print(f"{shelf.lessons[name].title}, with seed {setup.seed}")
        doubts = 0
        for holds, line in rehearse(shelf.lessons[name], setup.seed):
            print("✓" if holds else "✗", line, flush=True)
            doubts += not holds
        if doubts:
            raise Failure(f"the simulation does not bear out {doubts} of the answers.")
    elif has_terminal():
        from batui.learn.course import Course
        from batui.live.app import LiveApp

        app = LiveApp(Instrument(setup), theme=theme, braille=not no_braille)
        app.course = Course(app, shelf, name)
        show(app)
    elif name is None:
        for each, words in shelf.listing().items():
            print(f"{each:<11}{words}")
    else:
        raise Failure("a lesson needs a terminal. To run its experiments without one, add --check.")
