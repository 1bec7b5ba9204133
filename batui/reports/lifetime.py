"""The answer to "how long does the data last?", and what to run where it is only a bound."""

import math
from typing import NamedTuple

from batui.text.commands import Spelling
from batui.text.notation import counted, round_up, value_words, vast
from sim import Experiment, InputError, Model, Result
from sim.declarations import REPLICAS, Row, shortest_lifetime

AFFORDABLE_STEPS = 10**10  # of all the runs of an advised command: about half a minute on one core
FEWEST_RUNS = 100  # which give the mean to about a tenth
RAREST_SURVIVOR = 0.05  # the chance that some run of an advised command outlasts its steps


class Advice(NamedTuple):
    words: str = ""
    command: str = ""


def answer(mean: Row, steps: int) -> str:
    """The mean lifetime in a sentence, and then that under scattered errors."""
    sentences = [_against_the_agent(mean, steps)]
    if not math.isnan(mean.scattered):
        lasts = "for ever" if mean.scattered == math.inf else _steps(vast(mean.scattered, 4))
        sentences.append(f"With the same flips scattered at random, it would last {lasts}.")
    return " ".join(sentences)


def _against_the_agent(mean: Row, steps: int) -> str:
    if mean.is_unresolved and mean.exact == math.inf:
        return "By exact theory, the data can last for ever."
    if mean.is_unresolved:
        return "The replicas do not tell how long the data lasts."
    if not mean.is_bound:
        return f"The data lasts {_steps(value_words(mean))} on average."
    kept = f"{mean.survivors:,} of {counted(mean.runs, 'run')} still had it"
    kept += f" after {counted(steps, 'step')}"
    if mean.exact == math.inf:
        return f"By exact theory, the data can last for ever: {kept}."
    if math.isfinite(mean.exact):
        exact = f"By exact theory, the data lasts {vast(mean.exact)} steps on average."
        return f"{exact} The simulation gives only a lower bound: {kept}."
    least = f"The data lasts at least {counted(math.floor(mean.value), 'step')} on average."
    return f"{least} That is only a lower bound: {kept}."


def _steps(number: str) -> str:
    return "1 step" if number == "1" else f"{number} steps"


def _suits_rare(model: Model, likely: float) -> bool:
    """Whether a rare experiment would give a mean lifetime of about so many steps."""
    try:
        Experiment(model, rare=True)
    except InputError:
        return False
    return likely >= 2 * shortest_lifetime(model)


def advice(result: Result, mean: Row, spelling: Spelling) -> Advice:
    """How to get the mean, where the runs give only a bound.

    The command is a rare experiment, if that can give it. Otherwise, since a run ends at its loss,
    it takes the most steps that a run can have, and only as many runs as are soon done.
    """
    if not mean.is_bound or mean.exact == math.inf:
        return Advice()
    model = result.experiment.model
    losses = mean.runs - mean.survivors
    likely = mean.exact
    if math.isnan(likely):  # the steps that all the runs took, for each loss
        likely = mean.value * mean.runs / max(losses, 1)
    if _suits_rare(model, likely):
        rare = Experiment(model, rare=True)
        command = spelling.of_ensemble(rare, seed=result.seeds[0], runs=REPLICAS)
        return Advice("The sampler of rare events gives the mean, however long it is:", command)
    is_guess = losses == 0 and math.isnan(mean.exact)  # it may then be far longer
    runs = FEWEST_RUNS
    if not is_guess:
        runs = min(max(runs, round_up(AFFORDABLE_STEPS / likely / model.agents)), mean.runs)
    # Long lifetimes have an exponential law, so the longest of n is about ln n times the mean.
    is_in_reach = likely * math.log(runs / RAREST_SURVIVOR) <= model.max_steps

    limit = f"a run can have at most {model.max_steps:,} steps"
    if result.experiment.steps == model.max_steps:
        return Advice(f"The mean is out of reach, since {limit}.")
    if not is_in_reach:
        words = f"The mean is probably out of reach, since {limit}. This gives the highest bound:"
    elif is_guess:
        words = "More steps give the mean, or else a higher bound:"
    else:
        words = "More steps give the mean:"
    longest = Experiment(model, steps=model.max_steps)
    return Advice(words, spelling.of_ensemble(longest, seed=result.seeds[0], runs=runs))
