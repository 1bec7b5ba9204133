"""`batui` without `--batch`: open the live screen."""

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import typer

from batui.errors import Failure
from batui.live.interpreter import favour_the_screen, without_collections
from batui.text import spelling

if TYPE_CHECKING:
    from batui.app import LiveApp


def launch(values: Mapping[str, Any], look: Mapping[str, Any], **shown: Any) -> None:
    """`look` holds the arguments of `LiveApp`, and `shown` those of `Instrument`."""
    with without_collections():
        from batui.app import LiveApp
        from batui.live.instrument import Instrument
        from batui.live.setup import Setup

    instrument = Instrument(Setup.of(**values), **shown)
    if not has_terminal():
        raise Failure("the live screen needs a terminal. For numbers without one, add --batch.")
    show(LiveApp(instrument, **look))


def has_terminal() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())


def show(app: "LiveApp") -> None:
    from batui.live import saving
    from sim.internal import prepare_all

    favour_the_screen()
    prepare_all()
    if sys.platform != "win32":
        from batui.live.terminal.driver import TerminalDriver

        app.driver_class = TerminalDriver
    spelling.use(spelling.IN_PLACE)
    app.run()
    spelling.use(spelling.IN_WORDS)
    for words in saving.finish():
        print(words, file=sys.stderr)
    raise typer.Exit(1 if app.return_code is None else app.return_code)  # a crash sets none
