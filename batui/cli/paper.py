"""`batui paper`: remake the paper's figures, and test its claims."""

from typing import Annotated

from batui.cli.options import declared, option
from batui.errors import Failure
from batui.text import shell
from sim.declarations import SEED, WORKERS, InputError, choice


def paper(
    out: Annotated[
        str, option("--out", "DIR", "Where the report and figures go (paper)")
    ] = "paper",
    effort: Annotated[
        str, option("--effort", "NAME", "quick, two minutes or so (default); or full")
    ] = "quick",
    seed: Annotated[str | None, declared(SEED)] = None,
    workers: Annotated[str | None, declared(WORKERS)] = None,
) -> None:
    """Remake the paper's figures, and test its claims."""
    full = choice("effort", effort, ("quick", "full")) == "full"
    given, threads = SEED.read(seed), WORKERS.read(workers)
    if not out.strip():
        raise InputError("out", "needs the name of a folder")

    from batui.paper import table
    from batui.paper.remake import remake
    from batui.paper.simulator import FULL, QUICK, Simulator
    from batui.running.progress import say
    from sim.internal import fresh_seed

    chosen = Simulator(FULL if full else QUICK, fresh_seed() if given is None else given, threads)
    outcome, report = remake(chosen, shell.read_path(out))
    print(table.as_text(outcome), flush=True)
    say(f"Wrote {report}, with the figures beside it. To repeat: {outcome.command}")
    if failed := outcome.failures:
        raise Failure(f"{failed} of the claims FAILED: the simulation contradicts its theory.")
