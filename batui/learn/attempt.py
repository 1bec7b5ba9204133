"""One student's way through one lesson. It drives an instrument, and knows nothing of widgets."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from batui.learn.lesson import Choice, Guess, Lesson, Step
from batui.learn.quantities import Quantity, Reading
from batui.live.instrument import Instrument
from sim.declarations import InputError, parse_real

RUN_SECONDS = 4  # the time that a run takes on the lattice, where the step sets no speed
LONGEST_NUMBER = 16


class Phase(Enum):
    READING = auto()  # a step without a question
    ASKING = auto()
    RUNNING = auto()
    SETTLED = auto()


@dataclass(frozen=True)
class Finding:
    """What an experiment said of a prediction. It stays so, whatever the student does next."""

    readings: dict[Quantity, Reading]
    runs: int
    measured: Reading | None
    right: bool | None  # None if a number could not be measured
    rival: Choice | None  # a choice marked wrong that lies nearest to the measurement


class Attempt:
    def __init__(self, lesson: Lesson, instrument: Instrument, seed: int) -> None:
        self.lesson, self.instrument, self._seed = lesson, instrument, seed
        self.guesses: dict[int, Guess] = {}
        self.findings: dict[int, Finding] = {}
        self.go_to(0)

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.index]

    @property
    def is_last(self) -> bool:
        return self.index == len(self.lesson.steps) - 1

    @property
    def phase(self) -> Phase:
        if self.step.question is None:
            return Phase.READING
        if self.index not in self.guesses:
            return Phase.ASKING
        return Phase.SETTLED if self.index in self.findings else Phase.RUNNING

    @property
    def changed(self) -> bool:
        """Whether the student has put another experiment in the place of the step's."""
        return self.instrument.setup is not self.setup

    def go_to(self, index: int) -> None:
        self.index = min(max(index, 0), len(self.lesson.steps) - 1)
        self.cursor: int | None = None
        self.typed = self.complaint = ""
        self.readings: dict[Quantity, Reading] = {}
        self._quantities = self.step.quantities
        self.restore()

    def restore(self) -> None:
        """Set the step's scene. Until the student has predicted, the experiment stands still."""
        scene, asking = self.step.scene, self.phase is Phase.ASKING
        self.setup = scene.setup(self._seed)
        if asking:  # one run brings the theory and compiles the kernel, and tells nothing
            self.setup = replace(self.setup, chosen_runs=1)
        instrument, player = self.instrument, self.instrument.player
        instrument.write(None)
        instrument.restart(self.setup)
        instrument.write(scene.message)
        instrument.previous = None
        player.play_run(scene.run)
        player.chosen_speed = scene.speed or max(2, player.steps // RUN_SECONDS)
        player.paused = asking or (scene.speed == 0 and self.phase is Phase.READING)
        self._read_at: object = None

    def choose(self, index: int) -> None:
        assert self.step.question
        self.cursor, self.complaint = index % len(self.step.question.choices), ""

    def write(self, typed: str) -> None:
        self.typed, self.complaint = typed[:LONGEST_NUMBER], ""

    def predict(self) -> None:
        """Commit to the choice or the number, and run the experiment; or set `complaint`."""
        assert self.step.question
        if choices := self.step.question.choices:
            if self.cursor is None:
                self.complaint = f"Press 1 to {len(choices)} first. A guess will do."
                return
            self.guesses[self.index] = self.cursor
        elif not self.typed:
            self.complaint = "Type a number first. A guess will do."
            return
        else:
            try:
                self.guesses[self.index] = parse_real("That", self.typed)
            except InputError as error:
                self.complaint = str(error)
                return
        self.restore()

    def hurry(self) -> None:
        """Take the run on the lattice to its end."""
        player = self.instrument.player
        player.step(player.steps)

    def update(self) -> None:
        """Read the step's numbers off the instrument, and settle the prediction if it is time."""
        player, snapshot = self.instrument.player, self.instrument.feed.snapshot
        if not player.at_end:  # every run waits at its end, for a student who is reading
            player.stop_at = player.steps
        state = snapshot, player.run, player.run.t, self.instrument.message
        if self.changed or state == self._read_at:
            return
        self._read()
        self._read_at = state
        needs_run = any(quantity.source == "run" for quantity in self._quantities)
        done = snapshot and snapshot.finished and (player.at_end or not needs_run)
        if snapshot and done and self.phase is Phase.RUNNING:
            self.findings[self.index] = self._finding(snapshot.result.runs)

    def _read(self) -> None:
        asking = self.phase is Phase.ASKING
        self.readings = {
            quantity: reading
            for quantity in self._quantities
            if not asking or quantity.is_theory or quantity.source == "run"
            if (reading := quantity.read(self.instrument)) is not None
        }

    def _finding(self, runs: int) -> Finding:
        question, guess = self.step.question, self.guesses[self.index]
        assert question
        measured = self.readings[question.measure] if question.measure else None
        value = measured.value if measured and measured.is_known else None
        right, rival = None, None
        if question.choices:
            right = question.choices[int(guess)].right
            nearest = None if value is None else question.nearest(value)
            rival = None if nearest is question.right else nearest
        elif value is not None:
            right = abs(guess - value) <= question.tolerance(value)
        return Finding(self.readings, runs, measured, right, rival)
