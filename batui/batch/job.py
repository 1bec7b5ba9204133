"""What `batui --batch` was asked to do."""

from dataclasses import dataclass
from pathlib import Path

from batui.batch.output import Format
from batui.running.goal import Goal
from batui.running.points import Point
from batui.text import shell
from sim import InputError


@dataclass(frozen=True, kw_only=True)
class Job:
    """One experiment, or the points of a sweep. `deadline` is on the clock of `time.monotonic`."""

    arguments: tuple[str, ...]
    points: tuple[Point, ...]
    goal: Goal
    seed: int | None
    workers: int | None
    format: Format
    out: Path | None
    resume: bool
    force: bool
    deadline: float | None
    scheduler: str | None
    quiet: bool

    def __post_init__(self) -> None:
        if self.resume and self.force:
            raise InputError("resume", "continues a file and --force replaces it. Choose one.")
        if self.out is None and (self.resume or self.force):
            raise InputError("resume" if self.resume else "force", "needs a file. Add --out FILE.")
        for point in self.points:
            self.goal.check(point.experiment)

    @property
    def is_sweep(self) -> bool:
        return bool(self.points[0].swept)

    @property
    def command(self) -> str:
        return shell.join(["batui", *self.arguments])

    @property
    def command_to_resume(self) -> str:
        kept = [word for word in self.arguments if word not in ("--force", "--resume")]
        return shell.join(["batui", *kept, "--resume"])

    def path_of(self, point: Point) -> Path | None:
        return self.out / point.file_name if self.out and self.is_sweep else self.out
