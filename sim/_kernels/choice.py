"""What each kernel can do, and which one runs an experiment.

Choosing needs no numba, so the choice is known before any compiling. That is why the table gives
loops and lattices by name.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum, auto
from typing import NamedTuple

from sim.declarations import CodeLayout, Experiment, Model, Observable, require_handled

LARGEST_MEMORY = 2**24  # sites that one run can visit in a `CodedLattice`, at about 100 bytes each
GRID_MARGIN = 98  # sites beyond where an agent was last noted: a segment, and a view further
_WIDEST_NARROW_STRIP = 21  # so that 3 moves along it span no more than 64 bits
_WIDEST_PLANE = 6_001  # the reach at which eight planes take 150 MB
_LARGEST_GRID = 2**25  # bytes, of which a run touches only a few hundredths
_FIRST_TILES = 3_900  # of a sparse lattice
_FIRST_SITES = 2**17  # of a coded lattice


class Kernel(StrEnum):
    """The pieces of code that are compiled separately. A screen prepares them in this order."""

    PLANE = auto()
    LINE = auto()
    SPARSE = auto()
    NARROW_STRIP = auto()
    TORUS = auto()
    RING = auto()
    VAST_PLANE = auto()
    GRID = auto()
    GRID_BY_TURN = auto()
    SPARSE_BY_TURN = auto()
    HISTORY = auto()
    LIFETIME = auto()
    MEMORY = auto()
    MEMORY_HISTORY = auto()
    PLANE_COPIES = auto()
    LINE_COPIES = auto()
    SPARSE_COPIES = auto()
    RING_COPIES = auto()
    TORUS_COPIES = auto()
    RARE_DAMAGE = auto()
    RARE_LIFETIME = auto()
    RARE_DEFICIT = auto()


# To copy out states, a kernel is compiled a second time. For these that is done in advance, since
# the mean on the screen uses them. Each shares the row of `KERNELS` that its original has.
COPYING = {
    Kernel.PLANE: Kernel.PLANE_COPIES,
    Kernel.LINE: Kernel.LINE_COPIES,
    Kernel.SPARSE: Kernel.SPARSE_COPIES,
    Kernel.RING: Kernel.RING_COPIES,
    Kernel.TORUS: Kernel.TORUS_COPIES,
}
# The kernel of each observable in a rare experiment.
RARE_KERNELS = {
    Observable.DAMAGE: Kernel.RARE_DAMAGE,
    Observable.SURVIVAL: Kernel.RARE_LIFETIME,
    Observable.DEFICIT: Kernel.RARE_DEFICIT,
}


class Loop(StrEnum):
    """The functions of `sim._kernels.loops`, and then those of `sim._kernels.rare`."""

    BY_SEGMENT = "tally_by_segment"
    BY_TURN = "tally_by_turn"
    UNTIL_LOSS = "find_lifetimes"
    RECORD = "record_run"
    SPLIT = "split_walks"
    DRIFT = "drift_walks"


class Walk(NamedTuple):
    """What a kernel is asked to simulate."""

    model: Model
    steps: int
    reach: int  # the agents stay within so many sites of the origin

    @classmethod
    def of(cls, model: Model, steps: int, reach: int | None = None) -> "Walk":
        """By default, the reach is six standard deviations of a coordinate at the last step."""
        likely_reach = math.ceil(6 * math.sqrt(model.p * steps / model.dim)) + 1
        return cls(model, steps, reach or likely_reach)

    @property
    def turns(self) -> int:
        return self.steps * self.model.agents


@dataclass(frozen=True, kw_only=True)
class Abilities:
    """A row of `KERNELS`.

    A lattice is named by the function of `sim._kernels.lattices` that makes it from a model and a
    *room*. That is a reach for a dense lattice, a number of tiles for a sparse one or a torus, and
    a number of sites for a coded one. For `Loop.RECORD`, the function also takes the number of
    turns. The walks of a rare experiment hold their own bits, and have no lattice.
    """

    handles: set[str]  # the parameters of the model that may differ from their defaults
    suits: Callable[[Walk], bool] = lambda walk: True  # any further condition
    loop: Loop
    lattice: str = ""
    lattice_in_lanes: str | None = None  # its form for eight runs at once, if it has one
    first_room: Callable[[Walk], int] = lambda walk: 0  # which is doubled until the runs fit
    sample: Experiment  # a small job that needs this kernel, and is run to compile it


def grid_shape(model: Model, reach: int) -> list[int]:
    """The sites along each axis of a `Grid`. A ring's are rounded up to a power of two."""
    side = 2 * (reach + GRID_MARGIN) + 1
    across = 1 << (model.width - 1).bit_length() if model.width else side
    return [side, *[across] * (model.dim - 1)]


