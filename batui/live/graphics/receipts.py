"""Pictures that are on their way to the user's screen."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable

SLOW_SECONDS = 0.1
LOST_SECONDS = 10.0  # A receipt that takes longer is not waited for.


class Receipts:
    """The far end gives a receipt for each picture, once it has drawn it.

    Nothing else tells of a slow link: ssh, for one, would take in megabytes and let the screen lag
    by minutes. Receipts may come in on another thread.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._change = threading.Condition()
        self._sent_at: deque[float] = deque()  # of each picture without a receipt
        self._delay = math.inf  # of the latest receipt

    @property
    def are_given(self) -> bool:
        """Whether any has ever come."""
        return self._delay < math.inf

    def expect(self) -> None:
        with self._change:
            self._sent_at.append(self._clock())

    def receive(self) -> None:
        with self._change:
            if self._sent_at:
                self._delay = self._clock() - self._sent_at.popleft()
            self._change.notify_all()

    @property
    def is_behind(self) -> bool:
        """On a quick link, the next picture may be made while the last is still being drawn."""
        with self._change:
            while self._sent_at and self._clock() > self._sent_at[0] + LOST_SECONDS:
                self._sent_at.popleft()
            most = 1 if self._delay > SLOW_SECONDS else 2
            return self.are_given and len(self._sent_at) >= most

    def wait_for_all(self, seconds: float) -> None:
        """Until at most so long after the latest picture was sent. The rest are then forgotten."""
        with self._change:
            if self._sent_at:
                left = self._sent_at[-1] + seconds - self._clock()
                self._change.wait_for(lambda: not self._sent_at, left)
            self._sent_at.clear()
