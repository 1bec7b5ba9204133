"""Cut runs into chunks that take about the same time, and keep every worker supplied with one."""

import math
import reprlib
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from sim._workers.cpus import usable_cpus
from sim._workers.threads import in_background
from sim.declarations import MAX_RUNS, RUNS, WORKERS, InputError

HEARTBEAT_SECONDS = 0.05
BACKLOG = 4  # chunks for each worker that may be under way, or waiting for an earlier one

Value = TypeVar("Value")
Flag = NDArray[np.uint8]  # one entry, which the kernels poll: 1 asks them to stop


class Chunk(NamedTuple, Generic[Value]):
    """What some runs gave, and what that says about the best size of the next chunk."""

    value: Value
    runs: int
    seconds: float
    most: int  # runs in a chunk
    lanes: int = 1  # the kernel takes this many runs at once, from a multiple of it


Work = Callable[[Flag], Chunk[Value]]


class Pool(Protocol):
    """Where chunks are worked on."""

    @property
    def chunk_seconds(self) -> float: ...

    def capacity(self) -> int:
        """The number of chunks to have under way now."""

    def submit(self, work: Work[Value], cancelled: Flag) -> "Future[Chunk[Value]]":
        """Start on a chunk. If it is no longer wanted, the flag is set and the future cancelled."""


@dataclass(frozen=True)
class Threads:
    """Threads of this process.

    With `never_waits`, they work with the plain model while another process compiles the kernel.
    That is slower in all, but a screen has something to show at once.
    """

    workers: int
    never_waits: bool = False
    chunk_seconds: float = 0.1  # long enough to hide the overhead, short enough to lose little

    def capacity(self) -> int:
        return self.workers

    def submit(self, work: Work[Value], cancelled: Flag) -> "Future[Chunk[Value]]":
        return in_background(partial(work, cancelled))


def threads(workers: int | None) -> Threads:
    """By default, one for each CPU that this process may use."""
    return Threads(WORKERS.check(workers) or usable_cpus())


def hand_out(
    wanted: Iterable[range],
    work: Callable[[range, Flag], Chunk[Value]],
    pool: Pool,
    *,
    in_order: bool,
) -> Generator[Value | None, None, None]:
    """Yield the value of each chunk as it finishes, and None at first and while they take long.

    No chunk reaches from one of the `wanted` ranges into the next. With `in_order`, a chunk waits
    until all those before it have been yielded. Closing the generator stops the work at once.
    """
    cutter = _Cutter(wanted, pool.chunk_seconds)
    cancelled = np.zeros(1, np.uint8)
    pending: list[Future[Chunk[Value]]] = []  # not yet yielded, in the order of their runs
    running: set[Future[Chunk[Value]]] = set()
    try:
        while True:
            workers = pool.capacity()
            while cutter.runs_left and len(running) < workers and len(pending) < BACKLOG * workers:
                future = pool.submit(partial(work, cutter.cut(workers)), cancelled)
                pending.append(future)
                running.add(future)
            ready = []
            for future in pending:
                if future not in running:
                    ready.append(future)
                elif in_order:
                    break
            pending = [future for future in pending if future not in ready]
            for future in ready:
                yield future.result().value
            if not ready:
                yield None
            if not (pending or cutter.runs_left):
                return
            done, running = wait(running, HEARTBEAT_SECONDS, FIRST_COMPLETED)
            for future in done:
                if not future.exception():
                    cutter.learn_from(future.result())
    finally:
        cancelled[0] = 1
        for future in running:
            future.cancel()


class _Cutter:
    """Cuts chunks off the wanted runs. They begin with one run, and grow to take `seconds`."""

    def __init__(self, wanted: Iterable[range], seconds: float) -> None:
        self._todo = deque(runs for runs in wanted if runs)
        self._seconds = seconds
        self._size = 1
        self._lanes = 1
        self.runs_left = sum(map(len, self._todo))

    def cut(self, workers: int) -> range:
        runs = self._todo.popleft()
        # Near the end, chunks get smaller, so that all the workers finish together.
        share = math.ceil(self.runs_left / workers)
        count = min(self._size, max(share, self._size // 4))
        # An empty lane costs as much as a full one, so a chunk ends at a multiple of the lanes.
        count += -(runs.start + count) % self._lanes
        if len(runs) > count:
            self._todo.appendleft(runs[count:])
        self.runs_left -= len(runs[:count])
        return runs[:count]

    def learn_from(self, chunk: Chunk[Value]) -> None:
        growth = min(16, self._seconds / max(chunk.seconds, 1e-6))
        self._size = max(1, min(int(chunk.runs * growth), chunk.most))
        self._lanes = chunk.lanes


def run_indices(runs: float | range) -> range:
    """A number of runs, or a range of their indices, as a checked range."""
    if not isinstance(runs, range):
        return range(RUNS.values.check("runs", runs))
    if runs.step != 1 or runs.start < 0 or runs.stop > MAX_RUNS:
        raise InputError("runs", f"must be consecutive indices from 0 to {MAX_RUNS:,}, not {runs}")
    return runs


def run_ranges(runs: float | range | list[range]) -> list[range]:
    """The same for a list of ranges too, which must not overlap."""
    if not isinstance(runs, list):
        return [run_indices(runs)]
    ranges = [run_indices(each) for each in runs]
    in_order = sorted((each for each in ranges if each), key=lambda each: each.start)
    if any(earlier.stop > later.start for earlier, later in pairwise(in_order)):
        raise InputError(
            "runs",
            f"cannot be {reprlib.repr(runs)}, which holds some runs twice. It is one number for "
            "every experiment, or ranges of run numbers that do not overlap.",
        )
    return ranges
