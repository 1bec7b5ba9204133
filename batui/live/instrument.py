"""The state behind the live screen. It knows nothing of widgets."""

import time
from collections.abc import Callable
from concurrent.futures import Future

from batui.live.feed import PACE_SECONDS, Feed
from batui.live.lattice.message import Message
from batui.live.player import Player
from batui.live.setup import Setup
from sim.internal import usable_cpus

LONGEST_TICK = 0.25  # after a stall or a sleep, the run goes on from where it was


class Instrument:
    """A setup, the run on the lattice, and the ensemble that the run belongs to.

    No thread starts before the first `tick`. `clock` and `pace` let tests drive it without waiting.
    For a guest's use, `admit` may refuse a setup by raising `InputError`, and `saves` forbid files.
    """

    def __init__(
        self,
        setup: Setup,
        *,
        run: int | None = None,
        message: str | None = None,
        workers: int | None = None,
        clock: Callable[[], float] = time.monotonic,
        pace: float = PACE_SECONDS,
        admit: Callable[[Setup], None] = lambda setup: None,
        saves: bool = True,
    ) -> None:
        admit(setup)
        self.setup, self.saves, self._admit = setup, saves, admit
        self._workers = workers or max(1, usable_cpus() - 1)  # one is left for the screen
        self._clock, self._pace, self._last_tick = clock, pace, clock()
        self._earlier_work: Future[None] | None = None
        self.feed = Feed(setup, self._workers, pace)
        self.player = Player(setup.model, setup.seed, setup.experiment.steps)
        if run is not None:
            self.player.play_run(run, "replay")
        self.message: Message | None = None
        self.write(message)

    def alike(self, setup: Setup, pace: float) -> "Instrument":
        """Another instrument under the same rules, and no slower than `pace`."""
        return Instrument(
            setup,
            workers=self._workers,
            clock=self._clock,
            pace=min(pace, self._pace),
            admit=self._admit,
            saves=self.saves,
        )

    def restart(self, setup: Setup) -> None:
        """Begin again with run 0 and an empty ensemble."""
        self._admit(setup)
        self.close()
        self._earlier_work = self.feed.work or self._earlier_work
        self.setup, self.feed = setup, Feed(setup, self._workers, self._pace)
        self.player.load(setup.model, setup.seed, setup.experiment.steps)
        self.player.paused = False
        self.write(self.message.text if self.message else None)

    def write(self, text: str | None) -> None:
        """Lay a message on the lattice, or take it away. Raises `sim.InputError`."""
        self.message = Message(text, self.setup.model) if text else None

    def replay_extreme(self) -> None:
        """Play the most corrupted run so far, or the least if that is on."""
        result = self.feed.snapshot and self.feed.snapshot.result
        if not result or not result.most_corrupted or not result.least_corrupted:
            return
        if self.player.label == "most corrupted":
            self.player.play_run(result.least_corrupted.run, "least corrupted")
        else:
            self.player.play_run(result.most_corrupted.run, "most corrupted")

    def tick(self) -> None:
        now = self._clock()
        self.player.advance(min(now - self._last_tick, LONGEST_TICK))
        self._last_tick = now
        # The run goes first: if its kernel must compile, it should not queue behind another.
        if self.feed.work is None and (self.player.ready or self.player.failure):
            self.feed.start(self._earlier_work)
            self._earlier_work = None

    def wake(self) -> None:
        """Forget the time that passed without ticks."""
        self._last_tick = self._clock()

    @property
    def idle(self) -> bool:
        return self.player.idle and self.feed.idle

    def close(self) -> None:
        self.feed.cancel()
