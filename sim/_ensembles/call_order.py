"""Threads call a user's function in the order of the runs, as a plain loop would.

So a function that keeps something from one call to the next gives the same for any number of
threads. It costs little, since Python's lock lets only one of them call it at a time anyway.
"""

import threading

from sim._workers.chunks import HEARTBEAT_SECONDS, Flag


class CallOrder:
    """The turns of chunks that follow one another without gaps."""

    def __init__(self, first_run: int) -> None:
        self._next_run = first_run
        self._changed = threading.Condition()

    def wait_for(self, run: int, cancelled: Flag) -> None:
        """Return once all the runs before this one are done, or the work is cancelled."""
        with self._changed:
            while self._next_run != run and not cancelled[0]:
                self._changed.wait(HEARTBEAT_SECONDS)

    def pass_on(self, run: int) -> None:
        with self._changed:
            self._next_run = run
            self._changed.notify_all()
