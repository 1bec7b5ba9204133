"""A checksum of a function's code, and of the values and the other functions that it uses.

Two functions with the same fingerprint do the same. Two with different ones may, too.
"""

import dis
import functools
import hashlib
import random
import sys
from collections.abc import Callable, Iterable
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

MOST_PARTS = 100_000
_CONSTANTS = (
    type(None),
    type(...),
    bool,
    int,
    float,
    complex,
    str,
    bytes,
    range,
    slice,
    np.generic,
)
_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
# Their functions depend on their arguments alone, or on chance. Any other module is looked into.
_LIBRARIES = {"numpy", "scipy", "numba", "batui", "sim", "theory", "builtins", "random"}
_LIBRARIES |= {"math", "cmath", "statistics", "fractions", "decimal"}
_LIBRARIES |= {"collections", "functools", "itertools", "operator", "_functools", "_operator"}
# Except for these, which reach files, the keyboard, or variables that the code does not name.
_REACHING_OUT = {"open", "input", "eval", "exec", "globals", "vars", "getattr", "__import__"}
_REACHING_OUT |= {"load", "loadtxt", "genfromtxt", "fromfile", "memmap", "io", "attrgetter"}
_UFUNC_MODULES = ("numpy", "scipy.special")


class _Opaque(Exception):
    """A part whose behaviour cannot be told from outside."""


def fingerprint_of(function: Callable[..., Any]) -> str | None:
    """None if the function uses something that cannot be looked into, such as a file."""
    reader = _Reader()
    try:
        reader.read(function)
    except (_Opaque, RecursionError, ValueError):  # the last for a variable that has no value yet
        return None
    return reader.checksum.hexdigest()


class _Reader:
    def __init__(self) -> None:
        self.checksum = hashlib.sha256(str(sys.implementation.cache_tag).encode())
        self._parts = 0
        self._seen: dict[object, int] = {}  # functions and modules, which can refer to one another

    def read(self, part: Any, names: Iterable[str] = ()) -> None:
        """`names` are those that the code at hand may look up in a module."""
        self._parts += 1
        if self._parts > MOST_PARTS:
            raise _Opaque
        self._note(type(part).__qualname__)
        if isinstance(part, _CONSTANTS):
            self._note(repr(part))
        elif isinstance(part, _GENERATORS):
            pass  # which random numbers come next does not change what is measured
        elif type(part) is np.ndarray and not part.dtype.hasobject:
            self._note(f"{part.dtype} {part.shape}")
            self.checksum.update(part.tobytes())
        elif type(part) in (tuple, list):
            self._read_all(part, names)
        elif type(part) in (set, frozenset):
            self._read_all(sorted(part, key=repr))
        elif type(part) is dict:
            self._read_all(part.items(), names)
        elif isinstance(part, functools.partial):
            self._read_all([part.func, part.args, part.keywords])
        elif isinstance(part, CodeType):
            if _REACHING_OUT.intersection(part.co_names) or _imports_other_modules(part):
                raise _Opaque
            self._read_all([part.co_code, part.co_names, part.co_consts])
        elif isinstance(part, ModuleType):
            self._read_module(part, tuple(names))
        elif isinstance(part, FunctionType) and not _is_library(part.__globals__.get("__name__")):
            self._read_function(part)
        elif isinstance(getattr(part, "py_func", None), FunctionType):  # compiled by numba
            self.read(part.py_func)
        elif name := _name_in_library(part):
            self._note(name)
        else:
            raise _Opaque

    def _read_all(self, parts: Iterable[Any], names: Iterable[str] = ()) -> None:
        for part in parts:
            self.read(part, names)
        self._note("end")

    def _read_function(self, function: FunctionType) -> None:
        if self._is_new(function):
            names = _names_in(function.__code__)
            outer = [cell.cell_contents for cell in function.__closure__ or ()]
            defaults = function.__defaults__, function.__kwdefaults__
            used = _pick(function.__globals__, names)
            self._read_all([function.__code__, outer, defaults, vars(function), used], names)

    def _read_module(self, module: ModuleType, names: tuple[str, ...]) -> None:
        self._note(module.__name__)
        if not _is_library(module.__name__) and self._is_new((module, names)):
            self.read(_pick(vars(module), names), names)

    def _is_new(self, part: object) -> bool:
        is_new = part not in self._seen
        self._note(str(self._seen.setdefault(part, len(self._seen))))
        return is_new

    def _note(self, text: str) -> None:
        self.checksum.update(f"{len(text)}:{text}".encode(errors="backslashreplace"))


def _names_in(code: CodeType) -> list[str]:
    """The global names and the attributes in some code, and in the functions defined within it."""
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return [*code.co_names, *(name for each in inner for name in _names_in(each))]


def _pick(values: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    return {name: values[name] for name in names if name in values}


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES


def _imports_other_modules(code: CodeType) -> bool:
    imports = [step.argval for step in dis.get_instructions(code) if step.opname == "IMPORT_NAME"]
    return not all(map(_is_library, imports))


def _name_in_library(part: Any) -> str:
    """The full name of a library's own function or class. Empty for anything else."""
    name = str(getattr(part, "__name__", ""))
    # A ufunc does not say where it is from.
    homes = _UFUNC_MODULES if isinstance(part, np.ufunc) else [getattr(part, "__module__", "")]
    for home in homes:
        module = sys.modules.get(home)
        if _is_library(home) and name not in _REACHING_OUT and getattr(module, name, None) is part:
            return f"{home}.{name}"
    return ""
