"""The result file of a running job: claimed by one process, and saved every few seconds."""

import contextlib
import errno
import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import filelock

import sim
from batui.errors import Failure
from batui.running.progress import say
from sim.declarations import FileError
from sim.internal import drafts_of, new_draft

SAVE_SECONDS = 2.0
SAVING_SHARE = 0.1  # of the time, at most: a large file or a slow disk is saved less often
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


def require_writable(path: Path) -> None:
    real = Path(os.path.realpath(path))
    if real.is_dir():
        raise FileError(str(path), "is a folder. Name a file, such as result.json.")
    if real.exists() and not real.is_file():
        raise FileError(str(path), "is not a regular file. For standard output, use --format json.")
    if not real.parent.is_dir():
        raise FileError(str(path), f"cannot be written: there is no folder {real.parent}")
    if real.exists() and not os.access(real, os.W_OK):
        raise FileError(str(path), "cannot be written: it is read-only")
    trial = new_draft(real)
    try:
        trial.touch()
        trial.unlink(missing_ok=True)
    except OSError as error:
        raise FileError(str(path), f"cannot be written: {error.strerror}") from None


@contextlib.contextmanager
def claim(path: Path) -> Iterator[None]:
    """Keep other processes from writing a file. The system frees the lock of one that is killed."""
    require_writable(path)
    real = Path(os.path.realpath(path))
    marker = real.with_name(f".{real.name}.lock")
    lock = filelock.FileLock(marker, blocking=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise Failure(
            f"another process is writing {path}. Wait for it, or choose another --out."
        ) from None
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise FileError(str(path), f"cannot be written: {error.strerror}") from None
        # Each save replaces the file whole, so even a second job could not damage it.
        say(f"The disk of {path} has no locks. Going on: see that no other job has the same --out.")
    try:
        for draft in drafts_of(real) if lock.is_locked else ():
            draft.unlink(missing_ok=True)
        yield
    finally:
        with contextlib.suppress(OSError):
            marker.unlink()  # safe while it is held: filelock rejects a lock on an unlinked file
        lock.release()


class Checkpoint:
    """Saves a growing result. If a save fails, the work goes on and the next save tries again."""

    def __init__(self, path: Path, saved: int, command: str, warn: Callable[[str], None]) -> None:
        self.path = path
        self.saved = saved  # runs in the file
        self.error: OSError | None = None
        self._command = command
        self._warn = warn
        self._due = 0.0

    def save_if_due(self, result: sim.Result) -> None:
        if time.monotonic() >= self._due:
            failed_before = self.error is not None
            self.save(result)
            if self.error and not failed_before:
                self._warn(f"Cannot save {self.path}: {self.error.strerror}. Trying again later.")

    def save(self, result: sim.Result, even_if_unchanged: bool = False) -> None:
        if result.runs == self.saved and not even_if_unchanged:
            return
        began = time.monotonic()
        try:
            sim.save(result, self.path, command=self._command)
        except OSError as error:
            self.error = error
        else:
            self.saved, self.error = result.runs, None
        now = time.monotonic()
        self._due = now + max(SAVE_SECONDS, (now - began) / SAVING_SHARE)
