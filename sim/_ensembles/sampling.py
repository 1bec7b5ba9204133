"""A user's own measurement: the states of a chunk of runs, and what a function makes of them."""

import reprlib
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim._ensembles.call_order import CallOrder
from sim._ensembles.on_line import with_paths, with_visits
from sim._ensembles.values import SINGLE_NUMBERS, NotNumbers, copy_of, widened
from sim._one_run.run import Run
from sim._one_run.states import Batch, Layout, State
from sim._workers.chunks import Chunk, Flag, Pool, Threads, hand_out
from sim._workers.compiling import TURNS_TO_LOAD
from sim.declarations import SCALARS, Experiment, InputError, Model

MOST_SITES = 2**24  # corrupted ones, in one state
MOST_NUMBERS = 25_000_000  # of one run. Adding them up takes about ten arrays of that size.
_SITES_AHEAD = 2**22
_SITES_AT_ONCE = 2**18  # enough to hide the cost of calling a kernel
_TURNS_AT_ONCE = 2**20  # of paths, which take 8 MB
_CHUNK_NUMBERS = 2**21  # that the function returns, which take 16 MB
_CHUNK_RUNS = 2**18
_NAMELESS = "value"  # the name of a lambda

Samples = NDArray[Any]  # [run, time, ...], of int64 or float64


