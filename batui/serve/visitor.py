"""One visitor's app, in a process of its own: `python -m batui.serve.visitor PROGRAMME`."""

import json
import os
import shlex
import sys
from dataclasses import asdict, dataclass

from batui.learn.course import Course
from batui.learn.shelf import Shelf
from batui.live.app import LiveApp
from batui.live.instrument import Instrument
from batui.live.interpreter import favour_the_screen
from batui.live.setup import Setup
from batui.serve import limits
from sim._file import FileError, InputError


@dataclass(frozen=True)
class Programme:
    """What the host chose to show. Without a `seed`, each visitor draws one."""

    values: dict[str, str | None]
    seed: int | None
    runs: int | None
    lessons: list[str]  # the first opens at once

    def app(self) -> LiveApp:
        """Raises `InputError` if the experiment or a lesson is wrong, or beyond the limits."""
        setup = Setup.of(self.values, seed=self.seed, runs=self.runs)
        app = LiveApp(Instrument(setup, workers=1, admit=limits.admit, saves=False))
        shelf = Shelf()
        names = [shelf.find(wanted) for wanted in self.lessons]
        for wanted, name in zip(self.lessons, names, strict=True):
            for number, step in enumerate(shelf.lessons[name].steps, 1):
                try:
                    limits.admit(step.scene.setup(setup.seed))
                except InputError as error:
                    raise FileError(f"{wanted}:", f"step {number}: {error}") from None
        app.course = Course(app, shelf, names[0] if names else None)
        return app

    def command(self) -> str:
        """For a shell. `exec` makes the app the very process that the server can end."""
        words = [sys.executable, "-P", "-m", __name__, json.dumps(asdict(self))]
        return f"exec {shlex.join(words)}"


def main() -> None:
    limits.confine()
    favour_the_screen()
    try:
        app = Programme(**json.loads(sys.argv[1])).app()
    except (InputError, OSError) as error:  # a lesson's file has changed since the server began
        sys.exit(f"batui: {error}")
    app.run()
    os._exit(app.return_code or 0)  # without waiting for a kernel that is compiling


if __name__ == "__main__":
    main()
