"""The files that a class handed in: all those in a folder, its inner folders and its archives."""

import os
import stat
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from batui.learn.documents import read_bytes

_ENCRYPTED = 0x1  # among the flags of an archive's member


@dataclass(frozen=True)
class HandedIn:
    """A file's `data`, or else the `problem` that kept it from being read.

    The `name` is its path within the folder, and is safe to print.
    """

    name: str
    data: bytes = b""
    problem: str | None = None


def is_archive(path: Path) -> bool:
    """The name decides, since a word processor's file is a ZIP archive too."""
    return path.suffix.lower() == ".zip" and path.is_file()


def files_in(source: Path) -> Iterator[HandedIn]:
    """`source` is a folder or an archive. A course's website often makes a folder per student."""
    top = source if source.is_dir() else source.parent
    waiting = [source]
    while waiting:
        path = waiting.pop()
        name = _with_codes(path.relative_to(top).as_posix())
        try:
            mode = path.stat().st_mode
            if stat.S_ISDIR(mode) and (path == source or not path.is_symlink()):
                waiting += sorted(path.iterdir(), reverse=True)
            elif stat.S_ISDIR(mode):  # it could lead in a circle, or to the whole disk
                yield HandedIn(name, problem="it is a link to a folder. Gather that by itself.")
            elif not stat.S_ISREG(mode):
                yield HandedIn(name, problem="it is not a regular file")
            elif is_archive(path):
                yield from _members(path, name)
            else:
                with path.open("rb") as file:
                    data = read_bytes(file)
                yield HandedIn(name, data)
        except OSError as error:
            is_broken_link = isinstance(error, FileNotFoundError) and os.path.lexists(path)
            cause = "it is a link to nothing" if is_broken_link else error.strerror or str(error)
            yield HandedIn(name, problem=cause)


def _members(path: Path, name: str) -> Iterator[HandedIn]:
    """An archive can hold two files of one name, of which unpacking would keep only the last."""
    with path.open("rb") as file:
        try:
            archive = zipfile.ZipFile(file)
        except Exception:  # damage raises errors of many kinds, here and in `_member`
            yield HandedIn(name, problem="it is damaged, or is not a ZIP archive")
            return
        if min((member.header_offset for member in archive.infolist()), default=0) > 0:
            problem = "it begins with data that is none of its files, such as another archive"
            yield HandedIn(name, problem=problem)
        seen = Counter[str]()
        for member in archive.infolist():
            if member.filename.endswith("/") and member.file_size == 0:  # a folder
                continue
            inner = f"{name}/{_with_codes(member.filename)}"
            seen[inner] += 1
            if seen[inner] > 1:
                inner += f" (number {seen[inner]} of that name)"
            yield _member(archive, member, inner)


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str) -> HandedIn:
    if member.flag_bits & _ENCRYPTED:
        return HandedIn(name, problem="it needs a password. Unpack the archive first.")
    try:
        with archive.open(member) as file:
            return HandedIn(name, read_bytes(file))
    except Exception as error:
        return HandedIn(name, problem=f"it cannot be unpacked: {_with_codes(str(error))}")


def _with_codes(name: str) -> str:
    """A letter that cannot be printed is written as its code, so that names still differ."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in name)
