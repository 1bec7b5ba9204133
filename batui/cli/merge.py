"""`batui merge`: add up results of one experiment."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from batui.cli.options import option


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

    sources = [Path(file).expanduser() for file in files]
    command = shlex.join(["batui", *context.obj])
    merge_into(Path(out).expanduser(), sources, force=force, command=command)
