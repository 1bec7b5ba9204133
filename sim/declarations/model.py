"""The parameters of the model. sim/model.py has the rule that they are put into."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from sim.declarations.checks import InputError, choice
from sim.declarations.numerals import parse_whole
from sim.declarations.parameter import Group, Values, declare, declared_in, reals, wholes


def _read_dim(name: str, text: str) -> int:
    return parse_whole(name, text.strip().rstrip("dD") or text)


def _read_width(name: str, text: str) -> int | None:
    return None if text.strip().lower() == "none" else parse_whole(name, text)


_CHANCES = reals(0, 1)
_STARTS = Values(str, lambda name, text: text, partial(choice, choices=("paper", "clean")))
_beyond = partial(declare, group=Group.BEYOND)


@dataclass(frozen=True, kw_only=True)
class Model:
    """An agent on a lattice of bits with no edge (Eq. 1).

    Each time step it jumps with probability `p` to one of its 2·`dim` neighbours, and when it
    jumps it flips the bit it leaves with probability `q`. With a `width`, every axis but the first
    is a ring of that many sites.

    The rest goes beyond the paper. `repair` replaces `q` for a bit that is corrupted; one equal to
    `q` is stored as None. `bias` B weights each neighbour by exp(-B·σ). `agents` start together at
    the origin, and each takes one turn per time step, in order.
    """

    dim: int = declare(2, wholes(1, 6, _read_dim), "--dim -d D", "dimensions, 1 to 6")
    p: float = declare(1.0, _CHANCES, "--hop -p P", "probability of a jump")
    q: float = declare(1.0, _CHANCES, "--flip -q Q", "probability that a jump flips the bit left")
    start: str = declare(
        "paper",
        _STARTS,
        "--start NAME",
        "paper (origin corrupted) or clean",
        phrase="{} start",
        in_python='"paper" (the default) begins with the origin corrupted, "clean" with nothing',
    )
    width: int | None = declare(
        None,
        wholes(1, 100_000, _read_width),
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

    def __post_init__(self) -> None:
        for name, parameter in MODEL_PARAMETERS.items():
            object.__setattr__(self, name, parameter.check(getattr(self, name)))
        if self.width is not None and self.dim == 1:
            problem = "needs two or more dimensions: a line has no axis to close into a ring"
            raise InputError("width", problem)
        if self.repair == self.q:
            object.__setattr__(self, "repair", None)

    @property
    def changed(self) -> dict[str, Any]:
        """The parameters that are not at their defaults."""
        values = vars(self).items()
        return {name: value for name, value in values if value != MODEL_PARAMETERS[name].default}

    @property
    def is_variant(self) -> bool:
        """Whether the model goes beyond the paper's."""
        return any(MODEL_PARAMETERS[name].group is Group.BEYOND for name in self.changed)

    @property
    def max_steps(self) -> int:
        """The longest run. It keeps squared distances in 64 bits and lattices in a few GB."""
        return (10**9 if self.dim <= 2 else 10**8) // self.agents


MODEL_PARAMETERS = declared_in(Model)


def require_handled(model: Model, handled: set[str], by: str) -> None:
    """Refuse a parameter that some code would otherwise ignore."""
    for name in model.changed.keys() - handled:
        raise InputError(name, f"is not handled by {by}. Leave it at its default.")
