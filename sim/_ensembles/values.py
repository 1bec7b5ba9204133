"""What a user's function returns, as numbers that it can no longer change."""

import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Values of exactly these types cannot change, so they need no copy.
SINGLE_NUMBERS = frozenset(
    [bool, int, float, *(np.dtype(code).type for code in "?bhilqBHILQefd")],
)


class NotNumbers(Exception):
    """A value that is neither a real number nor an array of them. It says what is needed."""


def copy_of(value: Any) -> NDArray[Any]:
    """A new array: of int64 for whole numbers and truth values that fit, and else of float64.

    An entry that is masked becomes NaN.
    """
    try:
        array = np.array(_unmasked(value))
        if array.dtype == object and all(map(_is_real, array.flat)):
            is_whole = all(isinstance(entry, numbers.Integral) for entry in array.flat)
            fits = is_whole and all(abs(entry) < 2**63 for entry in array.flat)
            array = array.astype(np.int64 if fits else np.float64)
    except OverflowError:
        raise NotNumbers("It must return numbers below 1e308, such as their logarithms.") from None
    except (ValueError, TypeError, RecursionError):
        array = np.array(None)
    if array.dtype.kind not in "biuf":
        raise NotNumbers("It must return a real number, or an array of them.")
    return widened(array)


def widened(array: NDArray[Any]) -> NDArray[Any]:
    """An array of any real type, as int64 or float64."""
    if array.dtype.kind == "f" or (array.dtype == np.uint64 and array.max(initial=0) >= 2**63):
        return array.astype(np.float64, copy=False)
    return array.astype(np.int64, copy=False)


def _unmasked(value: Any) -> Any:
    """NumPy would take the data from under a mask, also where a list holds the masked array."""
    if type(value) is np.ndarray:
        return value
    if isinstance(value, np.ma.MaskedArray):
        return np.ma.filled(value * 1.0, np.nan) if np.ma.is_masked(value) else value.data
    is_container = isinstance(value, Sequence) and not isinstance(value, str | bytes | range)
    if is_container and not SINGLE_NUMBERS.issuperset(map(type, value)):
        return [_unmasked(entry) for entry in value]
    return value


def _is_real(entry: object) -> bool:
    return isinstance(entry, numbers.Real | Decimal | np.bool_)
