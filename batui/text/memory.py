"""A coded memory, in words."""

from collections.abc import Sequence

from batui.text.commands import Spelling
from batui.text.notation import counted
from sim.declarations import RANDOM, CodeLayout, Model


def layout_words(model: Model) -> str:
    """How many words the memory holds, and how near two symbols of a word can be."""
    layout = CodeLayout.of(model)
    if layout is None:
        return ""
    unused, distance = layout.sites - layout.data_sites, layout.least_distance
    text = f"The memory holds {counted(layout.count, 'word')}"
    text += f", and {counted(unused, 'bit')} without data." if unused else "."
    if distance is None:
        return text
    return f"{text} The least distance within a word is {distance:,}."


def starts_at_an_edge(model: Model) -> bool:
    """Whether the agent starts on site 0, and another start could give another lifetime."""
    layout = CodeLayout.of(model)
    if layout is None or "origin" in model.changed:
        return False
    if layout.data_sites < layout.sites:
        return True
    # A group of one-bit symbols that goes once round the memory has no first site.
    row = layout.shape[0]
    goes_round = layout.group_sites in (row, layout.sites) and row % layout.interleave == 0
    return layout.corrects > 0 and not (goes_round and layout.bits == 1)


def edge_note(models: Sequence[Model], spelling: Spelling | None = None) -> str:
    """A line for lifetimes that all rest on the default origin. Empty if that does not matter.

    A figure has no `spelling`, since it serves the command and Python alike.
    """
    if any("origin" in model.changed for model in models):
        return ""
    if not any(map(starts_at_an_edge, models)):
        return ""
    remedy = spelling.of(origin=RANDOM) if spelling else f"origin {RANDOM}"
    return f"Starting at the edge of a word can change the lifetime: try {remedy}."


def warnings_on(model: Model) -> list[str]:
    """Sentences on a memory that may not be what its user thinks."""
    return [text for text in (code_warning(model), distance_warning(model)) if text]


def code_warning(model: Model) -> str:
    """Books name a code by its length and its data, (72, 64), which is easily typed as 72/64."""
    layout = CodeLayout.of(model)
    if not layout or 2 * layout.corrects < layout.symbols:
        return ""
    return (
        f"No real code corrects {layout.corrects:,} of {layout.symbols:,} symbols. "
        "In N/E, E counts the errors that can be corrected, and not the data: "
        "the Hamming code (72, 64) is 72/1."
    )


def distance_warning(model: Model) -> str:
    """Empty unless a word's symbols are nearer than the interleave would put them along a row."""
    layout = CodeLayout.of(model)
    distance = layout and layout.least_distance
    if not (layout and distance):
        return ""
    along_a_row = (layout.interleave - 1) * layout.bits + 1
    if distance >= along_a_row:
        return ""
    return (
        f"Despite the interleave of {layout.interleave:,}, two symbols of one word are only "
        f"{counted(distance, 'jump')} apart, not {along_a_row:,}, because a group of words "
        f"({layout.group_sites:,} bits) spans rows of {model.size:,}."
    )
