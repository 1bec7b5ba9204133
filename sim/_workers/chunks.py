"""Cut runs into chunks that take about the same time, and keep every worker supplied with one."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from functools import partial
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


class Pool(Protocol):
    """Where chunks are worked on."""

    @property
    def chunk_seconds(self) -> float: ...

    def capacity(self) -> int:
        """The number of chunks to have under way now."""

    def submit(self, work: Callable[[Flag], Chunk[Value]]) -> "Future[Chunk[Value]]": ...

    def stop(self) -> None:
        """The chunks under way are no longer wanted."""


@dataclass(frozen=True)
class Threads:
    """Threads of this process. A pool serves one call of `hand_out`."""

    workers: int
    chunk_seconds: float = 0.1  # long enough to hide the overhead, short enough to lose little
    cancelled: Flag = field(default_factory=lambda: np.zeros(1, np.uint8))

    def capacity(self) -> int:
        return self.workers

    def submit(self, work: Callable[[Flag], Chunk[Value]]) -> "Future[Chunk[Value]]":
        return in_background(partial(work, self.cancelled))

    def stop(self) -> None:
        self.cancelled[0] = 1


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
    todo = deque(runs for runs in wanted if runs)
    left, size, lanes = sum(map(len, todo)), 1, 1
    pending: list[Future[Chunk[Value]]] = []  # in the order of their runs
    running: set[Future[Chunk[Value]]] = set()
    try:
        while True:
            workers = pool.capacity()
            while todo and len(running) < workers and len(pending) < BACKLOG * workers:
                share = -(-left // workers)  # the last chunks end together
                count, runs = min(size, max(share, size // 4)), todo.popleft()
                count += -(runs.start + count) % lanes  # an empty lane costs as much as a full one
                if len(runs) > count:
                    todo.appendleft(runs[count:])
                pending.append(pool.submit(partial(work, runs[:count])))
                running.add(pending[-1])
                left -= len(runs[:count])
            ready = []
            for future in pending:
                if future not in running:
                    ready.append(future)
                elif in_order:
                    break
            pending = [future for future in pending if future not in ready]
            yield from (future.result().value for future in ready) if ready else [None]
            if not (pending or todo):
                return
            done, running = wait(running, HEARTBEAT_SECONDS, FIRST_COMPLETED)
            for chunk in (future.result() for future in done if not future.exception()):
                growth = min(16, pool.chunk_seconds / max(chunk.seconds, 1e-6))
                size, lanes = max(1, min(int(chunk.runs * growth), chunk.most)), chunk.lanes
    finally:
        pool.stop()
        for future in running:
            future.cancel()


def run_indices(runs: float | range) -> range:
    """A number of runs, or a range of their indices, as a checked range."""
    if not isinstance(runs, range):
        return range(RUNS.values.check("runs", runs))
    if runs.step != 1 or runs.start < 0 or runs.stop > MAX_RUNS:
        raise InputError("runs", f"must be consecutive indices from 0 to {MAX_RUNS:,}, not {runs}")
    return runs
