"""The one ensemble loop: cut the runs into chunks, hand them out, and add up the tallies."""

import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._compiling import TURNS_TO_COMPILE, is_awaited, is_loaded, load, plain_is_quicker
from sim._cpus import usable_cpus
from sim._kernels.choice import kernel_for
from sim._plain import cost
from sim._plain import tally as tally_plainly
from sim._result import Result, common_experiment
from sim._runset import BLOCKS
from sim._tally import Tally
from sim._threads import in_background
from sim.declarations import MAX_RUNS, RUNS, SEED, WORKERS, Experiment, InputError

CHUNK_SECONDS = 0.1  # long enough to hide the overhead, short enough to lose little on a stop
HEARTBEAT_SECONDS = 0.05

_plain_lock = threading.Lock()  # more threads would only take turns, and keep a screen from its own


class Chunk(NamedTuple):
    tally: Tally
    seconds: float
    lanes: int = 1  # the kernel takes this many runs at once, from a multiple of it


Submit = Callable[[Experiment, int, range], "Future[Chunk]"]


def simulate(
    experiment: Experiment,
    *,
    runs: float | range | list[range],
    seed: int | None = None,
    workers: int | None = None,
    resume: Result | None = None,
) -> Result:
    """Run an ensemble to its end. The arguments are those of `ensemble`."""
    results = ensemble(experiment, runs=runs, seed=seed, workers=workers, resume=resume)
    return deque(results, maxlen=1).pop()


def ensemble(
    experiment: Experiment,
    *,
    runs: float | range | list[range],
    seed: int | None = None,
    workers: int | None = None,
    resume: Result | None = None,
    _submit: Submit | None = None,
    _chunk_seconds: float = CHUNK_SECONDS,
    _at_once: bool = False,
) -> Generator[Result, None, None]:
    """Yield the result so far, at least twenty times a second, until it holds all the `runs`.

    `runs` is a number, a range of run indices, or a list of ranges. Without a `seed`, that of
    `resume` is used, or else a fresh one. Runs that `resume` holds are kept and not repeated.
    `workers` is the number of chunks under way at once: by default, one for each CPU that this
    process may use. Closing the generator stops the work at once.

    `_submit` starts `run_chunk` somewhere else than on a thread of this process. `_at_once`
    begins with the plain model, while another process compiles the kernel.
    """
    result = Result(experiment) if resume is None else resume
    common_experiment(result.experiment, experiment)
    if seed is None:
        seed = result.seeds[0] if result.seeds else fresh_seed()
    seed = SEED.check(seed)
    workers = WORKERS.check(workers) or usable_cpus()
    wanted = map(_indices, runs if isinstance(runs, list) else [runs])
    todo = deque(gap for part in wanted for gap in result.tally.runs.missing(seed, part))
    kernel = kernel_for(experiment)
    turns = 0 if is_loaded(kernel) else sum(map(len, todo)) * cost(experiment)
    cancelled = np.zeros(1, np.uint8)  # the kernels poll it
    # The first chunk decides, on its own thread, since looking in the cache takes a moment.
    plain = (
        partial(is_awaited, kernel) if _at_once else cache(partial(plain_is_quicker, kernel, turns))
    )
    submit = _submit or partial(_on_thread, cancelled, plain)
    return _drive(result, seed, todo, workers, submit, _chunk_seconds, cancelled)


def _drive(
    result: Result,
    seed: int,
    todo: deque[range],
    workers: int,
    submit: Submit,
    chunk_seconds: float,
    cancelled: NDArray[np.uint8],
) -> Generator[Result, None, None]:
    experiment = result.experiment
    running: set[Future[Chunk]] = set()
    finished: list[Chunk] = []
    size = lanes = 1
    try:
        while True:
            while todo and len(running) < workers:
                share = -(-sum(map(len, todo)) // workers)  # the last chunks end together
                count = min(size, max(share, size // 4), largest_chunk(experiment))
                runs = todo.popleft()
                count += -(runs.start + count) % lanes  # an empty lane costs as much as a full one
                if len(runs) > count:
                    todo.appendleft(runs[count:])
                running.add(submit(experiment, seed, runs[:count]))
            for chunk in finished:
                result = Result(experiment, result.tally + chunk.tally)
            yield result
            if not running:
                return
            done, running = wait(running, HEARTBEAT_SECONDS, FIRST_COMPLETED)
            finished = [future.result() for future in done]
            for chunk in finished:
                growth = min(16, chunk_seconds / max(chunk.seconds, 1e-6))
                size, lanes = max(1, int(chunk.tally.runs.size * growth)), chunk.lanes
    finally:
        cancelled[0] = 1
        for future in running:
            future.cancel()


def run_chunk(
    experiment: Experiment, seed: int, runs: range, cancelled: NDArray[np.uint8] | None = None
) -> Chunk:
    """Tally some runs on this thread. If `cancelled[0]` becomes 1, the tally is empty."""
    from sim._kernels.engine import engine_for  # numba takes a third of a second to import

    engine = engine_for(experiment)
    load(engine.kernel)
    began = time.perf_counter()
    tally = engine.tally(seed, runs, cancelled)
    return Chunk(tally, time.perf_counter() - began, engine.lanes)


def largest_chunk(experiment: Experiment) -> int:
    """The most runs in a chunk: a block's 2³¹ steps keep the kernels' sums within their words."""
    return min(2**18, BLOCKS * (2**31 // (experiment.steps * experiment.model.agents)))


def _on_thread(
    cancelled: NDArray[np.uint8],
    plain: Callable[[], bool],
    experiment: Experiment,
    seed: int,
    runs: range,
) -> "Future[Chunk]":
    """The plain model works while `plain` says so. Then the kernel does the whole chunk."""

    def go_on() -> bool:
        return not cancelled[0] and plain()

    def work() -> Chunk:
        with _plain_lock:
            began = time.perf_counter()
            if go_on() and experiment.steps * experiment.model.agents <= TURNS_TO_COMPILE:
                tally = tally_plainly(experiment, seed, runs, go_on)
                if tally:
                    return Chunk(tally, time.perf_counter() - began)
            while go_on():
                time.sleep(HEARTBEAT_SECONDS)
        return Chunk(Tally(), 0) if cancelled[0] else run_chunk(experiment, seed, runs, cancelled)

    return in_background(work)


def _indices(runs: float | range) -> range:
    if not isinstance(runs, range):
        return range(RUNS.values.check("runs", runs))
    if runs.step != 1 or runs.start < 0 or runs.stop > MAX_RUNS:
        raise InputError("runs", f"must be consecutive indices from 0 to {MAX_RUNS:,}, not {runs}")
    return runs


def fresh_seed() -> int:
    """A seed short enough to read out, and long enough for two jobs not to draw the same."""
    return secrets.randbelow(10**9)
