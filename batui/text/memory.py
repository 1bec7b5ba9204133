"""A coded memory and its lifetime, in words."""

import math

from batui.text.notation import UNKNOWN, counted, plain, with_error
from sim.declarations import CodeLayout, Model
from sim.internal import Lifetime


def lifetime_words(lifetime: Lifetime, statistic: str = "mean") -> str:
    """The "mean" or the "median" as 175.2(5), or as ≥ 9412(30) where it is only a lower bound."""
    value, least, error = (
        getattr(lifetime, statistic + end) for end in ("", "_at_least", "_error")
    )
    if not lifetime.runs:
        return UNKNOWN
    if statistic == "median" and error > 0:  # a whole number, so it is sure or else off by one
        text = f"{least:.0f}({math.ceil(error)})"
    elif error == 0 and (statistic == "median" or math.isnan(value)):
        text = f"{least:.0f}"
    else:
        text = with_error(least, error)
    return f"≥ {text}" if math.isnan(value) else text


def computed_words(lifetime: float, digits: int = 5) -> str:
    """A lifetime that theory gives. It can be vast, infinite or unknown."""
    if lifetime == math.inf:
        return "for ever"
    return f"{lifetime:.2e}".replace("e+", "e") if lifetime >= 1e9 else plain(lifetime, digits)


def bound_words(lifetime: Lifetime, steps: int, exact_mean: float) -> str:
    """Why a lifetime is only a lower bound, and what to do. Empty if every run lost its data."""
    if not lifetime.survivors:
        return ""
    bounded = "the mean lifetime is only a lower bound"
    if math.isnan(lifetime.median):
        bounded = "the mean and the median lifetime are only lower bounds"
    kept = f"{lifetime.survivors:,} of {counted(lifetime.runs, 'run')} still had the data"
    advice = "By exact theory, none ever loses it" if exact_mean == math.inf else "Take more steps"
    return f"{kept} after {counted(steps, 'step')}, so {bounded}. {advice}."


def layout_words(model: Model) -> str:
    """How many words the memory holds, and how near two symbols of a word can be."""
    words = CodeLayout.of(model)
    if words is None:
        return ""
    unused, distance = words.sites - words.data_sites, words.least_distance
    text = f"The memory holds {counted(words.count, 'word')}"
    text += f", and {counted(unused, 'bit')} without data." if unused else "."
    if distance is None:
        return text
    return f"{text} The least distance between two symbols of one word is {distance:,}."


def warnings_on(model: Model) -> list[str]:
    """Sentences on a memory that may not be what its user thinks."""
    return [text for text in (code_warning(model), distance_warning(model)) if text]


def code_warning(model: Model) -> str:
    """Books name a code by its length and its data, (72, 64), which is easily typed as 72/64."""
    words = CodeLayout.of(model)
    if not words or 2 * words.corrects < words.symbols:
        return ""
    return (
        f"No real code corrects {words.corrects:,} of {words.symbols:,} symbols. In N/E, E counts "
        "the errors that can be corrected, and not the data: the Hamming code (72, 64) is 72/1."
    )


def distance_warning(model: Model) -> str:
    """Empty unless a word's symbols are nearer than the interleave would put them along a row."""
    words = CodeLayout.of(model)
    distance = words and words.least_distance
    if not (words and distance):
        return ""
    along_a_row = (words.interleave - 1) * words.bits + 1
    if distance >= along_a_row:
        return ""
    return (
        f"Despite the interleave of {words.interleave:,}, two symbols of one word are only "
        f"{counted(distance, 'jump')} apart, not {along_a_row:,}, because a group of words "
        f"({words.group_sites:,} bits) spans rows of {model.size:,}."
    )
