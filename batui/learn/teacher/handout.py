"""A lesson as a worksheet to print: one HTML page that needs no other file."""

import base64
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from html import escape
from importlib.resources import files

from batui.figures.description import Axis, Figure
from batui.figures.drawing import journal
from batui.learn.content.lesson import Lesson, Question, Step
from batui.learn.content.prose import Prose
from batui.learn.content.quantities import Quantity, Readings
from batui.learn.teacher import headless
from batui.text.commands import text_of
from batui.text.notation import counted, model_words

MARGIN = 0.04  # of an axis, at each end
BLANK = '<span class="blank"></span>'


@dataclass(frozen=True)
class FinishedStep:
    """A step, with what its experiment gave."""

    step: Step
    seed: int
    readings: Readings
    figure: Figure | None


def handout(lesson: Lesson, seed: int, *, command: str, key: bool) -> str:
    """`command` is how students open the lesson. The `key` begins on a page of its own."""
    steps = []
    for step in lesson.steps:
        with headless.run_step(step, seed) as attempt:
            figure = headless.figure_of(attempt)
            steps.append(FinishedStep(step, attempt.setup.seed, attempt.readings, figure))
    title = escape(lesson.title)
    goals = "".join(f"<li>{escape(goal)}" for goal in lesson.goals)
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
<style>{files(__package__).joinpath("handout.css").read_text("utf-8")}</style>
<h1>{title}</h1>
<p class="fields"><span>Name</span><span>Date</span><span>Seed</span></p>
{f"<h2>Goals</h2><ul>{goals}</ul>" if goals else ""}
<p class="small">Open the lesson with <code>{escape(command)}</code>, or at the address that your
teacher gives. Write down each prediction before you run its experiment. Do not read ahead: later
steps give earlier answers away. Fill in the blanks from your screen.</p>
{"".join(_on_the_worksheet(n, finished) for n, finished in enumerate(steps, 1))}
{_key(title, steps) if key else ""}
</html>
"""


def _on_the_worksheet(number: int, finished: FinishedStep) -> str:
    """Theory is printed. What differs from student to student is left blank."""
    step, question = finished.step, finished.step.question

    def quoted(quantity: Quantity) -> str:
        return escape(str(finished.readings[quantity.written])) if quantity.is_theory else BLANK

    parts = [_blocks(step.text, quoted)]
    if question is None:
        # A step with tasks gets room to write, in the place of a plot that would answer them.
        parts.append(_ruled_lines(3 * len(step.answers)))
        return _section(number, finished, parts, None if step.answers else finished.figure)
    parts.append(f'<div class="question">{_blocks(question.text, quoted)}</div>')
    if question.choices:
        choices = "".join(f"<li>{_inline(each.text, quoted)}" for each in question.choices)
        parts.append(f'<ol class="choices">{choices}</ol>')
    if design := question.design:
        rules = escape(", ".join(map(design.rule, design.may_change)))
        parts.append(f"<p>You may choose {rules}. Leave the rest as it is.</p>")
    fields = "".join(f"<span>{escape(label)}</span>" for label in _to_fill_in(question))
    parts.append(f'<p class="fields">{fields}</p>')
    parts.append('<p class="fields"><span>Why, in my own words</span></p>' + _ruled_lines(1))
    return _section(number, finished, parts, None)


def _to_fill_in(question: Question) -> list[str]:
    """The labels of the blanks under a question."""
    if question.design:
        labels = [f"My {name}" for name in question.design.may_change]
    elif question.choices:
        labels = []
    else:
        labels = ["My prediction"]
    if question.measure:
        labels.append("Measured")
    return labels


def _key(title: str, steps: list[FinishedStep]) -> str:
    sections = "".join(_in_the_key(n, finished) for n, finished in enumerate(steps, 1))
    seeds = ", ".join(map(str, dict.fromkeys(finished.seed for finished in steps)))
    return f"""<div class="key"><h1>Key: {title}</h1>
