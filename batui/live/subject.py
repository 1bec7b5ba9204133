"""What the screen is about: a bare lattice, or a memory with a code."""

from collections.abc import Sequence
from dataclasses import dataclass

from batui.live import keys
from sim import Model


@dataclass(frozen=True, eq=False)
class Subject:
    """What differs between the two, apart from their pictures and their tables."""

    first_plots: Sequence[str]  # one for each panel
    hints: Sequence[tuple[str, str]]  # in the footer
    story: str  # at the top of the help
    first_field: str  # that has the focus in the form
    about_message: str  # where the user is asked for one
    shows_mean_between_runs: bool
    shows_differences: bool  # from the exact values, under each plot


LATTICE = Subject(
    first_plots=("origin", "run", "profile", "visits"),
    hints=keys.HINTS,
    story=(
        "An agent walks at random and flips the bits it leaves. Left: one run. Right: the mean of "
        "many. A clean bit has spin +1, a corrupted one −1. The continuum is the paper's "
        "approximation. λ and the exponent say how fast spin decays. 0.150(7) means 0.150 ± 0.007. "
        "z is simulated minus exact, over the error."
    ),
    first_field="dim",
    about_message="Its bits are laid around the origin. Leave it empty for none.",
    shows_mean_between_runs=True,
    shows_differences=True,
)

MEMORY = Subject(
    first_plots=("survival", "loss", "run", "origin"),
    hints=keys.HINTS_OF_A_MEMORY,
    story=(
        "An agent walks at random and flips the bits it leaves. The bits make up words, and the "
        "code corrects a few errors in each: one more, and the data is lost. Left: one run. Right: "
        "many, beside the same flips scattered at random. 175(3) is 175 ± 3. A scrub rewrites "
        "every word that can still be corrected."
    ),
    first_field="interleave",
    about_message="It is repeated to fill the memory. Leave it empty for the usual text.",
    shows_mean_between_runs=False,  # It goes from one loss straight to the next run.
    shows_differences=False,  # Few of its values are known exactly.
)


def subject_of(model: Model) -> Subject:
    return MEMORY if model.code else LATTICE
