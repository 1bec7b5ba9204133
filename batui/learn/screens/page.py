"""The lesson's side of the screen: the text, the question, and what the experiment said."""

from rich.text import Text
from textual import events

from batui.learn.content.design import DesignTask
from batui.learn.content.lesson import Guess, Question
from batui.learn.content.prose import Prose, wrap
from batui.learn.content.quantities import as_typed
from batui.learn.screens.buttons import ROOMY, framed
from batui.learn.student.attempt import Attempt, Phase
from batui.live import clicks
from batui.live.palette import Tone
from batui.live.panels.panel import Panel
from batui.text.commands import text_of
from batui.text.notation import counted, run_noun

Lines = list[Text]


class LessonPage(Panel):
    """A text longer than the page scrolls, but what the student chooses or types stays in view."""

    def __init__(self, attempt: Attempt) -> None:
        super().__init__(id="page")
        self.attempt = attempt
        self.hidden_lines = 0
        self._top = 0
        self._place: object = None  # the step and its phase, as last drawn
        self._input: object = None  # what was chosen, typed or complained of, as last drawn
        self._choice_at: dict[int, int] = {}  # the index of the choice on each line

    def update(self) -> None:
        attempt = self.attempt
        place = attempt.index, attempt.phase
        given = attempt.cursor, attempt.typed, attempt.complaint
        if place != self._place:
            self._place = place
            self._input = given
            self._top = 0
        numbers = [str(reading) for reading in attempt.readings.values()]
        running = None
        if attempt.phase in (Phase.RUNNING, Phase.DESIGNING):
            feed = attempt.instrument.feed
            running = feed, feed.snapshot, attempt.instrument.player.idle
        notice = self._notice()
        if self.is_showing(place, given, numbers, running, notice, attempt.changed, self._top):
            return
        foot = self._foot(notice)
        room = max(2, self.size.height - len(foot))
        lines = self._page(room)
        self.hidden_lines = max(0, len(lines) - room)
        if given != self._input:  # scroll to the end, where the input is
            self._input = given
            self._top = self.hidden_lines
        self._top = min(self._top, self.hidden_lines)
        shown = lines[self._top : self._top + room]
        if self._top > 0:
            shown[0] = clicks.hint("page up", "for more ↑", self._key, self._muted)
        if self._top < self.hidden_lines:
            shown[-1] = clicks.hint("page down", "for more ↓", self._key, self._muted)
        blank = [Text()] * (room - len(shown))
        self.show([*shown, *blank, *foot])

    def scroll_lines(self, lines: int) -> None:
        self._top = min(max(self._top + lines, 0), self.hidden_lines)
        self.post_message(self.Changed())

    def on_mouse_scroll_down(self) -> None:
        self.scroll_lines(2)

    def on_mouse_scroll_up(self) -> None:
        self.scroll_lines(-2)

    def on_click(self, event: events.Click) -> None:
        line = event.get_content_offset_capture(self).y + self._top
        is_choice = line in self._choice_at and "press" not in event.style.meta
        if self.attempt.phase is Phase.ASKING and is_choice:
            self.attempt.choose(self._choice_at[line])
            self.post_message(self.Changed())

    def _notice(self) -> str:
        failure = self.attempt.failure
        return f"The experiment failed: {failure!r}" if failure else self.attempt.complaint

    def _foot(self, notice: str) -> Lines:
        """The lines at the bottom, which do not scroll."""
        if notice:
            return self._lines(Text(notice, self._accent))
        if self.attempt.changed and not self.attempt.step.design:
            restore = clicks.hint("z", "restores it.", self._key, self._accent)
            return self._lines(Text.assemble(("Your own scene. ", self._accent), restore))
        return []

    def _page(self, room: int) -> Lines:
        attempt, step = self.attempt, self.attempt.step
        self._choice_at = {}
        count = f"  {attempt.index + 1}/{len(attempt.lesson.steps)}"
        name = Text(attempt.lesson.short_title, self._muted)
        name.truncate(max(1, self.size.width - len(count)), overflow="ellipsis", pad=True)
        head = [name.append(count), *self._lines(Text(step.title, f"bold {self._number}")), Text()]
        if step.question is None:
            lines = head + self._lines(self._prose(step.text))
            goals = self._goals() if attempt.index == 0 else []
            return lines + goals if len(lines) + len(goals) <= room else lines
        asked = self._lines(Text.assemble(self._prose(step.question.text), style="bold"))
        lines = [*head, *self._lines(self._prose(step.text)), Text(), *asked, Text()]
        if attempt.phase is Phase.SETTLED:
            # To make room for the outcome, the step's text goes first, and then the question.
            outcome = self._outcome(step.question)
            for above in (lines, [*head, *asked, Text()]):
                if len(above) + len(outcome) <= room:
                    return above + outcome
            return head + outcome
        if step.question.design:
            return lines + self._checklist(step.question, step.question.design)
        if attempt.phase is Phase.RUNNING:
            return [*lines, *self._said(step.question, Text()), *self._so_far(step.question)]
        if not step.question.choices:
            box = Text(f" {attempt.typed}▏".ljust(12), f"bold on {self.palette[Tone.SHADOW]}")
            return [*lines, Text.assemble(("Your number ", self._accent), box)]
        return lines + self._choices(step.question, len(lines), room)

    def _goals(self) -> Lines:
        if not self.attempt.lesson.goals:
            return []
        goals = "".join(f"\n- {goal}" for goal in self.attempt.lesson.goals)
        return self._lines(Text(f"\nThe goals of this lesson:{goals}", self._muted))

    def _choices(self, question: Question, first_line: int, room: int) -> Lines:
        """Where there is room, each choice is a button that a fingertip can hit."""
        blocks = []
        for index, choice in enumerate(question.choices):
            chosen = index == self.attempt.cursor
            lead = Text(f"{'▶' if chosen else ' '}[{index + 1}] ", self._key)
            text = Text.assemble(self._prose(choice.text), style=self._key if chosen else "")
            blocks.append(self._lines(text, lead))
        as_buttons = [framed(block, self.size.width, self.palette[Tone.SHADOW]) for block in blocks]
        if self.app.size.height >= ROOMY and first_line + sum(map(len, as_buttons)) <= room:
            blocks = as_buttons
        owners = [index for index, block in enumerate(blocks) for _ in block]
        self._choice_at = dict(enumerate(owners, first_line))
        return [line for block in blocks for line in block]

    def _said(self, question: Question, mark: Text) -> Lines:
        if question.design:
            return self._row("Design", Text(question.design.in_words(self.attempt.readings)))
        if question.choices:
            choice = question.choices[int(self._guess)]
            return self._row("You said", mark + self._prose(choice.text))
        return self._row("You said", Text(as_typed(self._guess)))

    def _so_far(self, question: Question) -> Lines:
        instrument = self.attempt.instrument
        snapshot = instrument.feed.snapshot
        measure = question.measure
        if self.attempt.changed or snapshot is None:
            return []
        lines = self._row("So far", self._prose(Prose((measure,)))) if measure else []
        if snapshot.finished and instrument.player.idle:
            hint = clicks.hint("enter", "finishes the run", self._key, self._accent)
            return lines + self._row("", hint)
        if measure and measure.source == "run":
            return lines
        runs = counted(snapshot.result.runs, run_noun(snapshot.result.experiment.rare))
        return lines + self._row("", Text(runs, self._muted))

    def _checklist(self, question: Question, design: DesignTask) -> Lines:
        """Each limit, and then the goal, with a mark for how the student's design stands."""
        attempt = self.attempt
        broken = attempt.broken_rules
        snapshot = attempt.instrument.feed.snapshot
        model = attempt.instrument.setup.model
        good, bad = Text("✓ ", self._good), Text("✗ ", self._bad)
        lines = []
        for name in design.may_change:
            now = Text(text_of(getattr(model, name)), self._number)
            text = Text.assemble(f"{design.rule(name)}: ", now)
            lines += self._lines(text, bad if name in broken else good)
        if others := [name for name in broken if name not in design.may_change]:
            restore = clicks.hint("z", "starts again.", self._key)
            lines += self._lines(Text(f"Leave {', '.join(others)} as given. ") + restore, bad)
        measured = question.measured(attempt.readings) if snapshot else None
        mark = Text("… ")
        if snapshot and snapshot.finished:
            mark = good if design.is_met_by(measured) else bad
        now = Text(str(measured) if measured and measured.is_known else "", self._number)
        goal = Text(f"goal {as_typed(design.at_least)}, measured ")
        return lines + self._lines(goal + now, mark)

    def _outcome(self, question: Question) -> Lines:
        readings = self.attempt.readings
        right = question.judge(self._guess, readings)
        mark = Text()
        if question.choices and not right:
            mark.append("✗ ", self._bad)
        lines = self._said(question, mark)
        if (measured := question.measured(readings)) is not None:
            lines += self._row("Measured", Text(str(measured), f"bold {self._number}"))
        lines += self._lines(self._judgement(question, right))
        return [*lines, Text(), *self._lines(self._explanation(question))]

    def _judgement(self, question: Question, right: bool | None) -> Text:
        if right is None:
            return Text("This experiment could not measure it.", self._muted)
        if question.design:
            return Text("✓ Your design meets the goal.", self._good)
        if right:
            return Text("✓ Right." if question.choices else "✓ Close enough.", self._good)
        if question.choices:
            answer = self._prose(question.right.text)
            return Text.assemble(("Answer   ", self._muted), ("✓ ", self._good), answer)
        return Text("✗ Not this time.", self._bad)

    def _explanation(self, question: Question) -> Text:
        blocks = []
        if rival := question.rival(self.attempt.readings):
            nearer = self._prose(rival.text)
            blocks.append(Text.assemble("But this measurement lies nearer to: ", nearer))
        blocks.append(self._prose(question.explain))
        # Say why the student's choice is wrong, or else why the first wrong choice is.
        picked = [question.choices[int(self._guess)]] if question.choices else []
        for choice in [*picked, *question.choices]:
            if choice.why and not choice.right:
                name = Text.assemble(self._prose(choice.text), "? ", style=self._accent)
                blocks.append(Text.assemble(name, self._prose(choice.why)))
                break
        return Text("\n\n").join(blocks)

    def _row(self, label: str, text: Text) -> Lines:
        return self._lines(text, Text(label.ljust(9), self._muted))

    def _prose(self, prose: Prose) -> Text:
        return prose.filled(self.attempt.readings, number=self._number, key=self._key)

    def _lines(self, text: Text, lead: Text | None = None) -> Lines:
        return wrap(text, self.app.console, self.size.width, lead)

    @property
    def _guess(self) -> Guess:
        assert self.attempt.answer
        return self.attempt.answer.guess

    # The styles of the page.

    @property
    def _muted(self) -> str:
        return self.palette[Tone.MUTED]

    @property
    def _accent(self) -> str:
        return self.palette[Tone.CORRUPTED]

    @property
    def _key(self) -> str:
        return self.palette.key

    @property
    def _number(self) -> str:
        return self.palette.look.groups[0]

    @property
    def _good(self) -> str:
        return f"bold {self.palette.look.groups[2]}"

    @property
    def _bad(self) -> str:
        return f"bold {self.palette.look.continuum}"
