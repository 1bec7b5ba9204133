"""Have the runs tallied chunk by chunk, and add up the tallies."""

import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from contextlib import closing
from functools import cache, partial

from sim._kernels.choice import kernel_for
from sim._plain.measuring import cost
from sim._plain.measuring import tally as tally_plainly
from sim._tallies.result import Result, common_experiment
from sim._tallies.runset import BLOCKS
from sim._tallies.tally import Tally
from sim._workers.chunks import (
    HEARTBEAT_SECONDS,
    Chunk,
    Flag,
    Pool,
    Threads,
    hand_out,
    run_ranges,
    threads,
)
from sim._workers.compiling import TURNS_TO_COMPILE, is_awaited, is_loaded, load, plain_is_quicker
from sim.declarations import SEED, Experiment

_plain_lock = threading.Lock()  # more threads would only take turns, and keep a screen from its own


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
) -> Generator[Result, None, None]:
    """Yield the result so far, at least twenty times a second, until it holds all the `runs`.

    `runs` is a number, a range of run indices, or a list of ranges. Without a `seed`, that of
    `resume` is used, or else a fresh one. Runs that `resume` holds are kept and not repeated.
    `workers` is the number of chunks under way at once: by default, one for each CPU that this
    process may use. Closing the generator stops the work at once.
    """
    result = Result(experiment) if resume is None else resume
    common_experiment(result.experiment, experiment)
    if seed is None:
        seed = result.seeds[0] if result.seeds else fresh_seed()
    return grow(result, SEED.check(seed), run_ranges(runs), threads(workers), in_order=False)


def grow(
    result: Result, seed: int, wanted: list[range], pool: Pool, *, in_order: bool
) -> Generator[Result, None, None]:
    """What `ensemble` does once it has checked its arguments, on any pool of workers.

    With `in_order`, runs are added in their order, and a result is yielded as each range ends.
    """
    experiment = result.experiment
    todo = [gap for runs in wanted for gap in result.tally.runs.missing(seed, runs)]
    if isinstance(pool, Threads) and not experiment.rare:  # the plain model makes no replicas
        is_plain = _choose_plain(experiment, sum(map(len, todo)), pool)
        work = partial(_on_thread, is_plain, experiment, seed)
    else:
        work = partial(run_chunk, experiment, seed)
    return _add_up(result, hand_out(todo, work, pool, in_order=in_order))


def _choose_plain(experiment: Experiment, runs: int, pool: Threads) -> Callable[[], bool]:
    """A function that tells whether to work with the plain model for now, and not the kernel."""
    kernel = kernel_for(experiment)
    if pool.never_waits:
        return partial(is_awaited, kernel)
    turns = 0 if is_loaded(kernel) else runs * cost(experiment)
    # The first chunk decides, on its own thread, since looking in the cache takes a moment.
    return cache(partial(plain_is_quicker, kernel, turns))


def _add_up(
    result: Result, chunks: Generator[Tally | None, None, None]
) -> Generator[Result, None, None]:
    with closing(chunks):
        for tally in chunks:
            if tally is not None:
                result = Result(result.experiment, result.tally + tally)
            yield result


def run_chunk(experiment: Experiment, seed: int, runs: range, cancelled: Flag) -> Chunk[Tally]:
    """Tally some runs on this thread. If `cancelled[0]` becomes 1, the tally is empty."""
    from sim._kernels.engine import engine_for  # numba takes a third of a second to import

    engine = engine_for(experiment)
    load(engine.kernel)
    began = time.perf_counter()
    tally = engine.tally(seed, runs, cancelled)
    seconds = time.perf_counter() - began
    return Chunk(tally, len(runs), seconds, largest_chunk(experiment), engine.lanes)


def largest_chunk(experiment: Experiment) -> int:
    """The most runs in a chunk: a block's 2³¹ steps keep the kernels' sums within their words."""
    if experiment.rare:  # its readings are many, and each becomes a very long integer
        return 64
    if experiment.ends_at_loss:  # that kernel adds nothing up, and its runs may be very short
        return 2**18
    return min(2**18, BLOCKS * (2**31 // (experiment.steps * experiment.model.agents)))


def _on_thread(
    plain: Callable[[], bool], experiment: Experiment, seed: int, runs: range, cancelled: Flag
) -> Chunk[Tally]:
    """The plain model works while `plain` says so. Then the kernel does the whole chunk."""

    def go_on() -> bool:
        return not cancelled[0] and plain()

    with _plain_lock:
        began = time.perf_counter()
        if go_on() and experiment.steps * experiment.model.agents <= TURNS_TO_COMPILE:
            tally = tally_plainly(experiment, seed, runs, go_on)
            if tally:
                seconds = time.perf_counter() - began
                return Chunk(tally, len(runs), seconds, largest_chunk(experiment))
        while go_on():
            time.sleep(HEARTBEAT_SECONDS)
    if cancelled[0]:
        return Chunk(Tally(), 0, 0, 1)
    return run_chunk(experiment, seed, runs, cancelled)


def fresh_seed() -> int:
    """A seed short enough to read out, and long enough for two jobs not to draw the same."""
    return secrets.randbelow(10**9)
