"""`--scheduler ADDRESS`: the same chunks of runs, on the workers of a Dask cluster."""

import contextlib
import logging
import pickle
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, Self, cast

import sim
from batui.errors import Failure, require
from sim.declarations import MAX_WORKERS, InputError
from sim.internal import Chunk, Flag, MeasureError, Pool, Work, threads

CONNECT_SECONDS = 5
CHUNKS_PER_THREAD = 2  # one at work, and one on its way
POLL_SECONDS = 1.0


def pool_of(scheduler: Any, workers: int | None) -> contextlib.AbstractContextManager[Pool]:
    """The workers of a scheduler, or without one, threads of this process."""
    if scheduler is None:
        return contextlib.nullcontext(threads(workers))
    return Cluster(scheduler, workers)


class Cluster:
    """A connection to a scheduler. Dask itself hands a lost worker's chunks to the others.

    It is a `Pool` for the ensemble loop. Without `workers`, the chunks in flight grow with the
    cluster. `scheduler` is an address, or a client of the caller's own, which is left open.
    """

    chunk_seconds = 1.0  # long enough to hide the scheduler and the network

    def __init__(self, scheduler: Any, workers: int | None = None) -> None:
        distributed = require("distributed", extra="cluster", purpose="A Dask scheduler")
        self._workers = workers
        self._closing = distributed.comm.CommClosedError
        self._closed = threading.Event()
        self._lost = False
        self._told_of_waiting = False
        with contextlib.ExitStack() as stack:
            for logger in map(logging.getLogger, ("distributed", "distributed.client")):
                stack.callback(logger.setLevel, logger.level)
                logger.setLevel(logging.CRITICAL)  # they log tracebacks of what they raise
            is_client = hasattr(scheduler, "nthreads")
            self.address = _address_of(scheduler) if is_client else _checked(scheduler, distributed)
            try:
                self._client = scheduler if is_client else self._connect(distributed, stack)
                self.threads = self._count_threads()
            except (OSError, RuntimeError, TypeError, AttributeError) as error:
                raise Failure(
                    f"cannot reach a Dask scheduler at {self.address}: {_first_line(error)}\n"
                    "Check the address, or start one with: dask scheduler"
                ) from None
            self._undo = stack.pop_all()

    def __enter__(self) -> Self:
        threading.Thread(target=self._watch, name="cluster-watch", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._undo.close()

    def _connect(self, distributed: Any, stack: contextlib.ExitStack) -> Any:
        def disconnect() -> None:
            with contextlib.suppress(OSError):  # the scheduler drops the chunks of one that left
                client.close(timeout=0.25)

        with warnings.catch_warnings(action="ignore"):  # of versions that need not match
            client = distributed.Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        stack.callback(disconnect)
        return client

    def capacity(self) -> int:
        if self._lost:
            raise self._failure()
        if not self.threads and not self._told_of_waiting:
            logging.getLogger("sim").info(f"Waiting for a worker to join {self.address}.")
        self._told_of_waiting = not self.threads
        return self._workers or min(CHUNKS_PER_THREAD * max(1, self.threads), MAX_WORKERS)

    def _count_threads(self) -> int:
        return sum(self._client.nthreads().values())

    def _watch(self) -> None:
        while not self._closed.wait(POLL_SECONDS):
            try:
                self.threads = self._count_threads()
            except Exception:  # Dask has many ways to say that the scheduler is gone
                self._lost = True
                return

    def submit(self, work: Work[Any], cancelled: Flag) -> "Future[Chunk[Any]]":
        """No worker can see the flag, so a chunk is released as its future is cancelled."""
        import cloudpickle  # it comes with Dask, and sends a notebook's functions as code

        local: Future[Chunk[Any]] = Future()
        try:
            order = cloudpickle.dumps(work)
        except Exception as error:
            raise Failure(f"the work cannot be sent to the cluster: {_first_line(error)}") from None
        try:
            remote = self._client.submit(_task(), sim.__version__, order, pure=False)
        except Exception as error:
            raise self._failure(error) from None

        def deliver(_: object) -> None:
            if local.set_running_or_notify_cancel():
                try:
                    local.set_result(self._answer(remote))
                except (Failure, InputError, MeasureError) as error:
                    local.set_exception(error)

        remote.add_done_callback(deliver)
        # Else the cluster would keep the answer, and compute it again if its worker left.
        local.add_done_callback(lambda _: remote.release())
        return local

    def _answer(self, remote: Any) -> Chunk[Any]:
        try:
            answer = remote.result()
        except BaseException as error:  # a cancelled task's error is not an Exception
            raise self._failure(error) from None
        if isinstance(answer, str):
            remedy = f"Install batui {sim.__version__} on every worker."
            raise Failure(f"{answer}, and this is {sim.__version__}. {remedy}")
        try:
            chunk = pickle.loads(answer)
        except Exception as error:
            remedy = "Give every worker the same Python and NumPy as here."
            raise Failure(
                f"a worker's answer cannot be read: {_first_line(error)}\n{remedy}"
            ) from None
        if isinstance(chunk, Exception):
            raise chunk
        return cast(Chunk[Any], chunk)

    def _failure(self, error: BaseException | None = None) -> Failure:
        # The client learns of a closed connection a moment after its futures do.
        if error is None or self._client.status != "running" or isinstance(error, self._closing):
            return Failure(f"lost the Dask scheduler at {self.address}")
        return Failure(f"a chunk failed on the cluster: {_first_line(error)}")


def _address_of(client: Any) -> str:
    return str(getattr(client.scheduler, "address", "the address of a closed client"))


def _checked(given: object, distributed: Any) -> str:
    address = str(given).strip()
    try:
        host, port = distributed.comm.get_address_host_port(address)
    except (ValueError, NotImplementedError):
        host = port = None
    if not (host and port and port < 65_536):
        raise InputError("scheduler", f"must look like tcp://HOST:8786, not {given!r}")
    return address


def _task() -> Callable[[str, bytes], Any]:
    """The function that a worker runs: it answers with a pickled chunk or error, or a complaint.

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
        import numpy as np

        from sim import InputError
        from sim.internal import MeasureError

        try:
            return pickle.dumps(pickle.loads(order)(np.zeros(1, np.uint8)))
        except (InputError, MeasureError) as error:
            return pickle.dumps(error)

    return batui_chunk


def _first_line(error: BaseException) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0]
