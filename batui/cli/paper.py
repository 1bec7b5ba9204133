"""`batui paper`: remake the paper's figures, and test its claims."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from batui.cli.options import option, pop_whole
from batui.errors import Failure

Efforts = StrEnum("Efforts", "quick full")


def paper(
    out: Annotated[
        str, option("--out", "DIR", "Where the report and figures go (paper)")
    ] = "paper",
    effort: Annotated[
        str, option("--effort", "NAME", "quick, a minute or so (default); or full, as in the paper")
    ] = "quick",
    seed: Annotated[
        str | None, option("--seed", "N", "Makes the runs repeatable (drawn afresh)")
    ] = None,
    workers: Annotated[str | None, option("--workers", "N", "Threads (one for each CPU)")] = None,
) -> None:
    """Remake the paper's figures, and test its claims."""
    from sim._checks import InputError, choice
    from sim._ensemble import fresh_seed

    full = choice("effort", effort, Efforts) is Efforts.full
    texts = {"seed": seed, "workers": workers}
    given, threads = pop_whole(texts, "seed"), pop_whole(texts, "workers")
    if not out.strip():
        raise InputError("out", "needs the name of a folder")

    from batui.batch.progress import say
    from batui.paper import lab, table
    from batui.paper.claims import Verdict
    from batui.paper.remake import remake

    chosen = lab.Lab(
        lab.FULL if full else lab.QUICK, fresh_seed() if given is None else given, threads
    )
    outcome, report = remake(chosen, Path(out).expanduser())
    print(table.as_text(outcome), flush=True)
    say(f"Wrote {report}, with the figures beside it. To repeat: {outcome.command}")
    if failed := outcome.verdicts().get(Verdict.FAILED):
        raise Failure(f"{failed} of the claims FAILED: the simulation contradicts its theory.")
