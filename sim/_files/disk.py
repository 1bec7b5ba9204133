"""Result files on disk: written whole or not at all, and read in any Unicode encoding."""

import contextlib
import errno
import glob
import json
import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from sim._files.document import from_json, to_json
from sim._tallies.result import Result
from sim.declarations import FileError

MAX_BYTES = 200_000_000
RETRY_SECONDS = (0.05, 0.1, 0.2, 0.5, 1, 2)


def save(result: Result, path: str | os.PathLike[str], *, command: str | None = None) -> None:
    """Write a result file, recording the `command` that made it.

    A file already there is replaced in one step: a reader, a crash or a full disk finds the old
    file or the new one, and never a part.
    """
    if Path(path).exists() and not Path(path).is_file():
        raise FileError(str(path), "is not a regular file, so a result cannot replace it")
    data = to_json(result, command).encode()
    if len(data) > MAX_BYTES:
        raise OSError(errno.EFBIG, f"A result file holds at most {MAX_BYTES:,} bytes", str(path))
    replace_file(path, data)


def replace_file(path: str | os.PathLike[str], data: bytes) -> None:
    with replacing(path) as file:
        file.write(data)


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Write a file in one step, beside it first. A link is followed, and the mode is kept."""
    target = Path(os.path.realpath(path))
    draft = new_draft(target)
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):  # there is no old file, or the disk has no modes
            shutil.copymode(target, draft)
        _put_in_place(draft, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _put_in_place(draft: Path, target: Path) -> None:
    """Windows cannot replace a file that is open, as a virus scanner has it for a moment."""
    for pause in RETRY_SECONDS if sys.platform == "win32" else ():
        with contextlib.suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)


def load(path: str | os.PathLike[str]) -> Result:
    """Read a result file. One that is damaged, or of a newer format, raises `InputError`."""
    return read(path)[0]


def read(path: str | os.PathLike[str]) -> tuple[Result, str]:
    """The result in a file, and the file's text."""
    with Path(path).open("rb") as file:
        too_large = os.fstat(file.fileno()).st_size > MAX_BYTES
        data = b"" if too_large else file.read(MAX_BYTES + 1)  # a pipe does not tell its size
    if too_large or len(data) > MAX_BYTES:
        raise FileError(str(path), f"is too large for a result file: over {MAX_BYTES:,} bytes")
    # All that matters is ASCII, so a byte of some code page can only be in the command.
    text = decode(data, "replace")
    try:
        return from_json(text), text.replace("\r\n", "\n")
    except ValueError as error:
        raise FileError(str(path), str(error)) from None


def decode(data: bytes, errors: str = "strict") -> str:
    """UTF-8, 16 or 32, with a byte-order mark or without, of a text that begins in ASCII."""
    return data.decode(json.detect_encoding(data), errors).lstrip("\ufeff")


def new_draft(target: Path) -> Path:
    """A hidden name beside a file, under which its next version is written."""
    return target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")


def drafts_of(target: Path) -> list[Path]:
    """What `save` left beside a file when it was killed."""
    return list(target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 8}.tmp"))
