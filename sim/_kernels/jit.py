"""How functions are compiled."""

import contextlib
import inspect
import logging
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import cache
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba.extending import models, overload_method, register_jitable, register_model, typeof_impl

from sim._kernels.cache import KernelCache, digest_of

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

# Kernels never allocate, so `_nrt` can switch off reference counting, which would put atomic
# operations in the inner loops. Dividing by zero is not checked either.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
_log = logging.getLogger("sim")
_compiling = threading.Lock()
_compiled: dict[object, Callable[..., Any]] = {}
_may_compile = ContextVar("may_compile", default=True)


def inline(function: Function) -> Function:
    """A part of a kernel. It is compiled into each kernel that calls it."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


class _WithMethods(numba.types.NamedTuple):
    """A type of our own, so that our methods' names do not hide other named tuples' fields."""


register_model(_WithMethods)(models.TupleModel)


def inline_methods(cls: Class) -> Class:
    """Let kernels call the methods of a NamedTuple, chosen by its class when they compile."""
    typeof_impl.register(cls)(lambda value, _: _WithMethods([*map(numba.typeof, value)], cls))
    for method in vars(cls).values():
        if isinstance(method, FunctionType) and method.__module__ == cls.__module__:
            _methods(method.__name__, tuple(inspect.signature(method).parameters))[cls] = method
    return cls


@cache
def _methods(name: str, parameters: tuple[str, ...]) -> dict[type, FunctionType]:
    """Each class's method of this name: numba allows a name one signature."""
    by_class: dict[type, FunctionType] = {}

    def choose(self: Any, *args: Any) -> FunctionType | None:
        return by_class.get(self.instance_class)

    positional = inspect.Parameter.POSITIONAL_OR_KEYWORD
    signature = inspect.Signature([inspect.Parameter(each, positional) for each in parameters])
    vars(choose)["__signature__"] = signature
    options = {"forceinline": True, **_OPTIONS}
    overload_method(_WithMethods, name, strict=False, jit_options=options)(choose)
    return by_class


class NotCached(Exception):
    """A kernel that would have to be compiled, where that is forbidden."""


@contextlib.contextmanager
def from_cache_only() -> Iterator[None]:
    """On this thread, `call` raises `NotCached` where it would compile."""
    token = _may_compile.set(False)
    try:
        yield
    finally:
        _may_compile.reset(token)


def call(kernel: Callable[..., Any], *args: Any) -> Any:
    """Run `kernel` compiled and without the GIL, from the cache on disk if possible."""
    key = kernel, *map(type, args)  # numba's own types take longer to find than a short run does
    if key not in _compiled:  # one that is ready never waits for another
        with _compiling:
            if key not in _compiled:
                signature = tuple(numba.typeof(arg) for arg in args)
                _compiled[key] = _compile(cast(FunctionType, kernel), signature)
    return _compiled[key](*args)


def _compile(kernel: FunctionType, signature: tuple[Any, ...]) -> Callable[..., Any]:
    if numba.config.DISABLE_JIT:
        raise RuntimeError("batui's kernels exist only when compiled. Unset NUMBA_DISABLE_JIT.")
    named = FunctionType(kernel.__code__, kernel.__globals__)
    named.__qualname__ = f"{kernel.__name__}_{digest_of(kernel)}"
    compiled = numba.njit(nogil=True, **_OPTIONS)(named)
    compiled._cache = KernelCache(named.__qualname__, _before_compiling)
    compiled.compile(signature)
    return cast(Callable[..., Any], compiled)


def _before_compiling() -> None:
    if not _may_compile.get():
        raise NotCached
    _log.info("Compiling the engine for this kind of model. This takes a few seconds, once.")
