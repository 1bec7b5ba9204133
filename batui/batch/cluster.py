"""`--scheduler ADDRESS`: the same chunks of runs, on the workers of a Dask cluster."""

import contextlib
import logging
import pickle
import threading
import warnings
from collections.abc import Callable, Generator
from concurrent.futures import Future
from typing import Any, Self, cast

import sim
from batui.errors import Failure, require
from sim.declarations import MAX_WORKERS, Experiment, InputError
from sim.internal import Chunk, Result

CONNECT_SECONDS = 5
CHUNK_SECONDS = 1.0  # long enough to hide the scheduler and the network
CHUNKS_PER_THREAD = 2  # one at work, and one on its way
POLL_SECONDS = 1.0


class Cluster:
    """A connection to a scheduler. Dask itself hands a lost worker's chunks to the others."""

    def __init__(self, address: str) -> None:
        distributed = require("distributed", extra="cluster", purpose="--scheduler")
        for name in ("distributed", "distributed.client"):  # they log tracebacks of what they raise
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self.address, self._closing = address.strip(), distributed.comm.CommClosedError
        try:
            host, port = distributed.comm.get_address_host_port(self.address)
        except (ValueError, NotImplementedError):
            host = port = None
        if not (host and port and port < 65_536):
            raise InputError("scheduler", f"must look like tcp://HOST:8786, not {address!r}")
        try:
            with warnings.catch_warnings(action="ignore"):  # of versions that need not match
                self._client = distributed.Client(
                    self.address, timeout=CONNECT_SECONDS, set_as_default=False
                )
            self.threads = self._count_threads()
        except (OSError, RuntimeError, TypeError) as error:
            raise Failure(
                f"cannot reach a Dask scheduler at {self.address}: {_first_line(error)}\n"
                "Check the address, or start one with: dask scheduler"
            ) from None
        self._closed = threading.Event()
        self._lost = False

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, name="cluster-watch", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        with contextlib.suppress(OSError):  # the scheduler drops the chunks of a client that left
            self._client.close(timeout=0.25)

    def ensemble(
        self, experiment: Experiment, *, workers: int | None, resume: Result, **which: Any
    ) -> Generator[Result, None, None]:
        """Like `sim.ensemble`. Without `workers`, the chunks in flight grow with the cluster."""
        if not self.threads:
            logging.getLogger("sim").info(f"Waiting for a worker to join {self.address}.")
        while True:
            in_flight = workers or self._capacity()
            remote = {"_submit": self._submit, "_chunk_seconds": CHUNK_SECONDS, **which}
            results = sim.ensemble(experiment, workers=in_flight, resume=resume, **remote)
            with contextlib.closing(results):
                for resume in results:
                    yield resume
                    if self._lost:
                        raise self._failure()
                    if workers is None and self._capacity() > 1.1 * in_flight:
                        break
                else:
                    return

    def _capacity(self) -> int:
        return min(CHUNKS_PER_THREAD * max(1, self.threads), MAX_WORKERS)

    def _count_threads(self) -> int:
        return sum(self._client.nthreads().values())

    def _watch(self) -> None:
        while not self._closed.wait(POLL_SECONDS):
            try:
                before, self.threads = self.threads, self._count_threads()
            except Exception:  # Dask has many ways to say that the scheduler is gone
                self._lost = True
                return
            if before and not self.threads:
                logging.getLogger("sim").info("The last worker has left. Waiting for another.")

    def _submit(self, experiment: Experiment, seed: int, runs: range) -> "Future[Chunk]":
        """Start a chunk, as the kind of future that the ensemble loop waits for."""
        local: Future[Chunk] = Future()
        order = pickle.dumps((experiment, seed, runs))
        try:
            remote = self._client.submit(_task(), sim.__version__, order, pure=False)
        except Exception as error:
            raise self._failure(error) from None

        def deliver(_: object) -> None:
            if local.set_running_or_notify_cancel():
                try:
                    local.set_result(self._answer(remote))
                except Failure as failure:
                    local.set_exception(failure)

        remote.add_done_callback(deliver)
        # Else the cluster would keep the answer, and compute it again if its worker left.
        local.add_done_callback(lambda _: remote.release())
        return local

    def _answer(self, remote: Any) -> Chunk:
        try:
            answer = remote.result()
        except BaseException as error:  # a cancelled task's error is not an Exception
            raise self._failure(error) from None
        if isinstance(answer, str):
            remedy = f"Install batui {sim.__version__} on every worker."
            raise Failure(f"{answer}, and this is {sim.__version__}. {remedy}")
        try:
            return cast(Chunk, pickle.loads(answer))
        except Exception as error:
            remedy = "Give every worker the same Python and NumPy as here."
            raise Failure(
                f"a worker's answer cannot be read: {_first_line(error)}\n{remedy}"
            ) from None

    def _failure(self, error: BaseException | None = None) -> Failure:
        # The client learns of a closed connection a moment after its futures do.
        if error is None or self._client.status != "running" or isinstance(error, self._closing):
            return Failure(f"lost the Dask scheduler at {self.address}")
        return Failure(f"a chunk failed on the cluster: {_first_line(error)}")


def _task() -> Callable[[str, bytes], Any]:
    """The function that a worker runs: it answers with a pickled chunk, or with a complaint.

    A nested function travels as code, and not as a name to import. So the scheduler needs no batui,
    and a worker with none, or with another, can say so. Each chunk checks, since workers join late.
    """

    def batui_chunk(version: str, order: bytes) -> bytes | str:
        import pickle

        from distributed import get_worker

        try:
            from batui import __version__ as found
        except ImportError:
            return f"the worker at {get_worker().address} has no batui"
        if found != version:
            return f"the worker at {get_worker().address} has batui {found}"
        from sim.internal import run_chunk

        return pickle.dumps(run_chunk(*pickle.loads(order)))

    return batui_chunk


def _first_line(error: BaseException) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0]
