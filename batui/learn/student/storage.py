"""Where a student's progress is kept, and where a record goes."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

import filelock
import platformdirs

from batui.learn.documents import read_text
from batui.live import saving
from batui.text import shell
from sim.internal import replace_file

VARIABLE = "BATUI_PROGRESS"  # this environment variable names another file for the progress
LOCK_SECONDS = 1  # the longest wait for another window, which needs a few milliseconds


class Storage(Protocol):
    """Any of these may raise `OSError`, and reading may raise `ValueError`."""

    def read(self) -> str:
        """The kept progress, or an empty text if there is none."""

    def write(self, text: str) -> None: ...

    def locked(self) -> contextlib.AbstractContextManager[None]:
        """Keep other windows from writing between this one's reading and its writing."""

    def set_aside(self) -> None:
        """Keep a copy of progress that is damaged, before it is written over."""

    def hand_over(self, stem: str, record: str) -> str:
        """Give the student a record as a file. Returns a message that says where it is."""


class FileStorage:
    """Progress is kept in the user's folder for data, and a record goes into the current folder."""

    def __init__(self) -> None:
        usual = platformdirs.user_data_path("batui", appauthor=False) / "progress.json"
        self.path = shell.read_path(os.environ.get(VARIABLE) or str(usual))

    def __str__(self) -> str:
        return str(self.path)

    def read(self) -> str:
        self._require_file()
        return read_text(self.path, "progress") if self.path.exists() else ""

    def write(self, text: str) -> None:
        self._require_file()
        self.path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(self.path, text.encode())

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """If no lock can be had, the lesson goes on without one."""
        real = Path(os.path.realpath(self.path))
        marker = real.parent / f".{real.name}.lock"
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError):
                self._require_file()
                stack.enter_context(filelock.FileLock(marker, timeout=LOCK_SECONDS))
            yield

    def set_aside(self) -> None:
        """An earlier damaged file stays too."""
        with contextlib.suppress(FileNotFoundError):
            saving.write_new(f"{self.path}.damaged", "", self._move_to)

    def _move_to(self, target: Path) -> None:
        self.path.replace(target)

    def hand_over(self, stem: str, record: str) -> str:
        encoding = sys.getfilesystemencoding()  # an old one lacks the letters of some names
        stem = stem.encode(encoding, "ignore").decode(encoding)
        path = saving.write_new(stem, ".json", lambda path: replace_file(path, record.encode()))
        return f"Saved as {path.resolve()}"

    def _require_file(self) -> None:
        """Such a path as /dev/null must not be replaced."""
        if self.path.exists() and not self.path.is_file():
            raise OSError("it is not a regular file")
