"""One run on the screen, moving in time."""

from concurrent.futures import Future
from functools import partial

from sim.declarations import MAX_RUNS, Model
from sim.internal import (
    MAX_TURNS,
    Run,
    TracedRun,
    history_kernel,
    in_background,
    in_preparation,
    is_awaited,
    is_loaded,
    run_without_waiting,
)

SPEEDS = tuple(digit * 10**power for power in range(7) for digit in (1, 2, 5))  # steps a second
REST_SECONDS, LOSS_SECONDS = 12.0, 8.0  # at the last step, and at the loss of the data
# In turns: what the plain model records between two frames, without a kernel, and at the most.
AT_ONCE, WITHOUT_KERNEL, LONGEST_PLAIN = 10**3, 10**5, 10**6


class Player:
    """Left alone, it starts slowly, speeds up, rests at the last step, and goes on to the next run.

    In a memory, the run slows down again before the data is lost, and rests there instead.

    The beginning of a run is recorded at once, and the rest on a background thread. Until it is
    `ready`, `run` is shorter than `steps`.
    """

    def __init__(self, model: Model, seed: int, steps: int, index: int = 0) -> None:
        self.paused = False
        self.chosen_speed: int | None = None
        self.failure: BaseException | None = None
        self.moves = 0  # counts the times that it was told to go somewhere
        self._recording: Future[Run] | None = None
        self.load(model, seed, steps, index)

    def load(self, model: Model, seed: int, steps: int, index: int = 0) -> None:
        self.steps = min(steps, MAX_TURNS // model.agents)
        first = (WITHOUT_KERNEL if is_loaded(history_kernel(model)) else AT_ONCE) // model.agents
        self.run = _record(model, seed, index, min(self.steps, first))
        self.label = ""  # why this run is special; such a run stays on the screen at its end
        self.stop_at: int | None = None  # a time at which to pause
        self.failure = None
        self.seek(0)
        self._owed = 0.9  # the fraction of a step that is due: the first comes at once

    def play_run(self, index: int, label: str = "") -> None:
        self.load(self.run.model, self.run.seed, self.steps, index)
        self.label = label
        self.paused = False

    def play_walk(self, walk: TracedRun) -> None:
        """It has all the steps. Whoever chose it gives it a label."""
        self.run = walk
        self.stop_at = None
        self.paused = False
        self.seek(0)

    @property
    def index(self) -> int | None:
        """The number of the run, unless it is a chosen walk."""
        return None if isinstance(self.run, TracedRun) else self.run.index

    def play_next(self) -> None:
        self.play_run((self.run.index + 1) % MAX_RUNS)

    @property
    def ready(self) -> bool:
        return self.run.steps == self.steps

    @property
    def waiting(self) -> bool:
        """Whether it is due at a time that is not recorded yet."""
        return self.t > self.run.t

    @property
    def at_end(self) -> bool:
        return self.run.t == self.end

    @property
    def end(self) -> int:
        """The time that it plays to: the loss of the data, unless it was taken past that."""
        lifetime = self.run.lifetime
        return self.steps if lifetime is None or self.t > lifetime else lifetime

    @property
    def lost_at(self) -> int | None:
        """The time at which the data was lost, once the run has got there."""
        lifetime = self.run.lifetime
        return lifetime if lifetime is not None and lifetime <= self.run.t else None

    @property
    def idle(self) -> bool:
        """Whether nothing will change until the user does something."""
        if self.failure:
            return True
        return self.ready and (self.paused or (self.at_end and bool(self.label)))

    @property
    def speed(self) -> float:
        """Steps a second. By default each factor of ten in time takes about nine seconds."""
        t = self.run.t
        speed = 2 + t / 4
        if self.end == self.run.lifetime:  # It slows down as the loss comes near.
            speed = min(speed, 1 + self.end / 8, 1 + 0.6 * (self.end - t))
        return self.chosen_speed or min(speed, SPEEDS[-1])

    def change_speed(self, faster: bool) -> None:
        if faster:
            self.chosen_speed = next((s for s in SPEEDS if s > self.speed), SPEEDS[-1])
        else:
            self.chosen_speed = next((s for s in SPEEDS[::-1] if s < self.speed), SPEEDS[0])

    def seek(self, t: int) -> None:
        """Go to the nearest time that the run has, now or as soon as it is ready."""
        self.t = self._sought = min(max(t, 0), self.steps)
        self.moves += 1
        self._owed = self.rested = 0.0
        self.run.seek(min(self.t, self.run.steps))

    def step(self, steps: int) -> None:
        self.paused = True
        self.seek(self.t + steps)

    def finish(self) -> None:
        """Pause at the `end`, even if that is a loss which is not recorded yet."""
        before = self.t
        self.step(self.end - self.t)
        self._sought = before

    def skip(self, forwards: bool) -> None:
        """A fifth of a factor of ten in time."""
        t = self.t * 10 ** (0.2 if forwards else -0.2)
        self.step(max(round(t) - self.t, 1) if forwards else min(round(t) - self.t, -1))

    def advance(self, seconds: float) -> None:
        if not self.ready and not self.failure:
            self._fetch()
        if self.idle or self.paused or self.waiting:
            return
        if self.at_end:
            self.rested += seconds
            if self.rested >= (LOSS_SECONDS if self.t == self.run.lifetime else REST_SECONDS):
                self.play_next()
        else:
            steps, self._owed = divmod(self._owed + self.speed * seconds, 1)
            if self.stop_at is not None and 0 <= self.stop_at - self.t <= steps:
                steps = self.stop_at - self.t
                self.paused = True
                self.stop_at = None
            self.t = min(self.t + int(steps), self.end)
            self.run.seek(min(self.t, self.run.steps))

    def _fetch(self) -> None:
        """One recording at a time, so that a held key cannot pile them up."""
        now = self.run
        if self._recording is None:
            is_quick = is_loaded(history_kernel(now.model))
            steps = self.steps if is_quick else min(self.steps, 10 * now.steps)
            self._recording = in_background(partial(_record, now.model, now.seed, now.index, steps))
        elif self._recording.done():
            recording, self._recording = self._recording, None
            self.failure = recording.exception()
            if self.failure is None:
                run = recording.result()
                is_same = (run.model, run.seed, run.index) == (now.model, now.seed, now.index)
                if is_same and now.steps < run.steps <= self.steps:
                    if now.lifetime is None and self._sought <= (run.lifetime or -1):
                        self.t = min(self.t, run.lifetime or 0)  # it had played past the loss
                    run.seek(min(self.t, run.steps))
                    self.run = run


def _record(model: Model, seed: int, index: int, steps: int) -> Run:
    turns = steps * model.agents
    kernel = history_kernel(model)
    if turns > LONGEST_PLAIN:
        in_preparation(kernel).result()

    def plain() -> bool:
        return is_awaited(kernel) if turns > WITHOUT_KERNEL else not is_loaded(kernel)

    return run_without_waiting(model, seed=seed, index=index, steps=steps, plain_while=plain)
