"""What a figure says of the ensembles behind it: their model, their runs and their theory."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from batui.analysis.compared import ComparedEstimate
from batui.analysis.comparison import ComparedResult
from batui.figures.description import Figure, Role
from batui.text.memory import edge_note
from batui.text.notation import counted, limit_name, model_words, run_noun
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
    noun = run_noun(all(each.result.experiment.rare for each in ensembles))
    return replace(figure, series=tuple(series), ensemble=ensemble_words(models, runs, noun))


def ensemble_words(models: list[Model], runs: list[int], noun: str = "run") -> str:
    """Such as "1D, p = 1, q = 0.5, 2,000 runs". Of several ensembles, what they all share."""
    described = [model_words(model) for model in models]  # each begins with its lattice
    lattices = _lattices([words[0] for words in described])
    shared = [word for word in described[0][1:] if all(word in words for words in described)]
    count = counted(max(runs), noun)
    if min(runs) < max(runs):
        count = f"{min(runs):,} to {count}"
    if len(models) > 1:
        count += " each"
    return ", ".join([lattices, *map(_as_equation, shared), count])


def _lattices(names: list[str]) -> str:
    """Such as "1D", "1D and 2D" or "ring of 8 to 64 and 1D"."""
    by_form = defaultdict(list)  # a ring and a line are not the two ends of one range
    for name in names:
        by_form[re.sub(r"[\d,]+", "", name)].append(name)
    return " and ".join(map(_range_of, by_form.values()))


def _range_of(names: list[str]) -> str:
    first, *others = dict.fromkeys(names)
    if not others:
        return first
    all_but_last_word = first.rpartition(" ")[0] + " "
    last = others[-1].removeprefix(all_but_last_word)
    return f"{first} and {last}" if len(others) == 1 else f"{first} to {last}"


def _as_equation(words: str) -> str:
    """Turn "q 0.5" into "q = 0.5". Anything but a name and a number stays as it is."""
    return re.sub(r"^(\w+) (-?[\d.]+(e-?\d+)?)$", r"\1 = \2", words)


def origin_note(ensembles: Sequence[ComparedResult]) -> str:
    """For a figure of lifetimes that may owe something to the default origin."""
    experiments = [each.result.experiment for each in ensembles]
    return edge_note([each.model for each in experiments if not each.rare])


def zigzag_note(model: Model, spin: ComparedEstimate) -> str:
    """Why the spin under the agent goes up and down, if its exact curve visibly does."""
    stays_corrupted = model.start == "paper" and model.q <= 0.5 and not model.scrub
    rises = (np.diff(spin.exact[spin.t > 0]) > 0.02).any()
    return ZIGZAG if stays_corrupted and rises else ""
