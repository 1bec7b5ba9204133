"""`batui` and `batui --batch`: one experiment, with a screen or without."""

import time
from typing import Annotated, Any

import typer

import batui
from batui.cli import live
from batui.cli.options import FORMAT_HELP, declared, option, with_experiment
from batui.text import shell
from batui.text.commands import read_inputs
from sim.declarations import RUN, WORKERS, InputError, choice, parse_seconds

LIVE, BATCH = "Live screen", "Batch"
GRAPHICS_HELP = "auto; kitty or sixel for real pixels; cells"

EXAMPLES = """\b
Examples:
  batui -d 1 -q 1/2
  batui --batch -d 1 --steps 1e4 --runs 1e6 --seed 1
  batui --batch --runs 1e9 --out night.json --resume --time-limit 8h
  batui --batch --sweep q=0.1:1:0.1 --format csv > q.csv
"""


def _version(wanted: bool) -> None:
    if wanted:
        print(f"batui {batui.__version__}")
        raise typer.Exit


@with_experiment
def root(
    context: typer.Context,
    texts: dict[str, str | None],
    batch: Annotated[bool, option("--batch", "", "Print the statistics, with no screen")] = False,
    workers: Annotated[str | None, declared(WORKERS)] = None,
    run: Annotated[str | None, declared(RUN, LIVE)] = None,
    message: Annotated[
        str | None, option("--message", "TEXT", "Lay a text on the lattice, to be garbled", LIVE)
    ] = None,
    theme: Annotated[str | None, option("--theme", "NAME", "dark or light", LIVE)] = None,
    graphics: Annotated[str | None, option("--graphics", "NAME", GRAPHICS_HELP, LIVE)] = None,
    no_braille: Annotated[
        bool, option("--no-braille", "", "For a font without braille dots", LIVE)
    ] = False,
    error: Annotated[
        list[str] | None,
        option("--error", "NAME=SIZE", "Stop at corrupted=0.1% or m_agent=1e-4", BATCH),
    ] = None,
    format: Annotated[str | None, option("--format", "NAME", FORMAT_HELP, BATCH)] = None,
    out: Annotated[
        str | None, option("--out", "FILE", "Save JSON as it goes; a sweep fills a folder", BATCH)
    ] = None,
    resume: Annotated[
        bool, option("--resume", "", "Continue or extend the file of --out", BATCH)
    ] = False,
    force: Annotated[bool, option("--force", "", "Replace the file of --out", BATCH)] = False,
    time_limit: Annotated[
        str | None, option("--time-limit", "TIME", "Stop and save after 90s, 10m, 8h, …", BATCH)
    ] = None,
    sweep: Annotated[
        list[str] | None,
        option("--sweep", "NAME=LIST", "q=0.1:1:0.1 or dim=1,2,3; repeat for a grid", BATCH),
    ] = None,
    shard: Annotated[
        str | None, option("--shard", "I/N", "Do share I of N, for a job array", BATCH)
    ] = None,
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", "Run on a Dask cluster", BATCH)
    ] = None,
    quiet: Annotated[bool, option("--quiet", "", "Show no progress", BATCH)] = False,
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_version, is_eager=True, metavar="", help="Show the version"
        ),
    ] = False,
) -> None:
    """Watch a Brownian agent corrupt a lattice of bits, and check the theory of it."""
    began = time.monotonic()
    _refuse_misplaced(context, batch)
    if context.invoked_subcommand:
        return None
    values, threads = read_inputs(texts), WORKERS.read(workers)
    if not batch:
        shown = {"run": RUN.read(run), "message": message, "workers": threads}
        return live.launch(values, read_look(theme, graphics, no_braille), **shown)

    from batui.batch.job import Job
    from batui.batch.output import read_format
    from batui.batch.runner import run_job
    from batui.batch.sweep import read_points
    from batui.running.goal import Goal
    from batui.running.precision import read_errors
    from batui.running.shards import read_shard

    seed, runs = values.pop("seed", None), values.pop("runs", None)
    points = read_points(values, sweep or [])
    share = None if shard is None else read_shard(shard)
    job = Job(
        arguments=context.obj,
        points=points,
        goal=Goal(runs, read_errors(error), share, is_rare=points[0].experiment.rare),
        seed=seed,
        workers=threads,
        format=read_format(format),
        out=None if out is None else shell.read_path(out),
        resume=resume,
        force=force,
        deadline=None if time_limit is None else began + parse_seconds("time_limit", time_limit),
        scheduler=scheduler,
        quiet=quiet,
    )
    raise typer.Exit(run_job(job))


def _refuse_misplaced(context: typer.Context, batch: bool) -> None:
    """An option that would have no effect is a mistake, and the user should hear of it."""
    for parameter in context.command.params:
        name, spelt = parameter.name or "", parameter.opts[0]
        value, panel = context.params.get(name), getattr(parameter, "rich_help_panel", None)
        if value in (None, False, (), []):
            continue
        if command := context.invoked_subcommand:
            problem = f"cannot come before {command}. Its options follow it: batui {command} --help"
        elif batch and panel == LIVE:
            problem = "belongs to the live screen. Leave it out, or leave out --batch."
        elif not batch and panel == BATCH:
            problem = "belongs to batch mode. Add --batch."
        elif name != "message" and isinstance(value, str) and value.strip()[:2] in ("", "--"):
            problem = f"needs a value, not {value!r}. Is a shell variable empty?"
        else:
            continue
        raise InputError(spelt.removeprefix("--"), problem)


def read_look(theme: str | None, graphics: str | None, no_braille: bool) -> dict[str, Any]:
    """The keyword arguments of `LiveApp`."""
    return {
        "theme": choice("theme", theme or "dark", ("dark", "light")),
        "graphics": choice("graphics", graphics or "auto", ("auto", "kitty", "sixel", "cells")),
        "braille": not no_braille,
    }
