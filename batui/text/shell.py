"""Paths and commands, as the user's shell spells them."""

import glob
import os
import re
import shlex
import sys
from collections.abc import Iterable
from pathlib import Path


def join(words: Iterable[str]) -> str:
    """A command to paste. Windows' shells both take double quotes, and cmd knows no others."""
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(
        word if re.fullmatch(r"[\w.:=/\\+-]+", word) else _quoted(word) for word in words
    )


def _quoted(word: str) -> str:
    """A backslash means itself, except before a quote."""
    return (
        '"' + re.sub(r'(\\*)("|$)', lambda end: 2 * end[1] + end[2].replace('"', '\\"'), word) + '"'
    )


def read_path(text: str) -> Path:
    """As in a shell, the ~ of a user who does not exist is just part of a name."""
    return Path(os.path.expanduser(text))  # noqa: PTH111  (Path's own raises an error for that)


def read_paths(texts: Iterable[str]) -> list[Path]:
    """Wildcards are expanded here, since Windows' shells leave that to the program."""
    return [
        Path(name)
        for path in map(read_path, texts)
        for name in ([] if path.exists() else sorted(glob.glob(str(path)))) or [str(path)]  # noqa: PTH207
    ]
