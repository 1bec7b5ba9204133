"""Compiled kernels on disk, in the place of numba's own cache.

That one keeps an index beside the code, which processes on different machines can pair wrongly,
trusts a damaged file, and watches only one source file. Here a kernel is a single file that begins
with its own checksum, and its name depends on everything that the code does.
"""

import contextlib
import hashlib
import pickle
import secrets
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import compiler, serialize
from numba.misc.appdirs import user_cache_dir

# Read now, with the code itself: an upgrade while the program runs must not rename old kernels.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))


def digest_of(kernel: Callable[..., Any]) -> str:
    source = Path(kernel.__code__.co_filename).read_bytes()  # it may lie outside this package
    return hashlib.sha256(_SOURCES + source).hexdigest()[:12]


def folders() -> list[Path]:
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR, "batui")]
    return [Path(__file__).with_name("__pycache__"), Path(user_cache_dir("batui", False))]


def file_name(name: str, signature: Any, codegen: Any) -> str:
    processor = codegen.magic_tuple()  # the system, the processor's name, and its features
    versions = numba.__version__, llvmlite.__version__, sys.implementation.cache_tag
    key = f"{signature} {processor} {versions} {numba.config.BOUNDSCHECK} {numba.config.OPT}"
    return f"{name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc"


def load_code(file: str, context: Any) -> Any:
    """What numba's compiler gave, or None if no folder has it whole."""
    for folder in folders():
        with contextlib.suppress(OSError):
            stored = (folder / file).read_bytes()
            if hashlib.sha256(stored[32:]).digest() == stored[:32]:
                return compiler.CompileResult._rebuild(context, *pickle.loads(stored[32:]))
    return None


def save_code(file: str, compiled: Any) -> None:
    """Into the first folder that takes it. Where none does, the next start compiles again."""
    code = serialize.dumps(compiled._reduce())
    for folder in folders():
        # Not `tempfile`: on Windows, it tries a folder that it may not write to without end.
        draft = folder / f"{secrets.token_hex(8)}.tmp"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(folder / file)
            return
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()
