"""The parameters of the model. sim/model.py has the rule that they are put into."""

import bisect
import inspect
import math
import re
from collections.abc import Callable
from dataclasses import InitVar, dataclass
from functools import partial
from typing import Any

from sim.declarations.checks import InputError, choice, whole
from sim.declarations.code import CodeLayout, check_code
from sim.declarations.numerals import parse_whole
from sim.declarations.parameter import Group, Values, declare, declared_in, reals, wholes


def _read_dim(name: str, text: str) -> int:
    return parse_whole(name, text.strip().rstrip("dD") or text)


def _as_typed(name: str, text: str) -> str:
    return text


def _or_none(read: Callable[[str, str], Any], *synonyms: str) -> Callable[[str, str], Any]:
    words = "none", *synonyms
    return lambda name, text: None if text.strip().lower() in words else read(name, text)


def _check_code(name: str, given: object) -> str | None:
    """The points of a sweep have "none" for no code."""
    return None if isinstance(given, str) and given == "none" else check_code(name, given)


def _read_size(name: str, text: str) -> int:
    """Headings write a torus as 96×48, so that is what some will type."""
    if sides := re.fullmatch(r"\s*(\d+)\s*[x×*]\s*(\d+)\s*", text):
        advice = f"For {sides[1]}×{sides[2]}, give a size of {sides[1]} and a width of {sides[2]}."
        raise InputError(name, f"is the length of one axis. {advice}")
    return parse_whole(name, text)


def _read_origin(name: str, text: str) -> int | str:
    try:
        return parse_whole(name, text)
    except InputError:
        return text  # which is checked below


def _check_origin(name: str, given: object) -> int | str:
    if isinstance(given, str) and given.strip().lower() == RANDOM:
        return RANDOM
    try:
        return whole(name, given, 0, MOST_SITES - 1)
    except InputError:
        problem = f"must be the number of a site, counted from 0, or {RANDOM}, not {given!r}"
        raise InputError(name, problem) from None


RANDOM = "random"  # as an `origin`
MOST_SITES = 10**18  # of a finite lattice, so that their numbers fit 64 bits
_CHANCES = reals(0, 1)
_STARTS = Values(str, _as_typed, partial(choice, choices=("paper", "clean")))
# A start that was left unset is filled in with one of these. They equal the texts that a user would
# give, but they are other objects, so a model can still tell that its start was not chosen.
_UNSET_PAPER, _UNSET_CLEAN = "".join(["pa", "per"]), "".join(["cle", "an"])
_beyond = partial(declare, group=Group.BEYOND)
_memory = partial(declare, group=Group.MEMORY)


def _start_if_unset(model: "Model") -> str | None:
    return model.start if model.start is _UNSET_PAPER or model.start is _UNSET_CLEAN else None


