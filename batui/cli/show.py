"""`batui show`: print a result file, and draw its figures."""

from typing import Annotated

import typer

from batui.cli.options import FORMAT_HELP, option
from batui.text import shell


def show(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A result, or a sweep's folder")],
    format: Annotated[str | None, option("--format", "NAME", FORMAT_HELP)] = None,
    figures: Annotated[
        str | None, option("--figures", "DIR", "Draw the figures into DIR, as PDF and PNG")
    ] = None,
) -> None:
    """Print a result file or a sweep, also while it is being written."""
    from batui.batch.output import read_format
    from batui.batch.showing import show_file

    folder = None if figures is None else shell.read_path(figures)
    show_file(shell.read_path(file), read_format(format), folder)
