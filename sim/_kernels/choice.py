"""Which kernel runs an experiment. Choosing needs no numba, so it is known before any compiling."""

import math
from enum import StrEnum, auto

from sim.declarations import Experiment, Model, require_handled

HANDLED_BY_SEGMENT = {"dim", "p", "q", "start", "width"}
HANDLED_BY_TURN = {*HANDLED_BY_SEGMENT, "repair", "bias", "agents"}
_WIDEST_PLANE = 1_000  # the standard deviation, in sites, at which the planes take 150 MB


class Kernel(StrEnum):
    """The pieces of code that are compiled, each by itself."""

    PLANE = auto()  # `by_segment`, on each of the three lattices
    LINE = auto()
    SPARSE = auto()
    TURNS = auto()  # `by_turn`, to tally the variants
    HISTORY = auto()  # `by_turn`, to record one run


def spread(experiment: Experiment) -> float:
    """The standard deviation of a coordinate at the last step."""
    return math.sqrt(experiment.model.p * experiment.steps / experiment.model.dim)


def kernel_for(experiment: Experiment) -> Kernel:
    model = experiment.model
    require_kernel(model)
    if not model.changed.keys() <= HANDLED_BY_SEGMENT:
        return Kernel.TURNS
    if model.dim == 1:
        return Kernel.LINE
    is_plane = model.dim == 2 and not model.width and spread(experiment) <= _WIDEST_PLANE
    return Kernel.PLANE if is_plane else Kernel.SPARSE


def require_kernel(model: Model) -> None:
    require_handled(model, HANDLED_BY_TURN, "the engine")
