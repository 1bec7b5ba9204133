"""One run on the screen, moving in time."""

from concurrent.futures import Future
from functools import partial

from sim.declarations import MAX_RUNS, Model
from sim.internal import MAX_TURNS, Run, in_background

SPEEDS = tuple(digit * 10**power for power in range(7) for digit in (1, 2, 5))  # steps a second
REST_SECONDS = 4.0


class Player:
    """Left alone, it starts slowly, speeds up, rests at the last step, and goes on to the next run.

    A run is recorded on a background thread. Until it is ready, `run` is one of no steps.
    """

    def __init__(self, model: Model, seed: int, steps: int, index: int = 0) -> None:
        self.paused = False
        self.chosen_speed: int | None = None
        self.failure: BaseException | None = None
        self._recording: Future[Run] | None = None
        self.load(model, seed, steps, index)

    def load(self, model: Model, seed: int, steps: int, index: int = 0) -> None:
        self.steps = min(steps, MAX_TURNS // model.agents)
        self.run = Run(model, seed=seed, index=index, steps=0)
        self.label = ""  # why this run is special; such a run stays on the screen at its end
        self.stop_at: int | None = None  # a time at which to pause
        self.failure = None
        self._start_at = 0
        self._owed = 0.0  # the fraction of a step that is due
        self._rested = 0.0

    def play_run(self, index: int, label: str = "") -> None:
        self.load(self.run.model, self.run.seed, self.steps, index)
        self.label, self.paused = label, False

    def play_next(self) -> None:
        self.play_run((self.run.index + 1) % MAX_RUNS)

    @property
    def ready(self) -> bool:
        return self.run.steps > 0

    @property
    def at_end(self) -> bool:
        return self.run.t == self.steps

    @property
    def idle(self) -> bool:
        """Whether nothing will change until the user does something."""
        if self.failure:
            return True
        return self.ready and (self.paused or (self.at_end and bool(self.label)))

    @property
    def speed(self) -> float:
        """Steps a second. By default each factor of ten in time takes about nine seconds."""
        return self.chosen_speed or min(2 + self.run.t / 4, SPEEDS[-1])

    def change_speed(self, faster: bool) -> None:
        if faster:
            self.chosen_speed = next((s for s in SPEEDS if s > self.speed), SPEEDS[-1])
        else:
            self.chosen_speed = next((s for s in SPEEDS[::-1] if s < self.speed), SPEEDS[0])

    def seek(self, t: int) -> None:
        """Go to the nearest time that the run has, now or as soon as it is ready."""
        self._start_at = min(max(t, 0), self.steps)
        self._owed = self._rested = 0.0
        if self.ready:
            self.run.seek(self._start_at)

    def step(self, steps: int) -> None:
        self.paused = True
        self.seek((self.run.t if self.ready else self._start_at) + steps)

    def advance(self, seconds: float) -> None:
        if not self.ready and not self.failure:
            self._fetch()
        elif self.idle:
            return
        elif self.at_end:
            self._rested += seconds
            if self._rested >= REST_SECONDS:
                self.play_next()
        else:
            steps, self._owed = divmod(self._owed + self.speed * seconds, 1)
            if self.stop_at is not None and 0 <= self.stop_at - self.run.t <= steps:
                steps, self.paused, self.stop_at = self.stop_at - self.run.t, True, None
            self.run.step(int(steps))

    def _fetch(self) -> None:
        """One recording at a time, so that a held key cannot fill the memory with them."""
        wanted = self.run
        if self._recording is None:
            record = partial(Run, wanted.model, seed=wanted.seed, index=wanted.index)
            self._recording = in_background(partial(record, steps=self.steps))
        elif self._recording.done():
            recording, self._recording = self._recording, None
            self.failure = recording.exception()
            if self.failure is None:
                run = recording.result()
                asked = wanted.model, wanted.seed, wanted.index, self.steps
                if (run.model, run.seed, run.index, run.steps) == asked:
                    run.seek(self._start_at)
                    self.run = run
