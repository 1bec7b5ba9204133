"""The options that several commands share. They arrive as texts."""

import functools
import inspect
import re
from collections.abc import Callable, Container, Sequence
from typing import Annotated, Any

import typer

from batui.text.commands import INPUTS, text_of
from sim.declarations import InputError, Parameter


def option(names: str, metavar: str, about: str, panel: str | None = None) -> Any:
    """An option whose help states its own default. A flag has an empty `metavar`."""
    return typer.Option(
        *names.split(), metavar=metavar, help=about, show_default=False, rich_help_panel=panel
    )


def declared(parameter: Parameter, panel: str | None = None) -> Any:
    """The option of a declared parameter."""
    about = parameter.about[0].upper() + parameter.about[1:]
    if parameter.is_switch:
        return option(parameter.usage, "", about, panel)
    names, _, metavar = parameter.usage.rpartition(" ")
    default = parameter.unset or text_of(parameter.default)
    return option(names, metavar, f"{about} ({default}{parameter.more})", panel)


FORMAT_HELP = "table (the default), csv or json"
_LISTS = ("--sweep", *(p.options[0] for p in INPUTS.values() if p.values.type is tuple))


def rejoin_lists(arguments: Sequence[str], commands: Container[str]) -> list[str]:
    """Undo the shell's cutting of `--times 0, 10, 100` into three arguments.

    A file's name after `--resume` is refused here, or else it would be taken for a command.
    """
    joined: list[str] = []
    in_list = False
    for word in arguments:
        is_option = re.match(r"-[^\d.]", word) is not None
        if in_list and not is_option and word not in commands:
            joined[-1] += f" {word}"
            continue
        if joined[-1:] == ["--resume"] and not is_option and word not in commands:
            raise InputError("resume", f"takes no name. Write --resume --out {word}")
        follows_option = bool(joined) and joined[-1] in _LISTS
        in_list = follows_option or ("=" in word and word.partition("=")[0] in _LISTS)
        joined.append(word)
    return joined


def _annotation(parameter: Parameter) -> Any:
    given = bool | None if parameter.is_switch else str | None
    return Annotated[given, declared(parameter, parameter.group.value)]


def _as_text(given: str | bool | None) -> str | None:
    return None if given is None else str(given)


def with_experiment(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command an option for each of `INPUTS`. It gets what was typed as the dict `texts`."""

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        texts = {name: _as_text(given.pop(name)) for name in INPUTS}
        command(texts=texts, **given)

    keyword = inspect.Parameter.KEYWORD_ONLY
    shared = [
        inspect.Parameter(name, keyword, default=None, annotation=_annotation(each))
        for name, each in INPUTS.items()
    ]
    parameters = []
    for own in inspect.signature(command).parameters.values():
        parameters += shared if own.name == "texts" else [own.replace(kind=keyword)]
    vars(wrapper)["__signature__"] = inspect.Signature(parameters)
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper
