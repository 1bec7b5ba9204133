"""One run that can be stepped, rewound and inspected."""

import copy
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sim._kernels.choice import history_kernel
from sim._one_run.bins import Integers, Ruler
from sim._one_run.past import LinePast
from sim._one_run.states import Batch, Layout, State
from sim._plain.history import History
from sim._plain.history import record as record_plainly
from sim._streams import origin_of
from sim._workers.compiling import load, plain_is_quicker
from sim.declarations import RUN, SEED, InputError, Model, whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_TURNS = 10**7  # steps times agents: the whole history is kept in RAM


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

    def __init__(self, model: Model, *, seed: int, index: int = 0, steps: int = 10_000) -> None:
        self._record(model, seed, index, steps, plain_while=None)

    def _record(
        self,
        model: Model,
        seed: int,
        index: int,
        steps: int,
        plain_while: Callable[[], bool] | None,
    ) -> None:
        self.model = model
        self.seed = SEED.values.check("seed", seed)
        self.index = RUN.values.check("index", index)
        self.steps = whole("steps", steps, 0, MAX_TURNS // model.agents)
        self._begin(record(model, self.seed, self.index, self.steps, plain_while))

    def _begin(self, history: History) -> None:
        self._history = history
        self._t = 0
        # These two are by site, and hold the present time.
        self._flips = np.zeros(len(history.sites), np.int32)
        self._visits = np.zeros(len(history.sites), np.int32)
        if self.model.start == "paper":
            self._flips[0] = 1
        # These two are by time: the number of sites found so far, and of corrupted bits.
        self._found = np.maximum.accumulate(history.where.max(axis=1)) + 1
        gains = history.gains.sum(axis=1, dtype=np.int32)
        np.subtract.at(gains, history.scrubs[:, 0] - 1, 1)
        self._corrupted = np.cumsum(np.insert(gains, 0, self._flips[0]), dtype=np.int32)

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
        self._move(whole("t", t, 0, self.steps))

    def _move(self, t: int) -> None:
        self._history.move_flips(self._flips, self._t, t)
        self._history.move_visits(self._visits, self._t, t)
        self._t = t

    @property
    def lifetime(self) -> int | None:
        """The step at which the data is lost. None without a code, or if it outlasts the run."""
        return self._history.lifetime

    @cached_property
    def origin_site(self) -> int:
        """The number of the memory's site on which this run starts. Coordinates count from it."""
        return origin_of(self.model, self.seed, self.index)

    @property
    def scrubs(self) -> NDArray[np.int32]:
        """The time and the site's number of each bit that a scrub has cleaned so far: [bit, 2]."""
        return _read_only(self._history.scrubs_until(self._t))

    @property
    def positions(self) -> NDArray[np.int32]:
        """Where the agents are: [agent, axis]. On a ring, coordinates run from 0 upwards."""
        return self._history.sites[self._history.where[self._t]]

    @property
    def corrupted(self) -> int:
        return int(self._corrupted[self._t])

    def corrupted_at(self, t: int) -> int:
        """The number of corrupted bits at any time, without moving there."""
        return int(self._corrupted[whole("t", t, 0, self.steps)])

    @property
    def sites(self) -> NDArray[np.int32]:
        """Coordinates: [site, axis]."""
        return _read_only(self._history.sites[: self._found[self._t]])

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
        return _read_only(self._history.where[: self._t + 1])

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

        title = f"Run {self.index} of seed {self.seed}"
        return draw(ax, self.model, self._history, self._t, self.flips, title)

    def _state(self) -> State:
        return next(Layout(self.model, dense=True).states(self._batch(with_clean=True)))

    def _batch(self, *, with_clean: bool) -> Batch:
        """The present state, with a list of all the `sites` or of just the corrupted ones."""
        spins = self.spins
        kept = slice(None) if with_clean else spins < 0
        sites = self.sites[kept]
        return Batch(
            runs=np.array([self.index]),
            times=np.array([self._t]),
            positions=self.positions[None].astype(np.int64),
            counts=np.array([len(sites)]),
            sites=sites.T,
            spins=spins[kept],
        )

    def inspect(self, site: Sequence[int]) -> tuple[int, int]:
        """The `flips` and the `visits` of the site with these coordinates."""
        if len(site) != self.model.dim:
            raise InputError("site", f"needs {self.model.dim} coordinates, not {len(site)}")
        wanted = [x % ring if ring else x for x, ring in zip(site, self.model.rings, strict=True)]
        column = np.flatnonzero(self.sites[:, 0] == wanted[0])
        for number in column[(self._history.sites[column] == wanted).all(axis=1)]:
            return int(self._flips[number]), int(self._visits[number])
        return 0, 0


def run_without_waiting(
    model: Model, *, seed: int, index: int = 0, steps: int, plain_while: Callable[[], bool]
) -> Run:
    """A `Run` that need not wait for its kernel to be compiled. `record` explains `plain_while`."""
    run = Run.__new__(Run)
    run._record(model, seed, index, steps, plain_while)
    return run


def run_at(run: Run, t: int) -> Run:
    """A separate run that is at time `t`, and ends there. The run that was given does not move.

    The two share their history, so the cost is that of the distance in time, and of the sites.
    """
    t = whole("t", t, 0, run.steps)
    sites = run._found[max(t, run.t)]
    other = copy.copy(run)
    other._flips = run._flips[:sites].copy()
    other._visits = run._visits[:sites].copy()
    other._move(t)
    other.steps = t
    if run.lifetime is not None and run.lifetime > t:
        other._history = run._history._replace(lifetime=None)
    return other


def past_of_line(run: Run, across: Ruler, only: Integers | None = None) -> LinePast:
    """Of all its sites, or of `only` those with these coordinates."""
    history = run._history
    among = None if only is None else np.isin(history.sites[:, 0], only)
    return LinePast(run.model, history, across, among)


def record(
    model: Model, seed: int, run: int, steps: int, plain_while: Callable[[], bool] | None = None
) -> History:
    """The plain model records for as long as `plain_while` says so. After that, a kernel does it.

    By default the plain model is used only where it is the quicker.
    """
    kernel = history_kernel(model)
    if plain_while or plain_is_quicker(kernel, steps * model.agents + 100):
        history = record_plainly(model, seed, run, steps, plain_while or (lambda: True))
        if history:
            return history
    from sim._kernels.history import record_history

    load(kernel)
    return record_history(model, seed, run, steps)


def _read_only(view: NDArray[np.int32]) -> NDArray[np.int32]:
    view.flags.writeable = False
    return view
