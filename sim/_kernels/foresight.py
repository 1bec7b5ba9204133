"""Runs that will visit more sites than a coded lattice can hold, told without making them.

To find that out by running takes 2 GB and many seconds. Only a walk in three or more dimensions can
go so far, since there most jumps reach a new site. Whatever is not told here is refused later.
"""

from dataclasses import replace

from sim._kernels.choice import LARGEST_MEMORY
from sim.declarations import CodeLayout, Experiment

NEW_SITES_PER_JUMP = 0.6  # at least: by Pólya's theorem it is 0.659 in 3D, and more above
LONG_RING = 1_000  # three axes as long as this leave nearly every jump of such a walk unhindered
TRIAL_JUMPS = LARGEST_MEMORY // 16
COMPACT_WORD = 16  # the most sites from one symbol of a word to the next


def visits_too_many(experiment: Experiment) -> bool:
    """Whether a run would, if it went on to its last step and never forgot a site."""
    model = experiment.model
    long_rings = [ring for ring in model.rings if ring and ring >= LONG_RING]
    jumps = model.p * experiment.steps * model.agents
    is_free_in_space = model.bias == 0 and len(long_rings) >= 3
    return is_free_in_space and NEW_SITES_PER_JUMP * jumps > 1.25 * LARGEST_MEMORY


def easier_trial(experiment: Experiment) -> Experiment | None:
    """A short experiment with a code of half the strength, if its outcome can tell.

    The worst word of a walk in space gets worse only as the logarithm of the time. So if the data
    outlasts this trial, then under the real code it outlasts the lattice's room. That does not hold
    for words so spread out that the trial is too short to span one.
    """
    model = experiment.model
    layout = CodeLayout.of(model)
    assert layout
    is_compact = layout.interleave * layout.bits <= COMPACT_WORD
    if model.scrub or layout.corrects == 0 or not is_compact or not visits_too_many(experiment):
        return None
    weaker = replace(model, code=f"{layout.symbols}x{layout.bits}/{layout.corrects // 2}")
    return Experiment(weaker, times=round(TRIAL_JUMPS / (model.p * model.agents)))
