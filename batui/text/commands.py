"""Parameters from the texts that people type, and back to a command."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Any

from batui.text import shell
from sim.declarations import (
    DEFAULT_RUNS,
    PARAMETERS,
    REPLICAS,
    RUNS,
    SEED,
    Experiment,
    Group,
    all_observables,
    usual_observables,
)

# What the command line and the form ask for, in the order in which they list it.
INPUTS = {p.name: p for g in Group for p in (*PARAMETERS.values(), RUNS, SEED) if p.group is g}


def read_inputs(texts: Mapping[str, str | None]) -> dict[str, Any]:
    """The checked values of the texts that are not None or blank."""
    return {name: INPUTS[name].read(text) for name, text in texts.items() if text and text.strip()}


def as_text(experiment: Experiment) -> dict[str, str]:
    """The parameters that would not be chosen by default."""
    values = experiment.parameters
    usual = Experiment(experiment.model, steps=experiment.steps).parameters
    if experiment.rare:
        usual["observe"] = usual_observables(experiment.model, is_rare=True)
    changed = experiment.model.changed
    texts = {n: text_of(v) for n, v in values.items() if n in (*changed, "steps") or v != usual[n]}
    if experiment.observe == all_observables(experiment.model):
        texts["observe"] = "all"
    # Without it, the length of a run is the latest time given, or else the default.
    given = [t for name in ("times", "snapshots") if name in texts for t in values[name]]
    if experiment.steps == max(given, default=Experiment(experiment.model).steps):
        del texts["steps"]
    return texts


def text_of(value: object) -> str:
    """A parameter's value, in a short form that reads back exactly."""
    if isinstance(value, tuple | list):
        return ",".join(map(text_of, value))
    if isinstance(value, int) and value >= 10_000 and value % 1_000 == 0:
        digits = str(value).rstrip("0")
        return f"{digits}e{len(str(value)) - len(digits)}"
    return "none" if value is None else str(value).removesuffix(".0")


def option_for(parameter: str) -> str:
    """The command line's name for a parameter: --flip for q."""
    declared = INPUTS.get(parameter)
    return declared.options[0] if declared else "--" + parameter.replace("_", "-")


class Spelling(Enum):
    """How advice is written: for the command line, or for Python."""

    COMMAND = auto()
    PYTHON = auto()

    def of(self, **values: object) -> str:
        """Such as `--origin random`, or `origin="random"`."""
        if self is Spelling.COMMAND:
            return " ".join(f"{option_for(name)} {text_of(each)}" for name, each in values.items())
        texts = {n: f'"{v}"' if isinstance(v, str) else text_of(v) for n, v in values.items()}
        return ", ".join(f"{name}={text}" for name, text in texts.items())

    def of_ensemble(self, experiment: Experiment, *, seed: int, runs: int) -> str:
        """The whole command or call. The experiment must have the default measurements."""
        if self is Spelling.COMMAND:
            return batch_command(experiment, seed=seed, runs=runs)
        plan = {"rare": True} if experiment.rare else {"steps": experiment.steps}
        return (
            f"batui.simulate({self.of(**experiment.model.changed, **plan, runs=runs)}, seed={seed})"
        )

    @property
    def lister(self) -> str:
        """What gives every point of a result."""
        return "--format csv" if self is Spelling.COMMAND else "to_dataframe()"


def batch_command(experiment: Experiment, *, seed: int, runs: int) -> str:
    """The shortest shell command that repeats an ensemble."""
    usual_runs = REPLICAS if experiment.rare else DEFAULT_RUNS
    size = [] if runs == usual_runs else ["--runs", text_of(runs)]
    return shell.join(["batui", "--batch", *options_of(experiment), *size, "--seed", str(seed)])


def replay_command(experiment: Experiment, *, seed: int, run: int) -> str:
    """The shell command that shows one run on the live screen."""
    bare = Experiment(experiment.model, steps=experiment.steps)
    return shell.join(["batui", *options_of(bare), "--seed", str(seed), "--run", str(run)])


def options_of(experiment: Experiment) -> list[str]:
    """The fewest command-line words that describe an experiment."""
    return [word for name, text in as_text(experiment).items() for word in words_for(name, text)]


def words_for(name: str, text: str) -> list[str]:
    """The command-line words that give a parameter this value. A switch stands alone."""
    parameter = INPUTS[name]
    if parameter.is_switch:
        return parameter.options if parameter.read(text) else []
    return [parameter.options[-1], text]
