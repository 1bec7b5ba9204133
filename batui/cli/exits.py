"""The one place where an error becomes a message and an exit code."""

import contextlib
import errno
import os
import sys

import typer

from batui.errors import Failure
from batui.text.commands import option_for
from batui.text.spelling import visible
from sim.declarations import FileError, InputError

FAILURE, BAD_INPUT, INTERRUPTED, CLOSED_PIPE = 1, 2, 130, 141

_BAD_PATHS = (
    FileExistsError,
    FileNotFoundError,
    IsADirectoryError,
    NotADirectoryError,
    PermissionError,
)


def exit_code(error: BaseException) -> int:
    """Explain an expected error in a line or two. Any other is a bug, and is raised again."""
    match error:
        case typer.Exit():
            return error.exit_code
        case KeyboardInterrupt() | typer.Abort():
            return INTERRUPTED
        case BrokenPipeError():  # as in `batui … | head`
            return CLOSED_PIPE
        case OSError(errno=errno.EINVAL, filename=None) if sys.platform == "win32":  # the same
            return CLOSED_PIPE
        case typer.TyperException():
            return _tell(f"{error.format_message()}\nSee batui --help.", error.exit_code)
        case Failure():
            return _tell(str(error), FAILURE)
        case MemoryError():
            return _tell("out of memory. Use fewer --workers or fewer --steps.", FAILURE)
        case OSError(errno=errno.EINVAL) if sys.platform == "win32":  # as for an unmatched wildcard
            return _tell(f"{error.filename}: No such file, or a name that is forbidden", BAD_INPUT)
        case PermissionError(filename=str() as name) if _is_folder_on_windows(name):
            return _tell(f"{name}: Is a directory, or access to it is denied", BAD_INPUT)
        case OSError():
            where = f"{error.filename}: " if error.filename else ""
            code = BAD_INPUT if isinstance(error, _BAD_PATHS) else FAILURE
            return _tell(f"{where}{error.strerror or error}", code)
        case FileError():
            return _tell(str(error), BAD_INPUT)
        case InputError():
            return _tell(f"{option_for(error.parameter)} {error.problem}", BAD_INPUT)
    raise error


def _is_folder_on_windows(name: str) -> bool:
    """On Windows, to open a folder as a file gives the same error as a lack of rights."""
    return sys.platform == "win32" and os.path.isdir(name)  # noqa: PTH112 (`Path` may raise)


def _tell(message: str, code: int) -> int:
    with contextlib.suppress(OSError):
        print(visible(f"batui: {message}", keep="\n"), file=sys.stderr)
    return code
