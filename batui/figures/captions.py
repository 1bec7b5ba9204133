"""What a figure says of the ensembles behind it: their model, their runs and their theory."""

import re
from dataclasses import replace

import numpy as np

from batui.analysis.compared import ComparedEstimate
from batui.analysis.comparison import ComparedResult
from batui.figures.description import Figure, Role
from batui.text.notation import counted, limit_name, model_words
from sim import Model

ZIGZAG = "The zigzag is real: at even times the agent is more often on the corrupted origin."


def of_ensemble(figure: Figure, *ensembles: ComparedResult) -> Figure:
    """The figure with the words of `ensemble_words`, and with the right name for its limit."""
    models = [each.result.experiment.model for each in ensembles]
    name = limit_name(models, "long-time limit")
    series = (
        replace(each, label=name) if each.role is Role.CONTINUUM else each for each in figure.series
    )
    runs = [each.result.runs for each in ensembles]
    return replace(figure, series=tuple(series), ensemble=ensemble_words(models, runs))


def ensemble_words(models: list[Model], runs: list[int]) -> str:
    """Such as "1D, p = 1, q = 0.5, 2,000 runs". Of several ensembles, what they all share."""
    first, *others = every = [*map(model_words, models)]
    lattice, *more = dict.fromkeys(words[0] for words in every)
    if more:
        last = more[-1].removeprefix(lattice.rpartition(" ")[0] + " ")  # "ring of 8 to 64"
        lattice += f" to {last}" if more[1:] else f" and {last}"
    shared = [word for word in first[1:] if all(word in other for other in others)]
    words = [re.sub(r"^(\w+) (-?[\d.]+(e-?\d+)?)$", r"\1 = \2", word) for word in shared]
    count = counted(max(runs), "run")
    if min(runs) < max(runs):
        count = f"{min(runs):,} to {count}"
    return ", ".join([lattice, *words, count + " each" * bool(others)])


def zigzag_note(model: Model, spin: ComparedEstimate) -> str:
    """Why the spin under the agent goes up and down, if its exact curve visibly does."""
    stays_corrupted = model.start == "paper" and model.q <= 0.5 and not model.scrub
    return ZIGZAG if stays_corrupted and (np.diff(spin.exact[spin.t > 0]) > 0.02).any() else ""