@dataclass(frozen=True, kw_only=True)
class Model:
    """An agent on a lattice of bits, which has no edge (Eq. 1).

    Each time step it jumps with probability `p` to one of its 2·`dim` neighbours, and when it
    jumps it flips the bit it leaves with probability `q`. With a `width`, every axis but the first
    is a ring of that many sites.

    The rest goes beyond the paper. `repair` replaces `q` for a bit that is corrupted; one equal to
    `q` is stored as None. `bias` B weights each neighbour by exp(-B·σ). `agents` start together at
    the origin, and each takes one turn per time step, in order.

    A `size` closes the first axis into a ring, and every other axis too unless `width` does. Such
    a finite memory can hold data in a `code`, with an `interleave` and a `scrub`. A code is stored
    as the text N/E or NxS/E, and makes "clean" the default `start`. Coordinates count from the
    origin, where the agents start, and `origin` says which site of the memory lies there.
    """

    dim: int = declare(2, wholes(1, 6, _read_dim), "--dim -d D", "dimensions, 1 to 6")
    p: float = declare(1.0, _CHANCES, "--hop -p P", "probability that the agent jumps")
    q: float = declare(1.0, _CHANCES, "--flip -q Q", "probability of flipping the bit it leaves")
    start: str = declare(
        None,
        _STARTS,
        "--start NAME",
        "clean, or paper: with the origin corrupted",
        unset="paper",
        phrase="{} start",
        in_python='"paper" begins with the origin corrupted, "clean" with nothing. The default is '
        '"paper", or "clean" if there is a code',
    )
    width: int | None = declare(
        None,
        wholes(1, 100_000, _or_none(parse_whole)),
        "--width W",
        "makes a strip, so many sites around",
        in_python="makes a strip: every axis but the first is a ring of so many sites",
    )
    repair: float | None = _beyond(
        None, _CHANCES, "--repair R", "probability of flipping a corrupted bit back", unset="q"
    )
    bias: float = _beyond(
        0.0,
        reals(-20, 20),
        "--bias B",
        "above 0, corrupted bits draw the agent",
        in_python="weights a neighbour of spin σ by exp(-bias·σ), so that above 0, corrupted bits "
        "draw the agent. From -20 to 20",
    )
    agents: int = _beyond(
        1, wholes(1, 64), "--agents K", "agents, moving in turn", phrase="{} agents"
    )
    size: int | None = _memory(
        None,
        wholes(1, 10**9, _or_none(_read_size)),
        "--size L",
        "closes the lattice, so many sites around",
        in_python="closes the lattice into a ring or a torus, with so many sites along the first "
        "axis, and along the others too unless `width` sets those",
    )
    code: str | None = _memory(
        None,
        Values(str, _or_none(_as_typed), _check_code),
        "--code N/E",
        "words of N bits, of which E can be corrected",
        more="; or NxS/E for symbols of S bits, secded, triple or rs",
        in_python='the error-correcting code of the data. "N/E" has words of N bits, and corrects '
        'up to E of them. "NxS/E" has words of N symbols of S bits, and corrects up to E symbols. '
        '"secded" is 72/1, "triple" is 3/1 and "rs" is 255x8/16. It needs a `size`',
    )
    interleave: int = _memory(
        1,
        wholes(1, 10**9),
        "--interleave D",
        "D neighbouring symbols go to D words",
        in_python="so many neighbouring symbols belong to as many different words (by default 1)",
    )
    scrub: int | None = _memory(
        None,
        wholes(1, 10**9, _or_none(parse_whole, "never")),
        "--scrub T",
        "rewrite correctable words with this period",
        unset="never",
        in_python="every so many steps, each word that can be corrected is rewritten",
    )
    origin: int | str = _memory(
        0,
        Values(int, _read_origin, _check_origin),
        "--origin SITE",
        "the site where the agent starts, or random",
        in_python='the number of the memory\'s site on which the agents start, or "random" to draw '
        "one for each run. The default, 0, is the edge of a group of words. It needs a `code`",
    )

    # `dataclasses.replace` passes on every attribute as if it had been given, and this one with
    # them. It tells the copy that the start was unset, so that it follows the copy's own code.
    _unset_start: InitVar[object] = property(_start_if_unset)  # noqa: RUF009

    def __post_init__(self, _unset_start: object) -> None:
        if self.start is _unset_start:
            object.__setattr__(self, "start", None)
        for name, parameter in MODEL_PARAMETERS.items():
            object.__setattr__(self, name, parameter.check(getattr(self, name)))
        if self.width is not None and self.dim == 1:
            problem = "needs two or more dimensions: a line has no axis to close into a ring"
            raise InputError("width", problem)
        if self.repair == self.q:
            object.__setattr__(self, "repair", None)
        object.__setattr__(self, "start", self.start or self._usual("start"))
        self._check_memory()

    def _check_memory(self) -> None:
        for name in "interleave", "scrub":
            if name in self.changed and self.code is None:
                raise InputError(name, "needs a code, such as secded, whose words it acts on")
        if "origin" in self.changed and self.code is None:
            raise InputError(
                "origin", "needs a code, such as secded. Without one, all sites are alike."
            )
        if self.size is None:
            if self.code is not None:
                raise InputError("code", "needs a size, since the words must fill a finite memory")
            return
        sites = math.prod(ring for ring in self.rings if ring)
        if sites > MOST_SITES:
            raise InputError("size", f"gives {sites:.3g} sites, and the most is {MOST_SITES:.0e}")
        if self.dim > 4:  # where a position has fewer bits for each coordinate
            whole("size", self.size, 1, 10**8, " above four dimensions")
        if self.origin != RANDOM:
            whole("origin", self.origin, 0, sites - 1, " in this memory")
        words = CodeLayout.of(self)
        if words and not words.count:
            group = f"one word of code {self.code}"
            if self.interleave > 1:
                group = f"one group of {self.interleave:,} interleaved words of code {self.code}"
            across = self.width ** (self.dim - 1) if self.width else 1
            least = _least_side(-(-words.group_sites // across), self.travel_axes)
            raise InputError(
                "size",
                f"is too small: the memory has {sites:,} bits, and {group} takes "
                f"{words.group_sites:,}. It must be at least {least:,}.",
            )

    def _usual(self, name: str) -> Any:
        if name == "start":
            return _UNSET_PAPER if self.code is None else _UNSET_CLEAN
        return MODEL_PARAMETERS[name].default

    @property
    def rings(self) -> tuple[int | None, ...]:
        """The number of sites along each axis, or None for an axis that has no end."""
        return (self.size, *[self.width or self.size] * (self.dim - 1))

    @property
    def travel_axes(self) -> int:
        """The number of axes along which `msd` counts: all but those that `width` closes."""
        return 1 if self.width else self.dim

    @property
    def changed(self) -> dict[str, Any]:
        """The parameters that are not at their defaults."""
        return {name: value for name, value in vars(self).items() if value != self._usual(name)}

    @property
    def is_variant(self) -> bool:
        """Whether the model goes beyond the paper's."""
        return any(MODEL_PARAMETERS[name].group is not Group.EXPERIMENT for name in self.changed)

    @property
    def max_steps(self) -> int:
        """The longest run. It keeps squared distances in 64 bits and lattices in a few GB."""
        return (10**9 if self.dim <= 2 else 10**8) // self.agents


MODEL_PARAMETERS = declared_in(Model)
# `help` shows only the arguments that a user can give.
_ARGUMENTS = inspect.signature(Model).parameters
Model.__signature__ = inspect.Signature([_ARGUMENTS[name] for name in MODEL_PARAMETERS])  # type: ignore[attr-defined]


def _least_side(sites: int, dim: int) -> int:
    """Of a cube that holds so many sites."""
    return bisect.bisect_left(range(sites + 1), sites, key=lambda side: side**dim)


def stored_parameters(model: Model) -> dict[str, Any]:
    """For a file. The default origin is left out, so that releases without one can open it."""
    stored = dict(vars(model))
    if "origin" not in model.changed:
        del stored["origin"]
    return stored


def require_handled(model: Model, handled: set[str], by: str) -> None:
    """Refuse a parameter that some code would otherwise ignore."""
    for name in model.changed.keys() - handled:
        raise InputError(name, f"is not handled by {by}. Leave it at its default.")
