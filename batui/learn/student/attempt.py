"""One student's way through one lesson. It drives an instrument, and knows nothing of widgets."""

from dataclasses import replace
from enum import Enum, auto

from batui.figures.catalogue import Plot
from batui.figures.description import Figure
from batui.learn.content.lesson import Guess, Lesson, Step
from batui.learn.content.quantities import Readings
from batui.learn.student.progress import Answer, Progress
from batui.live.feed import Feed, Snapshot
from batui.live.instrument import Instrument
from batui.text.commands import text_of
from sim.declarations import InputError, parse_real

RUN_SECONDS = 4  # the time that a run takes on the lattice, where the step sets no speed
LONGEST_NUMBER = 16


class Phase(Enum):
    READING = auto()  # a step without a question
    ASKING = auto()
    RUNNING = auto()
    DESIGNING = auto()  # until the goal is met
    SETTLED = auto()


class Attempt:
    """It begins at step `index`, with the answers that `progress` has, and adds to those."""

    def __init__(
        self, lesson: Lesson, instrument: Instrument, progress: Progress, seed: int, index: int
    ) -> None:
        self.lesson, self.instrument, self.seed = lesson, instrument, seed
        self.other: Feed | None = None  # the experiment that the step's is compared with
        self._progress = progress
        self.go_to(index)

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.index]

    @property
    def answer(self) -> Answer | None:
        return self.answers.get(self.index)

    @property
    def is_last(self) -> bool:
        return self.index == len(self.lesson.steps) - 1

    @property
    def phase(self) -> Phase:
        if self.step.question is None:
            return Phase.READING
        if self.answer is None:
            return Phase.DESIGNING if self.step.question.design else Phase.ASKING
        return Phase.RUNNING if self.answer.readings is None else Phase.SETTLED

    @property
    def changed(self) -> bool:
        """Whether the student has put another experiment in the place of the step's."""
        return self.instrument.setup is not self.setup

    @property
    def readings(self) -> Readings:
        """The numbers for the text. Those that settled a prediction stay as they were then."""
        settled = self.answer.readings if self.answer else None
        return {**self._readings, **(settled or {})}

    @property
    def run_has_ended(self) -> bool:
        """Whether the lattice shows the end of the step's own run."""
        player = self.instrument.player
        return player.at_end and player.run.index == self.step.scene.run

    @property
    def failure(self) -> BaseException | None:
        instrument = self.instrument
        other = self.other.failure if self.other else None
        return instrument.feed.failure or instrument.player.failure or other

    def go_to(self, index: int) -> None:
        self.index = min(max(index, 0), len(self.lesson.steps) - 1)
        self.cursor: int | None = None
        self.typed = self.complaint = ""
        self._readings: Readings = {}
        self._quantities = self.step.quantities
        self._progress.keep(self.lesson, self.seed, self.index)
        self.answers = self._progress.answers(self.lesson)  # with those given in another window
        self.restore()

    def restore(self) -> None:
        """Set the step's scene. Until the student has predicted, the experiment stands still."""
        scene, asking = self.step.scene, self.phase is Phase.ASKING
        seed = self.answer.seed if self.answer else self.seed
        self.setup = scene.setup(seed)
        if asking:  # one run brings the theory and compiles the kernel, and tells nothing
            self.setup = replace(self.setup, chosen_runs=1)
        self.close()
        instrument, player = self.instrument, self.instrument.player
        instrument.write(None)
        instrument.restart(self.setup)
        instrument.write(scene.message)
        instrument.previous = None
        player.play_run(scene.run)
        usual = None if self.setup.model.code else max(2, player.steps // RUN_SECONDS)
        player.chosen_speed = scene.speed or usual  # a memory sets its own pace, by its lifetime
        player.paused = asking or (scene.speed == 0 and self.phase is Phase.READING)
        self._read_at: object = None
        if not asking and (other := scene.other_setup(seed)):
            self.other = Feed(other, workers=1, pace=0)
            self.other.start(None)

    def close(self) -> None:
        """Stop the ensembles."""
        self.instrument.close()
        if self.other:
            self.other.cancel()
            self.other = None

    def figure(self, plot: Plot, snapshot: Snapshot) -> Figure:
        """A plot as the step shows it."""
        scene = self.step.scene
        if self.changed:
            return scene.view.without_ranges().figure(plot, snapshot.comparison)
        figure = scene.view.figure(plot, snapshot.comparison)
        if scene.compare and self.other and self.other.snapshot and plot.name == scene.view.plot:
            changes = [
                f"{name} = {text_of(n)}" for name, n in scene.compare.items() if n is not None
            ]
            label = ", ".join(changes) or f"without {', '.join(scene.compare)}"
            return figure.after(scene.view.figure(plot, self.other.snapshot.comparison), label)
        return figure

    def choose(self, index: int) -> None:
        assert self.step.question
        self.cursor, self.complaint = index % len(self.step.question.choices), ""

    def write(self, typed: str) -> None:
        self.typed, self.complaint = typed[:LONGEST_NUMBER], ""

    def predict(self) -> None:
        """Commit to the choice or the number, and run the experiment; or set `complaint`."""
        assert self.step.question
        choices = self.step.question.choices
        if choices and self.cursor is None:
            self.complaint = f"Choose one of the {len(choices)} first. A guess will do."
        elif not choices and not self.typed:
            self.complaint = "Give a number first. A guess will do."
        else:
            try:
                guess = parse_real("That", self.typed) if self.cursor is None else self.cursor
            except InputError as error:
                self.complaint = str(error)
            else:
                self.commit(guess)

    def commit(self, guess: Guess) -> None:
        self.complaint = ""
        self._keep(Answer(guess, self.setup.seed))
        self.restore()

    def hurry(self) -> None:
        """Take the step's own run to its end, even if another is on the lattice."""
        player = self.instrument.player
        if player.run.index != self.step.scene.run:
            player.play_run(self.step.scene.run)
        player.finish()

    def update(self) -> None:
        """Read the step's numbers off the instrument, and settle the prediction if it is time."""
        player, snapshot = self.instrument.player, self.instrument.feed.snapshot
        if not player.at_end:  # every run waits at its end, for a student who is reading
            player.stop_at = player.end
        state = snapshot, player.run, player.run.t, self.instrument.message, self.instrument.feed
        if (self.changed and self.phase is not Phase.DESIGNING) or state == self._read_at:
            return
        self._read_at, asking = state, self.phase is Phase.ASKING
        self._readings = {
            quantity.written: reading
            for quantity in self._quantities
            if not asking or quantity.is_theory or quantity.source == "run"
            if (reading := quantity.read(self.instrument)) is not None
        }
        needs_run = any(quantity.source == "run" for quantity in self._quantities)
        done = snapshot and snapshot.finished and (self.run_has_ended or not needs_run)
        if done and self.answer and self.phase is Phase.RUNNING:
            self._keep(replace(self.answer, readings=self._readings))
        elif done and self.phase is Phase.DESIGNING:
            self._judge_design()

    @property
    def broken_rules(self) -> list[str]:
        """The parameters of the student's design that are beyond their limits."""
        design = self.step.question.design if self.step.question else None
        return design.broken(self.setup, self.instrument.setup) if design else []

    def _judge_design(self) -> None:
        question = self.step.question
        assert question and question.design
        design, own = question.design, self.instrument.setup
        if design.is_met_by(question.measured(self._readings)) and not self.broken_rules:
            readings = {**self._readings, **design.readings_of(own)}
            self._keep(Answer(design.at_least, own.seed, readings))

    def _keep(self, answer: Answer) -> None:
        self.answers[self.index] = answer
        self._progress.keep(self.lesson, self.seed, self.index, answer)