def _fits_grid(walk: Walk) -> bool:
    """A grid has at most two axes that are not rings."""
    sites = math.prod(grid_shape(walk.model, walk.reach))
    return walk.model.travel_axes <= 2 and sites <= _LARGEST_GRID


def _is_narrow_strip(walk: Walk) -> bool:
    model = walk.model
    return model.dim == 2 and model.width is not None and model.width <= _WIDEST_NARROW_STRIP


def _needs_no_turns(walk: Walk) -> bool:
    """Which of two agents came first matters only if a repair is not just a flip."""
    return walk.model.agents == 1 or walk.model.repair is None


def _suits_coded_lattice(walk: Walk) -> bool:
    """Without scrubs a code changes no bit, so a walk that is too large can use another lattice."""
    layout = CodeLayout.of(walk.model)
    if layout is None:
        return False
    return walk.model.scrub is not None or min(layout.sites, walk.turns) < LARGEST_MEMORY


def _tiles_for_torus(walk: Walk) -> int:
    """A long run should not have to start again. It finds a new tile once in about 300 jumps."""
    sites = math.prod(min(ring or walk.reach, walk.reach) for ring in walk.model.rings)
    return max(_FIRST_TILES, min(int(walk.model.p * walk.turns) // 256, sites // 64))


def _sites_for_history(walk: Walk) -> int:
    """A site for every turn would be too many, above all where the agent keeps coming back."""
    turns_per_site = 256 if walk.model.travel_axes == 1 else 6
    likely_sites = walk.turns // turns_per_site + 1
    # A short run gets a site for every turn all the same, so that it need not start twice.
    return max(likely_sites, min(walk.turns, 2**13 - 2**8))


_BASICS = {"dim", "p", "q", "start", "agents"}
_VARIANTS = {"width", "repair", "bias"}
_UNSCRUBBED_MEMORY = {"size", "code", "interleave", "origin"}
_MEMORY = _UNSCRUBBED_MEMORY | {"scrub"}

# In order of preference: the quickest come first.
KERNELS = {
    Kernel.LINE: Abilities(
        handles=_BASICS,
        suits=lambda walk: walk.model.dim == 1,
        loop=Loop.BY_SEGMENT,
        lattice="new_line",
        lattice_in_lanes="new_line_in_lanes",
        first_room=lambda walk: walk.reach,
        sample=Experiment(Model(dim=1), steps=1),
    ),
    Kernel.RING: Abilities(
        handles=_BASICS | {"size"},
        suits=lambda walk: walk.model.dim == 1 and walk.model.size is not None,
        loop=Loop.BY_SEGMENT,
        lattice="new_line",
        first_room=lambda walk: walk.reach,
        sample=Experiment(Model(dim=1, size=3), steps=1),
    ),
    Kernel.PLANE: Abilities(
        handles=_BASICS,
        suits=lambda walk: walk.model.dim == 2 and walk.reach <= _WIDEST_PLANE,
        loop=Loop.BY_SEGMENT,
        lattice="new_plane",
        lattice_in_lanes="new_plane_in_lanes",
        first_room=lambda walk: walk.reach,
        sample=Experiment(Model(dim=2), steps=1),
    ),
    Kernel.VAST_PLANE: Abilities(
        handles=_BASICS,
        suits=lambda walk: walk.model.dim == 2,
        loop=Loop.BY_SEGMENT,
        lattice="new_plane",
        first_room=lambda walk: walk.reach,
        sample=Experiment(Model(dim=2), steps=2_100_000),
    ),
    Kernel.NARROW_STRIP: Abilities(
        handles=_BASICS | {"width"},
        suits=_is_narrow_strip,
        loop=Loop.BY_SEGMENT,
        lattice="new_strip",
        first_room=lambda walk: walk.reach,
        sample=Experiment(Model(width=_WIDEST_NARROW_STRIP), steps=1),
    ),
    Kernel.TORUS: Abilities(
        handles=_BASICS | {"width", "size"},
        suits=lambda walk: walk.model.dim == 2 and walk.model.rings[1] is not None,
        loop=Loop.BY_SEGMENT,
        lattice="new_torus",
        first_room=_tiles_for_torus,
        sample=Experiment(Model(width=_WIDEST_NARROW_STRIP + 1), steps=1),
    ),
    Kernel.GRID: Abilities(
        handles=_BASICS | {"repair"},
        suits=lambda walk: _needs_no_turns(walk) and _fits_grid(walk),
        loop=Loop.BY_SEGMENT,
        lattice="new_grid",
        first_room=lambda walk: walk.reach,
        sample=Experiment(Model(dim=1, repair=0), steps=1),
    ),
    Kernel.MEMORY: Abilities(
        handles=_BASICS | _VARIANTS | _MEMORY,
        suits=_suits_coded_lattice,
        loop=Loop.BY_TURN,
        lattice="new_coded",
        first_room=lambda walk: _FIRST_SITES,
        sample=Experiment(Model(size=3, code="triple"), steps=1, observe="all"),
    ),
    Kernel.SPARSE: Abilities(
        handles=_BASICS | {"width", "repair"} | _UNSCRUBBED_MEMORY,
        suits=_needs_no_turns,
        loop=Loop.BY_SEGMENT,
        lattice="new_sparse",
        first_room=lambda walk: _FIRST_TILES,
        sample=Experiment(Model(dim=3), steps=1),
    ),
    Kernel.GRID_BY_TURN: Abilities(
        handles=_BASICS | _VARIANTS,
        suits=_fits_grid,
        loop=Loop.BY_TURN,
        lattice="new_grid",
        first_room=lambda walk: walk.reach,
        sample=Experiment(Model(dim=1, bias=1), steps=1),
    ),
    Kernel.SPARSE_BY_TURN: Abilities(
        handles=_BASICS | _VARIANTS | _UNSCRUBBED_MEMORY,
        suits=lambda walk: True,
        loop=Loop.BY_TURN,
        lattice="new_steered_sparse",
        first_room=lambda walk: _FIRST_TILES,
        sample=Experiment(Model(dim=3, bias=1), steps=1),
    ),
    Kernel.LIFETIME: Abilities(
        handles=_BASICS | _VARIANTS | _MEMORY,
        suits=lambda walk: True,
        loop=Loop.UNTIL_LOSS,
        lattice="new_coded",
        first_room=lambda walk: _FIRST_SITES,
        sample=Experiment(Model(size=3, code="triple"), steps=1),
    ),
    Kernel.HISTORY: Abilities(
        handles=_BASICS | _VARIANTS | {"size"},
        suits=lambda walk: True,
        loop=Loop.RECORD,
        lattice="new_sparse_for_history",
        first_room=_sites_for_history,
        sample=Experiment(Model(), steps=1),
    ),
    Kernel.MEMORY_HISTORY: Abilities(
        handles=_BASICS | _VARIANTS | _MEMORY,
        suits=lambda walk: walk.model.code is not None,
        loop=Loop.RECORD,
        lattice="new_coded_for_history",
        first_room=_sites_for_history,
        sample=Experiment(Model(size=3, code="triple"), steps=1),
    ),
    Kernel.RARE_DAMAGE: Abilities(
        handles=_BASICS | {"width", "repair"} | _UNSCRUBBED_MEMORY,
        loop=Loop.SPLIT,
        sample=Experiment(Model(), steps=1, rare=True),
    ),
    Kernel.RARE_LIFETIME: Abilities(
        handles={"dim", "p", "q", "width", "repair"} | _MEMORY,
        loop=Loop.SPLIT,
        sample=Experiment(Model(size=3, code="triple", scrub=1), steps=1, rare=True),
    ),
    Kernel.RARE_DEFICIT: Abilities(
        handles={"dim", "p", "q", "start", "width", "repair"},
        loop=Loop.DRIFT,
        sample=Experiment(Model(), steps=1, observe="deficit", rare=True),
    ),
}


def kernel_for(experiment: Experiment, reach: int | None = None) -> Kernel:
    """The quickest one, for agents that stay within `reach` sites of the origin."""
    if experiment.rare:
        return rare_kernel(experiment.model, experiment.observe[0])
    if experiment.ends_at_loss:
        return lifetime_kernel(experiment.model)
    walk = Walk.of(experiment.model, experiment.steps, reach)
    return _choose(walk, Loop.BY_SEGMENT, Loop.BY_TURN)


def lifetime_kernel(model: Model) -> Kernel:
    return _choose(Walk.of(model, model.max_steps), Loop.UNTIL_LOSS)


def rare_kernel(model: Model, observable: Observable) -> Kernel:
    kernel = RARE_KERNELS[observable]
    require_handled(model, KERNELS[kernel].handles, "the engine of rare events")
    return kernel


def history_kernel(model: Model) -> Kernel:
    return _choose(Walk.of(model, model.max_steps), Loop.RECORD)


def _choose(walk: Walk, *loops: Loop) -> Kernel:
    """The first kernel with one of these loops that suits the walk and handles its parameters.

    If none handles them all, the error names a parameter that the nearest one lacks.
    """
    changed = walk.model.changed.keys()
    suitable = [kernel for kernel, row in KERNELS.items() if row.loop in loops and row.suits(walk)]
    best = min(suitable, key=lambda kernel: len(changed - KERNELS[kernel].handles))
    require_handled(walk.model, KERNELS[best].handles, "the engine")
    return best
