"""One visitor's app, in a process of its own: `python -m batui.serve.visitor SETTINGS`."""

import json
import os
import shlex
import sys
from dataclasses import asdict, dataclass
from typing import Any

from batui.app import LiveApp
from batui.learn.course import Course
from batui.learn.lesson_list import LessonList
from batui.live.instrument import Instrument
from batui.live.interpreter import favour_the_screen
from batui.live.setup import Setup
from batui.serve import limits
from sim.declarations import FileError, InputError


@dataclass(frozen=True)
class Settings:
    """What the host chose to show. Without a `seed`, each visitor draws one."""

    values: dict[str, Any]
    lessons: list[str]  # the first opens at once

    def app(self) -> LiveApp:
        """Raises `InputError` if the experiment or a lesson is wrong, or beyond the limits."""
        setup = Setup.of(**self.values)
        app = LiveApp(Instrument(setup, workers=1, admit=limits.admit, saves=False))
        lessons = LessonList()
        names = [lessons.find(wanted) for wanted in self.lessons]
        for wanted, name in zip(self.lessons, names, strict=True):
            for number, step in enumerate(lessons.by_name[name].steps, 1):
                try:
                    limits.admit(step.scene.setup(setup.seed))
                except InputError as error:
                    raise FileError(f"{wanted}:", f"step {number}: {error}") from None
        app.course = Course(app, app.dashboard, lessons, names[0] if names else None)
        return app

    def command(self) -> str:
        """For a shell. `exec` makes the app the very process that the server can end."""
        words = [sys.executable, "-P", "-m", __name__, json.dumps(asdict(self))]
        return f"exec {shlex.join(words)}"


def main() -> None:
    limits.confine()
    favour_the_screen()
    try:
        app = Settings(**json.loads(sys.argv[1])).app()
    except (InputError, OSError) as error:  # a lesson's file has changed since the server began
        sys.exit(f"batui: {error}")
    app.run()
    os._exit(
        1 if app.return_code is None else app.return_code
    )  # without waiting for a kernel that is compiling


if __name__ == "__main__":
    main()
