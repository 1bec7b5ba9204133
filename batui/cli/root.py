"""`batui` and `batui --batch`: one experiment, with a screen or without."""

import time
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import batui
from batui.cli.options import FORMAT_HELP, option, pop_whole, with_experiment

Theme = StrEnum("Theme", "dark light")

LIVE, BATCH = "Live screen", "Batch"
LIVE_ONLY = ("run", "message", "theme", "no_braille")
BATCH_ONLY = (
    *("format", "out", "resume", "force", "time_limit"),
    *("sweep", "shard", "scheduler", "quiet"),
)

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
    workers: Annotated[str | None, option("--workers", "N", "Threads (one for each CPU)")] = None,
    run: Annotated[str | None, option("--run", "K", "Begin with run K of the seed", LIVE)] = None,
    message: Annotated[
        str | None, option("--message", "TEXT", "Lay a text on the lattice, to be garbled", LIVE)
    ] = None,
    theme: Annotated[str | None, option("--theme", "NAME", "dark or light", LIVE)] = None,
    no_braille: Annotated[
        bool, option("--no-braille", "", "For a font without braille dots", LIVE)
    ] = False,
    format: Annotated[str | None, option("--format", "NAME", FORMAT_HELP, BATCH)] = None,
    out: Annotated[
        str | None, option("--out", "FILE", "Save JSON as it goes; a sweep fills a folder", BATCH)
    ] = None,
    resume: Annotated[bool, option("--resume", "", "Continue or extend FILE", BATCH)] = False,
    force: Annotated[bool, option("--force", "", "Replace FILE", BATCH)] = False,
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
        return
    texts |= {"run": run, "workers": workers}
    seed, runs, first, threads = (pop_whole(texts, n) for n in ("seed", "runs", "run", "workers"))
    if not batch:
        theme = None if theme is None else read_theme(theme)
        from batui.cli.live import launch

        launch(
            texts,
            seed=seed,
            runs=runs,
            run=first,
            workers=threads,
            message=message,
            theme=theme,
            braille=not no_braille,
        )
        return

    from batui.batch.job import Job
    from batui.batch.output import read_format
    from batui.batch.runner import run_job
    from batui.batch.shards import read_shard
    from batui.batch.sweep import read_points
    from batui.numerals import parse_seconds
    from batui.parsing import DEFAULT_RUNS

    job = Job(
        arguments=context.obj,
        points=read_points(texts, sweep or []),
        runs=runs or DEFAULT_RUNS,
        seed=seed,
        workers=threads,
        format=read_format(format),
        out=None if out is None else Path(out).expanduser(),
        resume=resume,
        force=force,
        deadline=None if time_limit is None else began + parse_seconds("time_limit", time_limit),
        shard=None if shard is None else read_shard(shard),
        scheduler=scheduler,
        quiet=quiet,
    )
    raise typer.Exit(run_job(job))


def _refuse_misplaced(context: typer.Context, batch: bool) -> None:
    """An option that would have no effect is a mistake, and the user should hear of it."""
    for parameter in context.command.params:
        name, spelt = parameter.name or "", parameter.opts[0]
        value = context.params.get(name)
        if value in (None, False, (), []):
            continue
        if command := context.invoked_subcommand:
            problem = f"cannot come before {command}. Its options follow it: batui {command} --help"
        elif batch and name in LIVE_ONLY:
            problem = "belongs to the live screen. Leave it out, or leave out --batch."
        elif not batch and name in BATCH_ONLY:
            problem = "belongs to batch mode. Add --batch."
        elif name != "message" and isinstance(value, str) and value.strip()[:2] in ("", "--"):
            problem = f"needs a value, not {value!r}. Is a shell variable empty?"
        else:
            continue
        from sim import InputError

        raise InputError(spelt.removeprefix("--"), problem)


def read_theme(text: str) -> str:
    from sim._checks import choice

    return choice("theme", text, Theme).value
