"""The declared parameters as arguments of a function: in its signature, its help and its errors."""

import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from batui.text.commands import text_of
from sim.declarations import PARAMETERS, SWEEPABLE, InputError, Parameter, suggest

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = {
    "seed": "makes the runs repeatable. By default that of `resume`, or else a fresh one, which "
    "the result keeps.",
    "workers": "the number of threads, by default one for each CPU. On a cluster, the number of "
    "chunks under way. The result does not depend on it.",
    "scheduler": 'the address of a Dask scheduler, as in "tcp://HOST:8786", or a '
    "`distributed.Client`. Its workers then do the runs.",
    "progress": "False hides the progress, which appears after a second of work.",
}


def taking(names: Iterable[str]) -> Callable[[Function], Function]:
    """Show these parameters in the place of a function's `**given`, and add them to its help.

    The docstring must end in a list of `Args`. Those that all the functions share are added too.
    """
    declared = [PARAMETERS[name] for name in names]

    def decorate(function: Function) -> Function:
        signature, keyword = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
        *own, _ = signature.parameters.values()
        own = [each.replace(annotation=each.empty) for each in own]
        added = [inspect.Parameter(each.name, keyword, default=each.default) for each in declared]
        ordered = sorted([*added, *own], key=lambda each: each.kind)
        vars(function)["__signature__"] = inspect.Signature(ordered)
        texts = _SHARED | {each.name: _explained(each) for each in declared}
        lines = [
            textwrap.fill(f"{name}: {text}", 96, initial_indent=" " * 4, subsequent_indent=" " * 8)
            for name, text in texts.items()
        ]
        function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), *lines])
        return function

    return decorate


def _explained(parameter: Parameter) -> str:
    default = parameter.unset or text_of(parameter.default)
    return f"{parameter.in_python or f'{parameter.about}. By default {default}'}."


def check_names(function: Callable[..., Any], given: Mapping[str, Any]) -> None:
    """Refuse an unknown argument as Python would, but with the name that was probably meant."""
    known = inspect.signature(function).parameters
    options = {o.lstrip("-"): name for name, each in PARAMETERS.items() for o in each.options}
    for name in given.keys() - known.keys():
        advice = suggest(options.get(name, name), known)
        raise TypeError(f"{function.__name__}() has no argument {name!r}. {advice}")


def is_list(value: object) -> bool:
    """Whether a value is several: a list, a range, an array or the like."""
    is_one = isinstance(value, str) or getattr(value, "shape", None) == ()
    return isinstance(value, Iterable) and not is_one


def listed_in(given: Mapping[str, Any]) -> list[str]:
    """The parameters that take one value, and were given several."""
    return [name for name, value in given.items() if name in SWEEPABLE and is_list(value)]


def refuse_lists(given: Mapping[str, Any], remedy: str) -> None:
    for name in listed_in(given):
        raise InputError(name, f"takes one value here. For several, {remedy}.")


def require_type(parameter: str, value: object, kind: type) -> None:
    if value is not None and not isinstance(value, kind):
        raise InputError(
            parameter, f"must be a batui.{kind.__name__}, not a {type(value).__name__}"
        )
