"""The kinds of value in a lesson file. Each function takes the key, and may raise `InputError`."""

import unicodedata
from collections.abc import Callable, Collection

from batui.learn.content.lesson import Tolerance
from batui.learn.content.presentation import Range
from batui.learn.content.prose import Prose, printable
from batui.learn.content.quantities import Quantity
from batui.text.commands import INPUTS, read_inputs
from sim.declarations import MODEL_PARAMETERS, InputError, choice, parse_real, real, split_list

# The limit for the end of an axis. It is beyond any count, and a figure can still draw it.
FARTHEST = 1e20


def text(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(key, f"must be text between quotes, not {value!r}.")
    if not value.strip():
        raise InputError(key, "is empty. Write some words between its quotes.")
    return value


def line(key: str, value: object) -> str:
    return " ".join(printable(key, text(key, value)).split())


def lines(key: str, value: object) -> tuple[str, ...]:
    return tuple(line(key, each) for each in _items(value))


def prose(key: str, value: object) -> Prose:
    return Prose.parse(key, text(key, value))


def paragraphs(key: str, value: object) -> tuple[Prose, ...]:
    return tuple(prose(key, each) for each in _items(value))


def quantity(key: str, value: object) -> Quantity:
    return Quantity.parse(text(key, value))


def flag(key: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(key, f"must be true or false, without quotes, not {value!r}.")
    return value


def number(key: str, value: object) -> float:
    return parse_real(key, typed(key, value))


def tolerance(key: str, value: object) -> Tolerance:
    """An amount such as 0.5, or a share of the measurement such as "10%"."""
    amount = number(key, value)
    if amount < 0:
        raise InputError(key, f"must be 0 or more, not {value!r}.")
    return Tolerance(amount, is_share="%" in unicodedata.normalize("NFKC", typed(key, value)))


def span(key: str, value: object) -> Range | None:
    """[low, high]. An empty list undoes a range that was given for the whole lesson."""
    texts = split_list(key, typed(key, value))
    ends = [real(key, parse_real(key, end), -FARTHEST, FARTHEST) for end in texts]
    if ends and (len(ends) != 2 or ends[0] >= ends[1]):
        raise InputError(
            key, f"must be two numbers, the lower first, as in [1, 100], not {value!r}."
        )
    return (ends[0], ends[1]) if ends else None


def limits(key: str, value: object) -> dict[str, Range]:
    """The lowest and the highest value of some numbers of the model."""
    names = [name for name, each in MODEL_PARAMETERS.items() if each.values.type is not str]
    if not (isinstance(value, dict) and value and set(value) <= set(names)):
        example = "must give limits for numbers of the model, as in { scrub = [20, 100] }"
        raise InputError(key, f"{example}, and cannot be {value!r}.")
    spans = {name: span(f"{key}.{name}", ends) for name, ends in value.items()}
    if empty := [name for name, ends in spans.items() if ends is None]:
        raise InputError(key, f"needs two numbers for {empty[0]}, as in [1, 100].")
    return {name: ends for name, ends in spans.items() if ends}


def parameter(key: str, value: object) -> object:
    """One of the `INPUTS` of an experiment, read as the command line reads it."""
    if INPUTS[key].is_switch:
        return flag(key, value)
    return read_inputs({key: typed(key, value)}).get(key)


def changes(key: str, value: object) -> dict[str, object]:
    """New values for some parameters."""
    if not isinstance(value, dict) or not set(value) <= set(INPUTS):
        example = "must change the model or its measurement, as in { width = 4 }"
        raise InputError(key, f"{example}, and cannot be {value!r}.")
    return {name: parameter(name, each) for name, each in value.items()}


def one_of(known: Collection[str]) -> Callable[[str, object], str]:
    return lambda key, value: choice(key, typed(key, value), known)


def some_of(known: Collection[str]) -> Callable[[str, object], tuple[str, ...]]:
    return lambda key, value: tuple(
        choice(key, name, known) for name in split_list(key, typed(key, value))
    )


def typed(key: str, value: object) -> str:
    """A value as it would be typed on the command line."""
    items = _items(value)
    if not all(type(item) in (str, int, float) for item in items):
        raise InputError(key, f"must be a number, a text or a list of them, not {value!r}.")
    return ",".join(item if type(item) is str else repr(item).removesuffix(".0") for item in items)


def _items(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]
