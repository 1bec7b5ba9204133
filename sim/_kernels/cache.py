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

import sim

# A kernel can use a constant from any file of the package. The files are read now, together with
# the code itself, so that an upgrade while the program runs cannot give old kernels new names.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(sim.__file__).parent.rglob("*.py")))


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
    """The compiled kernel, or None if no folder has an undamaged file of it."""
    for folder in folders():
        with contextlib.suppress(OSError):
            stored = (folder / file).read_bytes()
            checksum, code = stored[:32], stored[32:]
            if hashlib.sha256(code).digest() == checksum:
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))
    return None


def save_code(file: str, compiled: Any) -> None:
    """Write to the first folder that is writable. Where none is, the next start compiles again."""
    code = serialize.dumps(compiled._reduce())
    for folder in folders():
        # `tempfile` will not do: on Windows, it retries for ever in a folder that is not writable.
        draft = folder / f"{secrets.token_hex(8)}.tmp"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(folder / file)
            return
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()
