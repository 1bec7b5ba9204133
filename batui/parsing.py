"""An experiment from the texts that people type, and back."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import asdict, fields
from typing import Any

from batui.numerals import parse_real, parse_whole, split_list
from sim import Experiment, InputError, Model

__all__ = [
    "as_text",
    "batch_command",
    "build_experiment",
    "option_for",
    "parse_real",
    "parse_whole",
    "replay_command",
]

DEFAULT_RUNS = 100_000
MODEL = tuple(field.name for field in fields(Model))


def _times(parameter: str, text: str) -> list[int]:
    return [parse_whole(parameter, item) for item in split_list(parameter, text)]


def _width(parameter: str, text: str) -> int | None:
    return None if text.strip().lower() == "none" else parse_whole(parameter, text)


READERS: Mapping[str, Callable[[str, str], Any]] = {
    "dim": lambda parameter, text: parse_whole(parameter, text.strip().rstrip("dD") or text),
    "p": parse_real,
    "q": parse_real,
    "start": lambda parameter, text: text.strip().lower(),
    "width": _width,
    "repair": parse_real,
    "bias": parse_real,
    "agents": parse_whole,
    "steps": parse_whole,
    "observe": split_list,
    "times": _times,
    "snapshots": _times,
    "patch": parse_whole,
    "wait": _times,
}


def build_experiment(values: Mapping[str, str | None]) -> Experiment:
    """The experiment that texts describe, keyed by Python names. None or blank is the default."""
    for name in values.keys() - READERS.keys():
        raise InputError(name, f"is not a parameter. Choose from {', '.join(READERS)}.")
    given = {
        name: READERS[name](name, text) for name, text in values.items() if text and text.strip()
    }
    model = Model(**{name: given.pop(name) for name in MODEL if name in given})
    return Experiment(model, **given)


def as_text(experiment: Experiment) -> dict[str, str]:
    """The inverse of `build_experiment`, without what it would choose by default."""
    usual = Experiment(experiment.model, steps=experiment.steps)
    defaults = vars(usual) | asdict(Model()) | {"steps": None}
    values = vars(experiment) | asdict(experiment.model)
    texts = {name: text_of(values[name]) for name in READERS if values[name] != defaults[name]}
    if experiment.observe == Experiment(Model(), observe="all").observe:
        texts["observe"] = "all"
    # Without it, the length of a run is the latest time given, or else the default.
    given = [t for name in ("times", "snapshots") if name in texts for t in values[name]]
    if experiment.steps == max(given, default=Experiment(Model()).steps):
        del texts["steps"]
    return texts


def text_of(value: object) -> str:
    """A parameter's value, in a short form that reads back exactly."""
    if isinstance(value, tuple):
        return ",".join(map(text_of, value))
    if isinstance(value, int) and value >= 10_000 and value % 1_000 == 0:
        digits = str(value).rstrip("0")
        return f"{digits}e{len(str(value)) - len(digits)}"
    return "none" if value is None else str(value).removesuffix(".0")


def option_for(parameter: str) -> str:
    """The command line's name for a parameter: --flip for q."""
    return "--" + {"p": "hop", "q": "flip"}.get(parameter, parameter).replace("_", "-")


def batch_command(experiment: Experiment, *, seed: int, runs: int) -> str:
    """The shortest shell command that repeats an ensemble."""
    size = [] if runs == DEFAULT_RUNS else ["--runs", text_of(runs)]
    return shlex.join(["batui", "--batch", *options_of(experiment), *size, "--seed", str(seed)])


def replay_command(experiment: Experiment, *, seed: int, run: int) -> str:
    """The shell command that shows one run on the live screen."""
    walk = Experiment(experiment.model, steps=experiment.steps)
    return shlex.join(["batui", *options_of(walk), "--seed", str(seed), "--run", str(run)])


def options_of(experiment: Experiment) -> list[str]:
    """The fewest command-line words that describe an experiment."""
    short = {"dim": "-d", "p": "-p", "q": "-q"}
    texts = as_text(experiment)
    return [word for name in texts for word in (short.get(name, option_for(name)), texts[name])]
