"""The folder of results. It replaces only files that it wrote itself, and that nobody has changed.

It knows them by a hidden list of their digests, in the format of `sha256sum`.
"""

import hashlib
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from sim import InputError
from sim.internal import new_draft, replace_file

DIGESTS = ".batui-paper.sha256"


def prepare(folder: Path, names: Iterable[str]) -> None:
    """Make the folder, and refuse it unless all these files can be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial = new_draft(folder / DIGESTS)  # on Windows, `tempfile` would try without end
        trial.touch()
        trial.unlink()
    except OSError as error:
        why = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        problem = f"{folder} cannot be written to ({why}). Choose another folder."
        raise InputError("out", problem) from None
    if foreign := _foreign(folder, names):
        more = f" and {len(foreign) - 1} more" if len(foreign) > 1 else ""
        raise InputError(
            "out",
            f"{folder} holds {foreign[0]}{more}, which batui paper did not make or which changed "
            "since. Move that away, or choose another folder.",
        )


def write(folder: Path, files: Mapping[str, bytes]) -> Path:
    """Write the files, and return where: a new folder inside, if others have taken their names."""
    folder.mkdir(parents=True, exist_ok=True)
    if _foreign(folder, files):
        folder = Path(tempfile.mkdtemp(prefix="paper-", dir=folder))
    entries = [_entry(name, content) for name, content in files.items()]
    # Until the last file is in place, the old and the new versions are both ours.
    replace_file(folder / DIGESTS, "".join(sorted({*_digests(folder), *entries})).encode())
    for name, content in files.items():
        replace_file(folder / name, content)
    replace_file(folder / DIGESTS, "".join(entries).encode())
    return folder


def _foreign(folder: Path, names: Iterable[str]) -> list[str]:
    ours = _digests(folder)

    def is_ours(path: Path) -> bool:
        plain = path.is_file() and not path.is_symlink()
        return plain and _entry(path.name, path.read_bytes()) in ours

    return [name for name in names if os.path.lexists(folder / name) and not is_ours(folder / name)]


def _digests(folder: Path) -> set[str]:
    try:
        return set((folder / DIGESTS).read_text("utf-8", "replace").splitlines(keepends=True))
    except FileNotFoundError:
        return set()


def _entry(name: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()}  {name}\n"
