"""Mark functions and methods as parts of kernels, and call a kernel."""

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
from llvmlite.binding import get_host_cpu_name
from numba.core.codegen import get_host_cpu_features
from numba.extending import models, overload_method, register_jitable, register_model, typeof_impl

from sim._kernels.cache import digest_of, file_name, load_code, save_code
from sim._kernels.compiler.pipeline import CalledPartCompiler, KernelCompiler, PartCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

# Kernels never allocate, so `_nrt` can switch off reference counting, which would put atomic
# operations in the inner loops. Dividing by zero is not checked either.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
_PART_OPTIONS = {"pipeline_class": PartCompiler, **_OPTIONS}
# These processors have AVX2, but carry it out 128 bits at a time.
_HALF_WIDTH = {"bdver4", "znver1", "gracemont", "sierraforest", "grandridge"}
_log = logging.getLogger("sim")
_locks: dict[object, threading.Lock] = {}
_compiled: dict[object, Callable[..., Any]] = {}
_may_compile = ContextVar("may_compile", default=True)


def inline(function: Function) -> Function:
    """A part of a kernel. It is compiled into each kernel that calls it."""
    return cast(Function, register_jitable(**_PART_OPTIONS)(function))


def seldom(function: Function) -> Function:
    """A part that is seldom reached. It stays a call, and is compiled only once in a kernel."""
    options = _PART_OPTIONS | {"pipeline_class": CalledPartCompiler}
    return cast(Function, register_jitable(**options)(function))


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
    """Each class's method of this name. numba takes one overload of a name, so they share it."""
    by_class: dict[type, FunctionType] = {}

    def choose(self: Any, *args: Any) -> FunctionType | None:
        return by_class.get(self.instance_class)

    positional = inspect.Parameter.POSITIONAL_OR_KEYWORD
    signature = inspect.Signature([inspect.Parameter(each, positional) for each in parameters])
    vars(choose)["__signature__"] = signature
    overload_method(_WithMethods, name, strict=False, jit_options=_PART_OPTIONS)(choose)
    return by_class


@cache
def has_wide_vectors() -> bool:
    """Whether the processor that numba compiles for works on 256 bits or more at once."""
    name = numba.config.CPU_NAME or get_host_cpu_name()
    features = numba.config.CPU_FEATURES
    if features is None:
        features = get_host_cpu_features()
    # For a processor that is only named, there is no list of features.
    return ("+avx2" in features or name == "haswell") and name not in _HALF_WIDTH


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
    # The key has Python's types, because finding numba's would take longer than a short run.
    key = (
        kernel,
        *map(type, args),
        *(type(x) for arg in args if isinstance(arg, tuple) for x in arg),
    )
    if key not in _compiled:
        with _locks.setdefault(key, threading.Lock()):
            if key not in _compiled:
                _compiled[key] = _prepare(cast(FunctionType, kernel), args)
    return _compiled[key](args)


def _prepare(kernel: FunctionType, args: tuple[Any, ...]) -> Callable[..., Any]:
    """Load a kernel for these arguments, or else compile it.

    Loading does not go through numba's compiler, whose lock another thread may hold for long.
    """
    if numba.config.DISABLE_JIT:
        raise RuntimeError("batui's kernels exist only when compiled. Unset NUMBA_DISABLE_JIT.")

    # A part is compiled anew for callers whose options differ, so the kernel's body is a part too.
    def entry(args: tuple[Any, ...]) -> Any:
        return body(*args)

    entry.__qualname__ = name = f"{kernel.__name__}_{digest_of(kernel)}"
    signature = (numba.typeof(args),)
    compiled = numba.njit(pipeline_class=KernelCompiler, **_OPTIONS)(entry)
    file = file_name(name, signature, compiled.targetctx.codegen())
    if code := load_code(file, compiled.targetctx):
        compiled.add_overload(code)
    elif _may_compile.get():
        _log.info("Compiling the engine for this kind of model. This takes a few seconds, once.")
        body = inline(FunctionType(kernel.__code__, kernel.__globals__, kernel.__name__))
        compiled.compile(signature)
        save_code(file, compiled.overloads[signature])
    else:
        raise NotCached
    compiled.disable_compile()
    return cast(Callable[..., Any], compiled)
