"""The list of lessons as a student sees it, on the screen or printed."""

from collections.abc import Mapping

from batui.learn.content.lesson import Lesson
from batui.learn.student.progress import Progress


def listing(lessons: Mapping[str, Lesson], progress: Progress) -> dict[str, tuple[str, str]]:
    """For each name: the number and the title, and how much has been answered."""
    return {
        name: (f"{number}. {lesson.title}", _answered(lesson, progress))
        for number, (name, lesson) in enumerate(lessons.items(), 1)
    }


def _answered(lesson: Lesson, progress: Progress) -> str:
    """Only a prediction whose experiment has ended counts."""
    total = len(lesson.questions)
    if total == 0 or progress.in_lesson(lesson) is None:
        return ""
    answers = progress.answers(lesson).values()
    done = len([answer for answer in answers if answer.readings is not None])
    mark = "✓ " if done == total else ""
    return f"{mark}{done}/{total} answered"
