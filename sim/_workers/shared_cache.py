"""For a server and its visitors: many processes that should not each start a compiler."""

import threading
import time
from collections.abc import Callable

POLLS, POLL_SECONDS = 300, 1.0  # compiling every kernel takes a few minutes at the most

_is_shared = threading.Event()
_is_being_filled = threading.Event()


def share_cache(*, is_being_filled: bool) -> None:
    """From now on, look in the cache before starting a compiler.

    If another process is filling the cache, wait for that too. The plain model works meanwhile.
    """
    _is_shared.set()
    if is_being_filled:
        _is_being_filled.set()


def is_in_shared_cache(load: Callable[[], bool]) -> bool:
    """`load` tries to take a kernel from the cache. False if it must be compiled after all."""
    if not _is_shared.is_set():
        return False
    for _ in range(POLLS):
        if load():
            return True
        if not _is_being_filled.is_set():
            return False
        time.sleep(POLL_SECONDS)
    _is_being_filled.clear()  # the other process has failed, so no kernel waits for it again
    return False
