"""The lessons that come with batui, and the way to name one."""

from pathlib import Path

from batui.learn.lesson import Lesson
from batui.learn.reader import read_lesson
from batui.text import shell
from sim.declarations import FileError, suggest

FOLDER = Path(__file__).parent / "lessons"


def built_in() -> dict[str, Path]:
    """In the order of the course. 3-errors.toml is "errors"."""
    return {path.stem.partition("-")[2]: path for path in sorted(FOLDER.glob("*.toml"))}


class LessonList:
    """Lessons by name: those built in, and then a teacher's own."""

    def __init__(self) -> None:
        self.by_name: dict[str, Lesson] = {
            name: read_lesson(path) for name, path in built_in().items()
        }

    def find(self, wanted: str) -> str:
        """The name of a lesson, given its name, its number, or the path of a file to add."""
        numbered = {str(number): name for number, name in enumerate(self.by_name, 1)}
        name = numbered.get(wanted.strip(), wanted.strip().lower())
        if name in self.by_name:
            return name
        path = shell.read_path(wanted)
        if wanted.strip() and path.exists():
            return self._add(path)
        remedy = suggest(name, self.by_name)
        raise FileError(repr(wanted), f"is neither a lesson nor a file. {remedy}")

    def listing(self) -> dict[str, str]:
        """Each name, with its number and title."""
        return {
            name: f"{number}. {lesson.title}"
            for number, (name, lesson) in enumerate(self.by_name.items(), 1)
        }

    def _add(self, path: Path) -> str:
        name = "".join(filter(str.isprintable, path.stem.lower()))[:20] or "lesson"
        while name in self.by_name:
            name += "+"
        self.by_name[name] = read_lesson(path)
        return name
