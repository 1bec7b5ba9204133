"""One run that can be stepped, rewound and inspected."""

from bisect import bisect
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sim._kernels.choice import history_kernel
from sim._one_run.states import Batch, Layout, State
from sim._plain.history import History
from sim._plain.history import record as record_plainly
from sim._workers.compiling import load, plain_is_quicker
from sim.declarations import RUN, SEED, InputError, Model, whole
from sim.model import JUMPED, STAYED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_TURNS = 10**7  # steps times agents: the whole history is kept in memory


class Run:
    """Run number `index` of the ensemble with this model and seed, at a time `t` that you move.

    The first `steps` steps are recorded at once. The sites that the agents reach are numbered in
    order of discovery, the origin first. `sites`, `spins`, `flips` and `visits` cover those found
    so far, and every other site is clean. No array that a run gives changes when it moves on.

    Args:
        model: a `sim.Model`.
        seed: the seed of the ensemble.
        index: the number of the run within it.
        steps: the length of the run. Times the agents, it can be up to 10⁷.
    """

    def __init__(
        self,
        model: Model,
        *,
        seed: int,
        index: int = 0,
        steps: int = 10_000,
        _plain: Callable[[], bool] | None = None,
    ) -> None:
        self.model = model
        self.seed = SEED.values.check("seed", seed)
        self.index = RUN.values.check("index", index)
        self.steps = whole("steps", steps, 0, MAX_TURNS // model.agents)
        history = record(model, self.seed, self.index, self.steps, _plain)
        self._sites, self._where, self._events, self._scrubs, self._lifetime = history
        self._found = np.maximum.accumulate(self._where.max(axis=1)) + 1
        self._flips = np.zeros(len(self._sites), np.int32)
        self._visits = np.zeros(len(self._sites), np.int32)
        self._flips[0] = model.start == "paper"
        gains = history.gains.sum(axis=1, dtype=np.int32)
        np.subtract.at(gains, self._scrubs[:, 0] - 1, 1)
        self._corrupted = np.cumsum(np.insert(gains, 0, self._flips[0]), dtype=np.int32)
        self._t = 0

    def __repr__(self) -> str:
        return (
            f"<Run {self.index} of seed {self.seed} at t = {self._t:,} of {self.steps:,}, "
            f"with {self.corrupted:,} corrupted: {self.model}>"
        )

    @property
    def t(self) -> int:
        return self._t

    def step(self, steps: int = 1) -> None:
        """Move on in time, or back if `steps` is negative, stopping at either end."""
        self.seek(min(max(self._t + steps, 0), self.steps))

    def seek(self, t: int) -> None:
        """Go to time `t`. The cost is in proportion to the distance."""
        t = whole("t", t, 0, self.steps)
        early, late = sorted((self._t, t))
        left, events = self._where[early:late].ravel(), self._events[early:late].ravel()
        sign = np.int32(1 if t > self._t else -1)
        np.add.at(self._visits, left, sign * (events != STAYED))
        np.add.at(self._flips, left, sign * (events > JUMPED))
        np.add.at(self._flips, self._scrubs[self._scrubbed(early) : self._scrubbed(late), 1], sign)
        self._t = t

    def _scrubbed(self, t: int) -> int:
        """The number of bits that scrubs have cleaned up to this time."""
        return bisect(self._scrubs[:, 0], t)

    @property
    def lifetime(self) -> int | None:
        """The step at which the data is lost. None without a code, or if it outlasts the run."""
        return self._lifetime

    @property
    def scrubs(self) -> NDArray[np.int32]:
        """The time and the site's number of each bit that a scrub has cleaned so far: [bit, 2]."""
        return _read_only(self._scrubs[: self._scrubbed(self._t)])

    @property
    def positions(self) -> NDArray[np.int32]:
        """Where the agents are: [agent, axis]. On a ring, coordinates run from 0 upwards."""
        return self._sites[self._where[self._t]]

    @property
    def corrupted(self) -> int:
        return int(self._corrupted[self._t])

    def corrupted_at(self, t: int) -> int:
        """The number of corrupted bits at any time, without moving there."""
        return int(self._corrupted[whole("t", t, 0, self.steps)])

    @property
    def sites(self) -> NDArray[np.int32]:
        """Coordinates: [site, axis]."""
        return _read_only(self._sites[: self._found[self._t]])

    @property
    def spins(self) -> NDArray[np.int8]:
        """+1 for a clean bit and -1 for a corrupted one: [site]."""
        return 1 - 2 * (self._flips[: self._found[self._t]].astype(np.int8) & 1)

    @property
    def flips(self) -> NDArray[np.int32]:
        """The number of flips of each site: [site]. The paper's start and a scrub count too."""
        return self._flips[: self._found[self._t]].copy()

    @property
    def visits(self) -> NDArray[np.int32]:
        """The number of jumps out of each site: [site]."""
        return self._visits[: self._found[self._t]].copy()

    @property
    def path(self) -> NDArray[np.int32]:
        """The number of the site under each agent, at times 0 to t: [time, agent]."""
        return _read_only(self._where[: self._t + 1])

    @property
    def corrupted_history(self) -> NDArray[np.int32]:
        """The number of corrupted bits at times 0 to t."""
        return _read_only(self._corrupted[: self._t + 1])

    @property
    def lattice(self) -> NDArray[np.int32]:
        """The spins as a dense array, [x] or [x, y, …], with the origin at the index `origin`.

        It holds all the `sites`, and a border of one clean site. A ring is there whole.
        """
        return self._state().spins

    @property
    def origin(self) -> Any:
        """The origin's index in `lattice`: a number in 1D, and otherwise a tuple."""
        return self._state().origin

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the lattice on these matplotlib axes, or on new ones, and return them.

        In 1D the picture holds every time up to now. Above 2D it looks along the other axes.
        """
        from sim._one_run.picture import draw  # matplotlib takes half a second to import

        history = History(self.sites, self.path, self._events[: self._t], self.scrubs, None)
        return draw(ax, self.model, history, f"Run {self.index} of seed {self.seed}")

    def _state(self) -> State:
        return next(Layout(self.model, dense=True).states(self._batch(with_clean=True)))

    def _batch(self, *, with_clean: bool) -> Batch:
        """The present state, with a list of all the `sites` or of just the corrupted ones."""
        spins = self.spins
        kept = slice(None) if with_clean else spins < 0
        sites, positions = self.sites[kept].T, self.positions[None].astype(np.int64)
        run, t, count = np.array([[self.index], [self._t], [sites.shape[1]]])
        return Batch(run, t, positions, count, sites, spins[kept])

    def inspect(self, site: Sequence[int]) -> tuple[int, int]:
        """The `flips` and the `visits` of the site with these coordinates."""
        if len(site) != self.model.dim:
            raise InputError("site", f"needs {self.model.dim} coordinates, not {len(site)}")
        wanted = [x % ring if ring else x for x, ring in zip(site, self.model.rings, strict=True)]
        column = np.flatnonzero(self.sites[:, 0] == wanted[0])
        for number in column[(self._sites[column] == wanted).all(axis=1)]:
            return int(self._flips[number]), int(self._visits[number])
        return 0, 0


def record(
    model: Model, seed: int, run: int, steps: int, plain: Callable[[], bool] | None = None
) -> History:
    """By the plain model for as long as `plain` says so; by default, if that is the quicker."""
    kernel = history_kernel(model)
    if plain or plain_is_quicker(kernel, steps * model.agents + 100):
        history = record_plainly(model, seed, run, steps, plain or (lambda: True))
        if history:
            return history
    from sim._kernels.history import record_history

    load(kernel)
    return record_history(model, seed, run, steps)


def _read_only(view: NDArray[np.int32]) -> NDArray[np.int32]:
    view.flags.writeable = False
    return view
