"""The lesson's side of the screen: the text, the question, and what the experiment said."""

from rich.text import Text
from textual import events

from batui.learn.content.design import Design
from batui.learn.content.lesson import Guess, Question
from batui.learn.content.prose import Prose, wrap
from batui.learn.content.quantities import as_typed
from batui.learn.screens.buttons import ROOMY, framed
from batui.learn.student.attempt import Attempt, Phase
from batui.live import clicks
from batui.live.palette import Tone
from batui.live.panels.panel import Panel
from batui.text.commands import text_of
from batui.text.notation import counted

Lines = list[Text]


class Page(Panel):
    """A text longer than the page scrolls, but a question's entry is kept in view."""

    def __init__(self, attempt: Attempt) -> None:
        super().__init__(id="page")
        self.attempt = attempt
        self.hidden_lines = 0
        self._top = 0
        self._place: object = None
        self._entry: object = None
        self._choice_at: dict[int, int] = {}  # by line

    def update(self) -> None:
        attempt = self.attempt
        feed, player = attempt.instrument.feed, attempt.instrument.player
        place, entry = (
            (attempt.index, attempt.phase),
            (attempt.cursor, attempt.typed, attempt.complaint),
        )
        if place != self._place:
            self._place, self._entry, self._top = place, entry, 0
        numbers = [str(reading) for reading in attempt.readings.values()]
        is_running = attempt.phase in (Phase.RUNNING, Phase.DESIGNING)
        running = is_running and (feed, feed.snapshot, player.idle)
        notice = self._notice()
        if self.is_showing(place, entry, numbers, running, notice, attempt.changed, self._top):
            return
        foot = self._lines(Text(notice, self._accent)) if notice else []
        is_design = attempt.step.question and attempt.step.question.design
        if attempt.changed and not notice and not is_design:
            restore = clicks.hint("z", "restores it.", self._key, self._accent)
            foot = self._lines(Text.assemble(("Your own scene. ", self._accent), restore))
        room = max(2, self.size.height - len(foot))
        lines = self._page(room)
        self.hidden_lines = max(0, len(lines) - room)
        if entry != self._entry:
            self._entry, self._top = entry, self.hidden_lines
        self._top = min(self._top, self.hidden_lines)
        shown = lines[self._top : self._top + room]
        if self._top > 0:
            shown[0] = clicks.hint("page up", "for more ↑", self._key, self._muted)
        if self._top < self.hidden_lines:
            shown[-1] = clicks.hint("page down", "for more ↓", self._key, self._muted)
        self.show([*shown, *[Text()] * (room - len(shown)), *foot])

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
        if attempt.phase is Phase.SETTLED:  # as much of what was asked stays as there is room for
            outcome = self._outcome(step.question)
            tops = lines, [*head, *asked, Text()]
            return next((top for top in tops if len(top) + len(outcome) <= room), head) + outcome
        if step.question.design:
            return lines + self._checklist(step.question, step.question.design)
        if attempt.phase is Phase.RUNNING:
            return [*lines, *self._said(step.question, Text()), *self._progress(step.question)]
        if not step.question.choices:
            box = Text(f" {attempt.typed}▏".ljust(12), f"bold on {self.palette[Tone.SHADOW]}")
            return [*lines, Text.assemble(("Your number ", self._accent), box)]
        return lines + self._choices(step.question, len(lines), room)

    def _goals(self) -> Lines:
        goals = "".join(f"\n- {goal}" for goal in self.attempt.lesson.goals)
        return self._lines(Text(goals and f"\nThe goals of this lesson:{goals}", self._muted))

    def _choices(self, question: Question, first_line: int, room: int) -> Lines:
        """Where there is room, each choice is a button that a fingertip can hit."""
        blocks = []
        for index, choice in enumerate(question.choices):
            chosen = index == self.attempt.cursor
            lead = Text(f"{'▶' if chosen else ' '}[{index + 1}] ", self._key)
            words = Text.assemble(self._prose(choice.text), style=self._key if chosen else "")
            blocks.append(self._lines(words, lead))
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
            return self._row(
                "You said", mark + self._prose(question.choices[int(self._guess)].text)
            )
        return self._row("You said", Text(as_typed(self._guess)))

    def _progress(self, question: Question) -> Lines:
        attempt, instrument = self.attempt, self.attempt.instrument
        snapshot, measure = instrument.feed.snapshot, question.measure
        if attempt.changed or snapshot is None:
            return []
        lines = self._row("So far", self._prose(Prose((measure,)))) if measure else []
        if snapshot.finished and instrument.player.idle:
            hint = clicks.hint("enter", "finishes the run", self._key, self._accent)
            return lines + self._row("", hint)
        if measure and measure.source == "run":
            return lines
        return lines + self._row("", Text(counted(snapshot.result.runs, "run"), self._muted))

    def _checklist(self, question: Question, design: Design) -> Lines:
        """Each limit, and then the goal, with a mark for how the student's design stands."""
        attempt, look, broken = self.attempt, self.palette.look, self.attempt.broken_rules
        good, bad = Text("✓ ", f"bold {look.groups[2]}"), Text("✗ ", f"bold {look.continuum}")
        snapshot, model = attempt.instrument.feed.snapshot, attempt.instrument.setup.model
        lines = []
        for name in design.may_change:
            now = Text(text_of(getattr(model, name)), self._number)
            words = Text.assemble(f"{design.rule(name)}: ", now)
            lines += self._lines(words, bad if name in broken else good)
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
        look, readings = self.palette.look, self.attempt.readings
        right, measured = question.judge(self._guess, readings), question.measured(readings)
        good, bad = f"bold {look.groups[2]}", f"bold {look.continuum}"
        missed = bool(question.choices) and not right
        lines = self._said(question, Text.assemble(("✗ " * missed, bad)))
        if measured is not None:
            lines += self._row("Measured", Text(str(measured), f"bold {self._number}"))
        if right is None:
            verdict = Text("This experiment could not measure it.", self._muted)
        elif question.design:
            verdict = Text("✓ Your design meets the goal.", good)
        elif right:
            verdict = Text("✓ Right." if question.choices else "✓ Close enough.", good)
        elif missed:
            label, words = ("Answer   ", self._muted), self._prose(question.right.text)
            verdict = Text.assemble(label, ("✓ ", good), words)
        else:
            verdict = Text("✗ Not this time.", bad)
        blocks = [self._prose(question.explain)]
        if rival := question.rival(readings):
            words = self._prose(rival.text)
            blocks.insert(0, Text.assemble("But this measurement lies nearer to: ", words))
        # A student who was not tempted still hears why the tempting answer is wrong.
        picked = [question.choices[int(self._guess)]] if question.choices else []
        for choice in [*picked, *question.choices]:
            if choice.why and not choice.right:
                name = Text.assemble(self._prose(choice.text), "? ", style=self._accent)
                blocks.append(Text.assemble(name, self._prose(choice.why)))
                break
        return [*lines, *self._lines(verdict), Text(), *self._lines(Text("\n\n").join(blocks))]

    def _row(self, label: str, words: Text) -> Lines:
        return self._lines(words, Text(label.ljust(9), self._muted))

    def _prose(self, prose: Prose) -> Text:
        return prose.filled(self.attempt.readings, number=self._number, key=self._key)

    def _lines(self, text: Text, lead: Text | None = None) -> Lines:
        return wrap(text, self.app.console, self.size.width, lead)

    @property
    def _guess(self) -> Guess:
        assert self.attempt.answer
        return self.attempt.answer.guess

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