<p class="small">The measurements here are for seed {seeds}. With other seeds, students measure
values that differ by a standard error or two.</p>{sections}</div>"""


def _in_the_key(number: int, finished: FinishedStep) -> str:
    step, question = finished.step, finished.step.question

    def quoted(quantity: Quantity) -> str:
        return escape(str(finished.readings[quantity.written]))

    parts = _solution(question, quoted) if question else []
    if step.answers:
        answers = "".join(f"<li>{_blocks(each, quoted)}" for each in step.answers)
        parts.append(f"<ol>{answers}</ol>")
    return _section(number, finished, parts, finished.figure) if parts else ""


def _solution(question: Question, quoted: Callable[[Quantity], str]) -> list[str]:
    facts = []
    if question.choices:
        place = question.choices.index(question.right) + 1
        facts.append(f"<b>Answer:</b> ({place}) {_inline(question.right.text, quoted)}")
    if design := question.design:
        changes = ", ".join(f"{name} {text_of(n)}" for name, n in design.solution.items())
        facts.append(f"<b>One solution:</b> {escape(changes)}")
    if question.measure:
        facts.append(f"<b>Measured:</b> {quoted(question.measure)}")
    if design:
        facts.append(f"<b>Accepted:</b> any design that measures {design.at_least:,g} or more")
    elif not question.choices:
        facts.append(f"<b>Accepted:</b> within {question.within} of the measurement")
    wrong = "".join(
        f"<li>({place}) <i>{_inline(choice.text, quoted)}?</i> {_inline(choice.why, quoted)}"
        for place, choice in enumerate(question.choices, 1)
        if choice.why and not choice.right
    )
    return [
        f'<div class="question">{_blocks(question.text, quoted)}</div>',
        f"<p>{'<br>'.join(facts)}</p>",
        _blocks(question.explain, quoted),
        f'<ol class="small wrong">{wrong}</ol>' if wrong else "",
    ]


def _section(number: int, finished: FinishedStep, parts: list[str], figure: Figure | None) -> str:
    setup = finished.step.scene.setup(finished.seed)
    model = ", ".join([*model_words(setup.model), counted(setup.experiment.steps, "step")])
    heading = f"<h2>{number}. {escape(finished.step.title)} <small>{escape(model)}</small></h2>"
    picture = ""
    if figure and figure.drawable():
        figure = replace(figure, x=_with_margin(figure.x), y=_with_margin(figure.y))
        data = base64.b64encode(journal.render(figure, ".png")).decode()
        picture = f'<img alt="{escape(figure.title)}" src="data:image/png;base64,{data}">'
    return f"<section>{heading}{picture}{''.join(parts)}</section>\n"


def _with_margin(axis: Axis) -> Axis:
    """On paper an axis ends at its very limits, which would cut the points there in half."""
    if axis.limits is None:
        return axis
    low, high = axis.limits
    if axis.log:
        factor = (high / low) ** MARGIN
        return replace(axis, limits=(low / factor, high * factor))
    return replace(axis, limits=(low - MARGIN * (high - low), high + MARGIN * (high - low)))


def _ruled_lines(count: int) -> str:
    return '<p class="line"></p>' * count


def _inline(prose: Prose, quoted: Callable[[Quantity], str]) -> str:
    html = "".join(quoted(x) if isinstance(x, Quantity) else escape(x) for x in prose.parts)
    return re.sub(r"`([^`\n]*)`", r"<kbd>\1</kbd>", html).replace("`", "")


def _blocks(prose: Prose, quoted: Callable[[Quantity], str]) -> str:
    """Paragraphs, numbered items, and indented lines, as the screen lays them out."""
    blocks = []
    for line in filter(None, _inline(prose, quoted).split("\n")):
        if line.startswith("- "):
            blocks.append(f'<p class="item">{line[2:]}</p>')
        elif line.startswith(" "):
            blocks.append(f"<pre>{line.strip()}</pre>")
        else:
            blocks.append(f"<p>{line}</p>")
    return "".join(blocks)
