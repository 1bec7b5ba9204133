"""Settings of Python itself that keep the screen smooth. They suit only a process of its own."""

import gc
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

SLOW_COLLECTION = 0.03  # seconds: a frame is lost


@contextmanager
def without_collections() -> Iterator[None]:
    """Imports leave no garbage, and looking for some would delay the first picture."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def favour_the_screen() -> None:
    # Importing and compiling on other threads hold Python's lock; this hands it back sooner.
    sys.setswitchinterval(0.0003)
    gc.callbacks.append(_Freezer())


class _Freezer:
    """Sets aside what survives a slow garbage collection, so that the next one is quick.

    That is nearly all numba's and scipy's own objects, which live for ever anyway.
    """

    began = 0.0

    def __call__(self, phase: str, info: dict[str, int]) -> None:
        if phase == "start":
            self.began = time.thread_time()
        elif info["generation"] == 2 and time.thread_time() - self.began > SLOW_COLLECTION:
            gc.freeze()
