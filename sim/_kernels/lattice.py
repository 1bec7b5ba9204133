"""What the kernels ask of a lattice. `Line`, `Plane` and `Sparse` each provide it."""

from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from sim._kernels.lanes import Lanes
from sim._kernels.streams import Stream

Segment = tuple[Lanes, Lanes]  # the signs and the axes of 64 jumps, unless the lattice keeps them


class HasVisits(Protocol):
    @property
    def visits(self) -> Lanes: ...


Agent = TypeVar("Agent", bound=HasVisits)  # each lattice has its own record of where the agent is


class Lattice(Protocol[Agent]):
    """The bits of one run, or of a run in each lane. A corrupted bit is 1."""

    def lanes(self) -> Lanes: ...  # the number of each lane, or just 0
    def begin(self, corrupted: int) -> Agent: ...  # clean every bit, and set the origin's
    def has_room(self, agent: Agent) -> bool: ...  # for one more segment
    def draw_segment(self, stream: Stream) -> tuple[Stream, Segment]: ...
    def jump(
        self, agent: Agent, path: Segment, coins: Lanes, first: Lanes, n: Lanes, count_visits: bool
    ) -> Agent:
        """Make `n` jumps of the path, from its jump `first` on, and flip where `coins` has a 1."""

    def corrupted(self, agent: Agent) -> Lanes: ...
    def bit_on_axis(self, x: int) -> Lanes: ...
    def bit_under(self, agent: Agent) -> Lanes: ...
    def squared_distance(self, agent: Agent) -> Lanes: ...
    def extent(self) -> tuple[int, int]:
        """Sites of the first axis between which `bit_on_axis` works, and outside which it is 0."""

    # Only `Copies` calls these two, so they add nothing to a kernel that tallies. Coordinates are
    # the model's: the origin is 0, and on a ring they run from 0 to its width - 1.
    def coordinate(self, agent: Agent, axis: int) -> Lanes: ...
    def list_corrupted(self, lane: int, sites: NDArray[np.int32], at: int) -> None:
        """Write one lane's corrupted sites, in any order, to `sites[axis, at:]`, which has room."""
