"""`batui` without `--batch`: open the live screen."""

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING

import typer

from batui.errors import Failure
from batui.live.interpreter import favour_the_screen

if TYPE_CHECKING:
    from batui.live.app import LiveApp


def launch(
    values: Mapping[str, str | None],
    *,
    seed: int | None,
    runs: int | None,
    run: int | None,
    workers: int | None,
    message: str | None,
    theme: str | None,
    braille: bool,
) -> None:
    from batui.live.instrument import Instrument
    from batui.live.setup import Setup

    setup = Setup.of(values, seed=seed, runs=runs)
    instrument = Instrument(setup, run=run, message=message, workers=workers)
    if not has_terminal():
        raise Failure("the live screen needs a terminal. For numbers without one, add --batch.")

    from batui.live.app import LiveApp

    show(LiveApp(instrument, theme=theme or "dark", braille=braille))


def has_terminal() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())


def show(app: "LiveApp") -> None:
    favour_the_screen()
    app.run()
    raise typer.Exit(app.return_code or 0)
