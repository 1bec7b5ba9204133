"""`batui merge`: add up results of one experiment."""

from typing import Annotated

import typer

from batui.cli.options import option
from batui.text import shell


def merge(
    context: typer.Context,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE", help="Results, or the folders of sweeps")
    ],
    out: Annotated[str, option("--out", "FILE", "The sum; a folder for sweeps")],
    force: Annotated[bool, option("--force", "", "Replace the sum's file")] = False,
) -> None:
    """Add up shards, or results of different seeds."""
    from batui.batch.merging import merge_into

    sources = shell.read_paths(files)
    command = shell.join(["batui", *context.obj])
    merge_into(shell.read_path(out), sources, force=force, command=command)
