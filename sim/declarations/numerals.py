"""Numbers, lists and durations as people type them. What could mean two things is refused."""

import re
import unicodedata
from fractions import Fraction

from sim.declarations.checks import InputError

LONGEST = 100  # characters in a number; with the exponent's three digits, it bounds the arithmetic
LONGEST_DURATION = 366 * 86_400

_NUMBER = re.compile(
    r"(?P<sign>[-+]?)(?P<digits>[\d.,][\d.,_' ]*?)(?:e(?P<exponent>[-+]?\d{1,3}))? ?(?P<unit>\D?)"
)
_POWER = re.compile(r"(?:(?P<factor>[\d.,]+) ?[x×*] ?)?10(?:\^|\*\*)(?P<exponent>[-+]?\d{1,3})")
_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,_' ])\d{3}(?:\1\d{3})*")
_DECIMAL = re.compile(r"\d+(?:_\d+)*(?:[.,]\d*)?|[.,]\d+")
_MULTIPLES = {"": 0, "k": 3, "m": 6, "g": 9, "b": 9, "t": 12}  # as powers of ten
_PARTS = {"": 0, "%": -2}
_SECONDS = {"d": 86_400, "h": 3_600, "m": 60, "s": 1}
_CLOCK = re.compile(r"(?:(\d+)-)?(\d+):([0-5]\d):([0-5]\d)")
_PERIOD = re.compile(
    r"([\d.,]+) ?(d(?:ays?)?|h(?:ours?|rs?)?|m(?:in(?:ute)?s?)?|s(?:ec(?:ond)?s?)?) ?"
)


def parse_whole(parameter: str, text: str) -> int:
    """1000000, 1e6, 10^6, 1_000_000, 1,000,000, 1 000 000 or 1M."""
    value = parse_exact(parameter, text, whole=True)
    if value.denominator != 1:
        raise InputError(parameter, f"must be a whole number, not {text.strip()!r}")
    return int(value)


def parse_real(parameter: str, text: str) -> float:
    """0.5, 0,5, 5e-1, 1/2 or 50%."""
    value = parse_exact(parameter, text)
    if value and not 1e-300 < abs(value) < 1e300:
        size = "large" if abs(value) > 1 else "small"
        raise InputError(parameter, f"cannot be {text.strip()!r}: that is too {size}")
    return float(value)


def parse_exact(parameter: str, text: str, *, whole: bool = False) -> Fraction:
    """A number, unrounded. If a `whole` one is expected, the comma of 1,000 groups its digits."""
    if len(text) > LONGEST:
        raise InputError(parameter, f"must be a number of at most {LONGEST} characters")
    try:
        above, slash, below = _plain(text).partition("/")
        return _number(above, whole) / (_number(below, whole) if slash else 1)
    except _Ambiguous as doubt:
        raise InputError(parameter, f"cannot be {text.strip()!r}: {doubt}") from None
    except (ValueError, ZeroDivisionError):
        kind = "whole number such as 3, 1e6 or 10k" if whole else "number such as 0.5 or 1/2"
        raise InputError(parameter, f"must be a {kind}, not {text.strip()!r}") from None


def parse_seconds(parameter: str, text: str) -> float:
    """90 (seconds), 10m, 1h30m, or Slurm's 12:00:00 and 2-12:00:00."""
    plain = _plain(text[:LONGEST])
    if clock := _CLOCK.fullmatch(plain):
        parts = zip(clock.groups("0"), _SECONDS.values(), strict=True)
        seconds = float(sum(int(count) * unit for count, unit in parts))
    elif plain and not _PERIOD.sub("", plain):
        periods = _PERIOD.findall(plain)
        seconds = sum(parse_real(parameter, n) * _SECONDS[unit[0]] for n, unit in periods)
    elif re.fullmatch(r"\d+:\d+", plain):
        problem = "it could be hours and minutes, or minutes and seconds. Write 1h30m or 1m30s."
        raise InputError(parameter, f"cannot be {plain!r}: {problem}")
    elif re.fullmatch(r"[-+\d.,_e]+", plain):
        seconds = parse_real(parameter, text)
    else:
        raise InputError(parameter, f"must be a time such as 90s, 10m or 1h30m, not {text!r}")
    if not 0 < seconds <= LONGEST_DURATION:
        raise InputError(parameter, f"must be more than 0 and at most a year, not {text!r}")
    return seconds


def split_list(parameter: str, text: str) -> list[str]:
    """The items between commas, semicolons or spaces. Brackets around them all are ignored."""
    inside = re.sub(r"\s*([:/])\s*", r"\1", text.strip().strip("[]()"))
    items = [item for item in re.split(r"[,;\s]+", inside) if item]
    for item in items[1:]:
        if re.fullmatch(r"0\d+", item):
            raise InputError(
                parameter,
                f"cannot hold {item!r}: in a list, a comma or a space always separates. "
                "Write 1000 or 1_000, and 0.05 with a point.",
            )
    return items


class _Ambiguous(Exception):
    """A number that reads one way in English and another in German."""


def _plain(text: str) -> str:
    """Lower-case ASCII for what a word processor or another keyboard gives: −, ⁶, ½, ５."""
    text = _SUPERSCRIPT.sub(r"^\g<0>", text)
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", "+", text)  # so that 1½ is refused, and not read as 11/2
    text = unicodedata.normalize("NFKC", text).translate(str.maketrans("−–⁄’", "--/'"))
    return text.strip().lower()


def _number(text: str, whole: bool) -> Fraction:
    if power := _POWER.fullmatch(text.strip()):
        text = f"{power['factor'] or 1}e{power['exponent']}"
    match = _NUMBER.fullmatch(text.strip())
    units = _MULTIPLES if whole else _PARTS
    if not match or match["unit"] not in units:
        raise ValueError(text)
    scaled = bool(match["exponent"] or match["unit"])
    exponent = int(match["exponent"] or 0) + units[match["unit"]]
    value = _digits(match["digits"], whole, scaled) * Fraction(10) ** exponent
    return -value if match["sign"] == "-" else value


def _digits(text: str, whole: bool, scaled: bool) -> Fraction:
    """A lone mark before three digits is in doubt wherever both readings make sense."""
    if grouped := _GROUPED.fullmatch(text):
        mark, count = grouped[1], whole and not scaled
        thousands = text.replace(mark, "")
        if mark not in ".," or text.count(mark) > 1 or (mark == "," and count):
            return Fraction(thousands)
        if mark == "," or count:
            decimal = text.replace(",", ".").rstrip("0").rstrip(".")
            raise _Ambiguous(f"{text} could mean {decimal} or {thousands}. Write one of those.")
    if not _DECIMAL.fullmatch(text):
        raise ValueError(text)
    return Fraction(text.replace(",", "."))
