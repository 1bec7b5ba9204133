"""What the loops ask of a lattice."""

from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline
from sim._kernels.primitives.lanes import Lanes, minimum
from sim._kernels.primitives.streams import Die, Stream

Position = TypeVar("Position")  # each lattice has its own way to say where an agent is
NEVER = 2**62  # a time that no run reaches
NO_ROOM = -1  # in the place of a lifetime, where a run could not go on


class Agent(NamedTuple, Generic[Position]):
    """An agent, and what it and all the others have done so far."""

    position: Position
    corrupted: Lanes
    visits: Lanes


class Segment(NamedTuple):
    """The random choices of 64 jumps, with a bit of each word for each jump.

    A jump turns the bit b that it leaves into b XOR its bit of `flips`, unless it has a bit in
    `overwrites`: then b becomes its bit of `flips`. That happens only where repair has a coin of
    its own, and the two coins differ. `Line` and `Plane` never meet it.
    """

    path: tuple[Lanes, Lanes]  # signs and axes, or where the lattice keeps the directions
    flips: Lanes
    overwrites: Lanes


class Walker(NamedTuple, Generic[Position]):
    """An agent that goes by turns, with the random numbers that it has drawn, 64 at a time."""

    position: Position
    hops: int  # a bit for each time step
    flips: int  # a bit for each jump
    repairs: int
    jumps: int  # how many of those are used
    proposals: int  # how many of its `directions` are used
    refusals: int  # from the highest bit down, 1 if the bias refuses a proposal that is at risk
    refusals_used: int  # how many of those are used


class Lattice(Protocol[Position]):
    """The bits of one run, or of a run in each lane. A corrupted bit is 1."""

    def lanes(self) -> Lanes: ...  # the number of each lane, or just 0
    def begin(self, corrupted: int) -> Agent[Position]: ...  # clean all bits, and set the origin's
    def has_room(self, position: Position) -> bool: ...  # for 64 more jumps
    def draw_path(self, stream: Stream, number: int) -> tuple[Stream, tuple[Lanes, Lanes]]:
        """The next 64 directions of the agent with this number."""

    def corrupted(self, agent: Agent[Position]) -> Lanes: ...
    def bit_on_axis(self, x: int) -> Lanes: ...
    def bit_at(self, position: Position) -> Lanes: ...
    def squared_distance(self, position: Position) -> Lanes: ...
    def extent(self) -> tuple[int, int]:
        """Sites of the first axis between which `bit_on_axis` works, and outside which it is 0."""

    # `Copies` needs these two, to hand a run's state to a user's function. Coordinates are
    # the model's: the origin is 0, and on a ring they run from 0 to its length - 1.
    def coordinate(self, position: Position, axis: int) -> Lanes: ...
    def list_corrupted(self, lane: int, sites: NDArray[np.int32], at: int) -> None:
        """Write one lane's corrupted sites, in any order, to `sites[axis, at:]`, which has room."""


class Segmented(Lattice[Position], Protocol[Position]):
    """What `by_segment` needs as well."""

    def can_overwrite(self) -> bool: ...  # see `Segment`
    def jump(
        self, agent: Agent[Position], segment: Segment, first: Lanes, n: Lanes, count_visits: bool
    ) -> Agent[Position]:
        """Make `n` jumps of the segment, from its jump `first` on."""

    def stop(self, agent: Agent[Position]) -> Agent[Position]:
        """Finish whatever `jump` has put off, before a measurement or another agent's jumps."""


class Steppable(Lattice[Position], Protocol[Position]):
    """What `by_turn` needs as well, to move an agent one jump at a time."""

    @property
    def die(self) -> Die: ...
    @property
    def directions(self) -> NDArray[np.uint8]: ...  # [agent, jump], flat: what `draw_path` drew

    def neighbour(self, position: Position, direction: int) -> Position: ...
    def is_origin(self, position: Position) -> int: ...
    def leave(self, position: Position, flips: int, repairs: int) -> int:
        """Flip a clean bit if `flips` is odd, a corrupted one if `repairs` is.

        Returns the change in the number of corrupted bits, which is called the *gain*.
        """

    def steer(
        self, walker: Walker[Position], number: int, jumps: int
    ) -> tuple[Walker[Position], int, int, int]:
        """Make some of these jumps, where the lattice knows a quick way. Returns the walker, the
        jumps that are left, the corrupted bits gained and the visits to the origin.
        """

    def make_room(self, position: Position) -> None:
        """Note that an agent is here, at least once in 64 of its jumps. Then ask `has_room`."""

    def choose_origin(self, seed: int, run: int) -> None:
        """Before `begin`, find the site of a coded memory on which this run starts."""

    def next_scrub(self, t: int) -> int: ...  # after the start, or after the scrub at `t`
    def scrub(self, t: int) -> int: ...  # gives the number of bits cleaned


class Recordable(Steppable[Position], Protocol[Position]):
    """What it takes as well to record a run's history."""

    def claim(self, position: Position) -> int: ...  # a number that no other site has
    def is_unreadable(self) -> bool: ...  # whether a word has more errors than its code corrects


@inline
def sum_of_squares(lattice: Lattice[Position], position: Position, axes: int, ring: int) -> int:
    """The squared distance along the first `axes`. On a `ring`, the shorter way round counts."""
    squares = 0
    for axis in range(axes):
        x = lattice.coordinate(position, axis)
        x = minimum(x, ring - x) if ring else x
        squares += x * x
    return squares
