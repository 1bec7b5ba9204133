"""Which kernel runs an experiment. Choosing needs no numba, so it is known before any compiling."""

import math
from enum import StrEnum, auto

from sim.declarations import CodeLayout, Experiment, Model, require_handled

HANDLED_BY_SEGMENT = {"dim", "p", "q", "start", "width", "repair", "agents", "size"}
HANDLED_BY_SEGMENT |= {"code", "interleave"}  # which change no bit; `until_loss` follows the words
HANDLED_BY_TURN = {*HANDLED_BY_SEGMENT, "bias", "scrub"}
LARGEST_MEMORY = 2**24  # sites that one run can visit in a `CodedLattice`, at about 100 bytes each
GRID_MARGIN = 66  # sites beyond where an agent was last noted: a segment, and a look further
WIDEST_NARROW_STRIP = 21  # so that 3 moves along it span no more than 64 bits
_WIDEST_PLANE = 6_001  # the reach at which eight planes take 150 MB
_LARGEST_GRID = 2**25  # bytes, of which a run touches only a few hundredths


class Kernel(StrEnum):
    """The pieces of code that are compiled, each by itself."""

    PLANE = auto()  # `by_segment`, on each lattice
    LINE = auto()
    SPARSE = auto()
    NARROW_STRIP = auto()
    WIDE_STRIP = auto()  # on the lattice of the plane
    VAST_PLANE = auto()  # never in lanes, which would take too much memory
    GRID = auto()
    GRID_BY_TURN = auto()  # `by_turn`
    SPARSE_BY_TURN = auto()
    HISTORY = auto()  # `by_turn`, to record one run
    LIFETIME = auto()  # `until_loss`
    MEMORY = auto()  # `by_turn` on the lattice of a code, and `until_loss` for its survival
    MEMORY_HISTORY = auto()


def likely_reach(experiment: Experiment) -> int:
    """Six standard deviations of a coordinate at the last step."""
    return (
        math.ceil(6 * math.sqrt(experiment.model.p * experiment.steps / experiment.model.dim)) + 1
    )


def kernel_for(experiment: Experiment, reach: int | None = None) -> Kernel:
    """The quickest one, for agents that stay within `reach` sites of the origin."""
    model = experiment.model
    require_kernel(model)
    if experiment.ends_at_loss:
        return Kernel.LIFETIME
    words = CodeLayout.of(model)
    if words and (
        model.scrub or min(words.sites, experiment.steps * model.agents) < LARGEST_MEMORY
    ):
        return Kernel.MEMORY
    reach = reach or likely_reach(experiment)
    size = math.prod(grid_shape(model, reach))
    fits_grid = (model.dim <= 2 or model.width) and not model.size and size <= _LARGEST_GRID
    has_repair = model.repair is not None
    # Which of two agents came first matters only if a repair is not just a flip.
    if not model.changed.keys() <= HANDLED_BY_SEGMENT or (has_repair and model.agents > 1):
        return Kernel.GRID_BY_TURN if fits_grid else Kernel.SPARSE_BY_TURN
    if model.size:
        return Kernel.SPARSE
    if model.dim == 1 and not has_repair:
        return Kernel.LINE
    if model.dim == 2 and not has_repair:
        if not model.width:
            return Kernel.PLANE if reach <= _WIDEST_PLANE else Kernel.VAST_PLANE
        return Kernel.NARROW_STRIP if model.width <= WIDEST_NARROW_STRIP else Kernel.WIDE_STRIP
    return Kernel.GRID if fits_grid and not model.width else Kernel.SPARSE


def history_kernel(model: Model) -> Kernel:
    return Kernel.MEMORY_HISTORY if model.code else Kernel.HISTORY


def grid_shape(model: Model, reach: int) -> list[int]:
    """The sites along each axis of a `Grid`. A ring's are rounded up to a power of two."""
    side = 2 * (reach + GRID_MARGIN) + 1
    across = 1 << (model.width - 1).bit_length() if model.width else side
    return [side, *[across] * (model.dim - 1)]


def require_kernel(model: Model) -> None:
    require_handled(model, HANDLED_BY_TURN, "the engine")
