"""The options that several commands share. They arrive as texts, which `batui.parsing` reads."""

import functools
import inspect
import re
from collections.abc import Callable, Container, Sequence
from typing import Annotated, Any

import typer

EXPERIMENT, MEASURE, BEYOND = "Experiment", "Measurements", "Beyond the paper"


def option(names: str, metavar: str, about: str, panel: str | None = None) -> Any:
    """An option whose help states its own default. A flag has an empty `metavar`."""
    return typer.Option(
        *names.split(), metavar=metavar, help=about, show_default=False, rich_help_panel=panel
    )


_EXPERIMENT_OPTIONS = {
    "dim": option("--dim -d", "D", "Dimensions, 1 to 6 (2)", EXPERIMENT),
    "p": option("--hop -p", "P", "Probability of a jump (1)", EXPERIMENT),
    "q": option("--flip -q", "Q", "Probability that a jump flips the bit left (1)", EXPERIMENT),
    "start": option("--start", "NAME", "paper: the origin is corrupted; or clean", EXPERIMENT),
    "width": option("--width", "W", "A strip: all axes but one are rings of W sites", EXPERIMENT),
    "steps": option("--steps", "N", "Length of a run (10,000)", EXPERIMENT),
    "runs": option("--runs", "N", "Size of the ensemble (100,000 in batch)", EXPERIMENT),
    "seed": option("--seed", "N", "Makes the runs repeatable (drawn afresh)", EXPERIMENT),
    "observe": option(
        "--observe",
        "LIST",
        "m_origin, m_agent, corrupted (these three in batch), profile, correlation, patch, visits, "
        "autocorrelation, msd; or all",
        MEASURE,
    ),
    "times": option("--times", "LIST", "When to measure, as in 0,10,100 (ten a decade)", MEASURE),
    "snapshots": option("--snapshots", "LIST", "When to take profiles and histograms", MEASURE),
    "patch": option("--patch", "N", "Sites in the patch (21)", MEASURE),
    "repair": option("--repair", "R", "Probability of flipping a corrupted bit back (Q)", BEYOND),
    "bias": option("--bias", "B", "Draw the agent to corrupted bits; below 0, repel (0)", BEYOND),
    "agents": option("--agents", "K", "Agents, moving in turn (1)", BEYOND),
    "wait": option("--wait", "LIST", "The earlier times of the autocorrelation", BEYOND),
}

FORMAT_HELP = "table (the default), csv or json"
_LISTS = ("--observe", "--times", "--snapshots", "--wait", "--sweep")


def rejoin_lists(arguments: Sequence[str], commands: Container[str]) -> list[str]:
    """Undo the shell's cutting of `--times 0, 10, 100` into three arguments."""
    joined: list[str] = []
    in_list = False
    for word in arguments:
        is_option = re.match(r"-[^\d.]", word) is not None
        if in_list and not is_option and word not in commands:
            joined[-1] += f" {word}"
            continue
        follows_option = bool(joined) and joined[-1] in _LISTS
        in_list = follows_option or ("=" in word and word.partition("=")[0] in _LISTS)
        joined.append(word)
    return joined


def with_experiment(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the EXPERIMENT options, in the place of its parameter `texts`.

    `texts` is then a dict from Python names to what was typed, or None. It includes `runs` and
    `seed`, which `batui.parsing.build_experiment` does not take: `pop_whole` removes them.
    """

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        texts = {name: given.pop(name) for name in _EXPERIMENT_OPTIONS}
        command(texts=texts, **given)

    keyword = inspect.Parameter.KEYWORD_ONLY
    shared = [
        inspect.Parameter(name, keyword, default=None, annotation=Annotated[str | None, declared])
        for name, declared in _EXPERIMENT_OPTIONS.items()
    ]
    parameters = []
    for own in inspect.signature(command).parameters.values():
        parameters += shared if own.name == "texts" else [own.replace(kind=keyword)]
    vars(wrapper)["__signature__"] = inspect.Signature(parameters)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def pop_whole(texts: dict[str, str | None], name: str) -> int | None:
    """Remove `runs`, `seed`, `run` or `workers` from the texts, and read it."""
    from batui.numerals import parse_whole
    from sim._checks import whole
    from sim._ensemble import MAX_WORKERS
    from sim._runset import MAX_RUNS, MAX_SEED

    low, high = {
        "runs": (1, MAX_RUNS),
        "seed": (0, MAX_SEED),
        "run": (0, MAX_RUNS - 1),
        "workers": (1, MAX_WORKERS),
    }[name]
    text = texts.pop(name)
    return None if text is None else whole(name, parse_whole(name, text), low, high)
