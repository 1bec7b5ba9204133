"""A lesson's experiments without a screen, so that its author can see what they give."""

import time
from collections.abc import Iterator

from batui.errors import Failure
from batui.learn.attempt import Attempt, Finding, Phase
from batui.learn.lesson import Lesson
from batui.live.instrument import Instrument

POLL_SECONDS = 0.005


def check_answers(lesson: Lesson, seed: int) -> Iterator[tuple[bool, str]]:
    """For each step: whether its experiment bears it out, and a line that says what it gave."""
    instrument = Instrument(lesson.steps[0].scene.setup(seed), pace=0)
    attempt = Attempt(lesson, instrument, seed)
    try:
        for index, step in enumerate(lesson.steps):
            name, question = f"step {index + 1} ({step.title})", step.question
            if question is None or question.measure is None:
                yield True, f"{name}: nothing to measure"
                continue
            attempt.guesses[index] = 0
            attempt.go_to(index)
            finding = _settle(attempt)
            found = f"{name}: {question.measure.written} = {finding.measured}"
            if finding.measured is None or not finding.measured.is_known:
                yield (
                    False,
                    f"{name}: {question.measure.written} has no value. Try more runs or steps.",
                )
            elif finding.rival:
                rival = finding.rival.text.filled(finding.readings).plain
                yield (
                    False,
                    f"{found}, which is nearer to {rival!r} than to the choice marked right",
                )
            else:
                yield True, found
    finally:
        instrument.close()


def _settle(attempt: Attempt) -> Finding:
    instrument = attempt.instrument
    attempt.hurry()
    while attempt.phase is Phase.RUNNING:
        if failure := instrument.feed.failure or instrument.player.failure:
            raise Failure(f"the experiment of step {attempt.index + 1} failed: {failure!r}")
        time.sleep(POLL_SECONDS)
        instrument.tick()
        attempt.update()
    return attempt.findings[attempt.index]
