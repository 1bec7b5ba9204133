"""How a stored answer finds its question again, even after the lesson has been edited."""

import hashlib
from collections import Counter

from batui.learn.content.lesson import Guess, Lesson, Step
from batui.text.commands import text_of


def question_keys(lesson: Lesson) -> dict[int, str]:
    """A key for each question, by the index of its step. Stored answers depend on these keys.

    A key stands for the experiment and the choices, and not for their place or their wording. So
    an author may add a step or reword one.
    """
    keys = {}
    seen = Counter[str]()  # a lesson may ask the same question twice
    for index in lesson.questions:
        identity = _identity(lesson.steps[index])
        seen[identity] += 1
        keys[index] = _hash(f"{identity}|{seen[identity]}")
    return keys


def wording_of(step: Step, guess: Guess) -> str:
    """A hash of the words of a step's question, and of the choice if the guess is one."""
    question = step.question
    assert question
    parts = [step.title, question.text.filled({}).plain]
    if question.choices:
        parts.append(question.choices[int(guess)].text.filled({}).plain)
    return _hash("|".join(parts))


def all_wordings(lesson: Lesson) -> set[str]:
    return {
        wording_of(lesson.steps[index], guess)
        for index, question in lesson.questions.items()
        for guess in range(max(1, len(question.choices)))
    }


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def _identity(step: Step) -> str:
    """All that makes the step's question the one it is, as a text."""
    scene, question = step.scene, step.question
    assert question
    names = sorted(set(scene.values) - {"observe", "snapshots"})  # they change no measurement
    parts = [f"{name}={text_of(scene.values[name])}" for name in names]
    parts += [str(scene.run), scene.message or ""]
    parts.append(question.measure.written if question.measure else question.text.filled({}).plain)
    for choice in question.choices:
        parts.append(choice.text.filled({}).plain if choice.value is None else repr(choice.value))
    if design := question.design:
        parts += [repr(design.at_least), *map(design.rule, sorted(design.may_change))]
    return "|".join(parts)