class MeasureError(RuntimeError):
    """The function that was given to `measure` failed, or returned something that cannot be used.

    Attributes:
        run, seed, t: the state that it was given.
    """

    def __init__(self, message: str, run: int, seed: int, t: int) -> None:
        super().__init__(message, run, seed, t)
        self.run, self.seed, self.t = run, seed, t

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True)
class Probe:
    """A function, and the states that it is to see. The `times` are in rising order."""

    function: Callable[[State], Any]
    model: Model
    times: tuple[int, ...]
    seed: int
    dense: bool
    reach: int
    path: bool
    visits: bool
    times_given: int  # their number, with those that the user has repeated

    @property
    def name(self) -> str:
        return name_of(self.function)

    def samples(self, wanted: list[range], pool: Pool) -> Generator[Samples | None, None, None]:
        """Yield the samples of consecutive runs, chunk by chunk and in order, as `hand_out` does.

        A function that numba has compiled to run without Python's lock is called by all threads
        at once. It cannot keep anything between its calls.
        """
        order = None
        is_free = getattr(self.function, "targetoptions", {}).get("nogil")
        if wanted and isinstance(pool, Threads) and not is_free:
            order = CallOrder(wanted[0].start)
        turns = sum(map(len, wanted)) * (self.times[-1] + 100 * len(self.times)) * self.model.agents
        needs_history = (self.path or self.visits) and (self.model.dim > 1 or self.model.bias != 0)
        replay = needs_history or turns <= TURNS_TO_LOAD
        return hand_out(wanted, partial(self._chunk, replay, order), pool, in_order=True)

    def failure(self, run: int, t: int, problem: str) -> MeasureError:
        name = "The function" if self.name == _NAMELESS else self.name
        message = f"{name}, on run {run} of seed {self.seed} at t = {t}, {problem}"
        again = f"To try just this run, use seed={self.seed}, runs=range({run}, {run + 1})."
        return MeasureError(f"{message}\n{again}", run, self.seed, t)

    def another_shape(self, run: int, t: int, shape: Any, earlier: Any) -> MeasureError:
        problem = f"returned the shape {shape}, after {earlier} for an earlier state."
        return self.failure(run, t, f"{problem} It must return the same shape every time.")

    def _chunk(
        self, replay: bool, order: CallOrder | None, runs: range, cancelled: Flag
    ) -> Chunk[Samples]:
        layout = Layout(self.model, self.dense, self.reach)
        parts: list[Samples] = []
        batches = self._replayed(runs) if replay else self._copied(runs, cancelled)
        with closing(batches):
            began = time.perf_counter()
            ahead = _first_few(batches) if order else []
            seconds = time.perf_counter() - began
            if order:
                order.wait_for(runs.start, cancelled)
            began = time.perf_counter()
            for batch in chain(ahead, batches):
                if self.path and not replay:  # not ahead, where each would need fresh memory
                    batch = with_paths(batch, self.model, self.seed)
                values = self._values(layout.states(batch), cancelled)
                if cancelled[0]:
                    break
                parts.append(self._as_numbers(values, batch, parts[0].shape[1:] if parts else None))
        if cancelled[0]:
            return Chunk(np.zeros(0), 0, 0, 1)
        if order:
            order.pass_on(runs.stop)
        samples = np.concatenate(parts).reshape(len(runs), len(self.times), *parts[0].shape[1:])
        seconds += time.perf_counter() - began
        most = min(_CHUNK_RUNS, _CHUNK_NUMBERS // max(1, samples[0].size))
        lanes = 1 if replay else min(max(most, 1), self._engine(self.times).lanes)
        return Chunk(samples, len(runs), seconds, most, lanes)

    def _values(self, states: Iterable[State], cancelled: Flag) -> list[Any]:
        function = self.function
        stop = cancelled.data  # which is quicker to read than the array
        values = []
        for state in states:
            if stop[0]:
                break
            try:
                value = function(state)
            except Exception as error:
                problem = f"raised {type(error).__name__}: {error}{self._hint(error)}"
                raise self.failure(state.run, state.t, problem) from error
            # Anything else may be filled again by the next call, or be a view of many states.
            if type(value) not in SINGLE_NUMBERS:
                value = self._copy(value, state.run, state.t)
            values.append(value)
        return values

    def _copy(self, value: Any, run: int, t: int) -> Samples:
        try:
            copy = copy_of(value)
        except NotNumbers as error:
            shown = "a vast integer" if isinstance(value, int) else reprlib.repr(value)
            raise self.failure(run, t, f"returned {shown}. {error}") from None
        if copy.size * self.times_given > MOST_NUMBERS:
            raise InputError(
                "times",
                f"and the function give {self.times_given:,} × {copy.size:,} numbers for each run, "
                f"and the limit is {MOST_NUMBERS:,}. Take fewer times, or return fewer numbers.",
            )
        return copy

    def _hint(self, error: Exception) -> str:
        """For numba, a field that was not requested is just an unknown attribute."""
        for name in ("sites", "path", "visits"):
            if f"Unknown attribute '{name}' of type State" in str(error):
                return f"\nstate.{name}: {vars(State)[name].__doc__}"
        if self.path and "read-only" in str(error):
            return "\nThe states of a run share state.path. To change it, make a copy."
        if isinstance(error, IndexError) and self.dense:
            return "\nThe shape of state.spins differs from run to run. `reach` sets the least."
        if isinstance(error, IndexError):
            return "\nHere state.spins has an entry for each of state.sites. See dense=True."
        return ""

    def _as_numbers(self, values: list[Any], batch: Batch, shape: Any) -> Samples:
        """All the values as one array. Only if that fails are they looked at one by one."""
        with suppress(ValueError):  # the shapes differ
            together = np.asarray(values)
            if together.dtype != object and shape in (None, together.shape[1:]):
                return widened(together)
        each = []
        for value, run, t in zip(values, batch.runs.tolist(), batch.times.tolist(), strict=True):
            one = self._copy(value, run, t)
            shape = one.shape if shape is None else shape
            if one.shape != shape:
                raise self.another_shape(run, t, one.shape, shape)
            each.append(one)
        return np.stack(each)

    def _replayed(self, runs: range) -> Generator[Batch, None, None]:
        """From each run's whole history, which is slower, but needs no kernel for a small job."""
        for index in runs:
            run = Run(self.model, seed=self.seed, index=index, steps=self.times[-1])
            if self.path:
                run.seek(run.steps)
                path = run.sites[run.path].astype(np.int64)
                path.flags.writeable = False  # the states of a run share it
            for t in self.times:
                run.seek(t)
                yield run._batch(with_clean=self.visits)._replace(
                    visits=run.visits if self.visits else None,
                    paths=[path[: t + 1]] if self.path else None,
                )

    def _copied(self, runs: range, cancelled: Flag) -> Generator[Batch, None, None]:
        """From the fast kernels, a few runs at a time, so that their lists stay small."""
        lanes = size = self._engine(self.times).lanes
        turns = (self.times[-1] + 1) * self.model.agents
        while runs and not cancelled[0]:
            size -= (runs.start + size) % lanes
            if self.path:
                size = max(1, min(size, _TURNS_AT_ONCE // turns))
            some, runs = runs[:size], runs[size:]
            sites = 0
            for batch in self._listed(some, self.times, cancelled):
                if self.visits:
                    batch = with_visits(batch, self.model, self.seed)
                sites += _entries(batch)
                yield batch
            size = max(lanes, min(16 * size, len(some) * _SITES_AT_ONCE // max(sites, 1)))

    def _listed(self, runs: range, times: tuple[int, ...], cancelled: Flag) -> Iterator[Batch]:
        """Run after run, and time after time. What does not fit is made again, in two halves."""
        listing = self._engine(times).states(self.seed, runs, MOST_SITES, cancelled)
        if listing is None:
            return
        counts, sites = listing.counts.ravel(), listing.sites
        if counts.max() > MOST_SITES:
            problem = f"give a state {counts.max():,} corrupted sites, and measure can list"
            raise InputError("steps", f"{problem} {MOST_SITES:,}. Take fewer.")
        if sites is not None:
            moves = listing.starts.ravel() - (np.cumsum(counts) - counts)
            if moves.any():
                sites = sites[:, np.repeat(moves, counts) + np.arange(counts.sum())]
            positions = listing.positions.reshape(-1, self.model.agents, self.model.dim).copy()
            numbers = np.repeat(np.arange(runs.start, runs.stop), len(times))
            yield Batch(numbers, np.tile(times, len(runs)), positions, counts, sites)
        elif len(runs) > 1:
            for half in runs[: len(runs) // 2], runs[len(runs) // 2 :]:
                yield from self._listed(half, times, cancelled)
        else:
            for some in times[: len(times) // 2], times[len(times) // 2 :]:
                yield from self._listed(runs, some, cancelled)

    def _engine(self, times: tuple[int, ...]) -> Any:
        from sim._kernels.engine import engine_for  # numba takes a third of a second to import

        return engine_for(Experiment(self.model, times=times, observe=SCALARS))


def name_of(function: Callable[..., Any]) -> str:
    """The name of a function, or of the one within a `partial`."""
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    return _NAMELESS if name == "<lambda>" else str(name)


def _first_few(batches: Iterator[Batch]) -> list[Batch]:
    """What a thread may simulate ahead, while another one has the turn to call the function."""
    few = []
    entries = 0
    for batch in batches:
        few.append(batch)
        entries += _entries(batch) + sum(map(len, batch.paths or ()))
        if entries > _SITES_AHEAD:
            break
    return few


def _entries(batch: Batch) -> int:
    """Its size, in sites. Each state costs as much as some sites."""
    return batch.sites.shape[1] + 16 * len(batch.runs)
