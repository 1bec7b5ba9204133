"""The rules of the walk."""

from dataclasses import dataclass
from enum import StrEnum

from sim._checks import InputError, choice, real, whole

MAX_DIM = 6
MAX_WIDTH = 100_000
MAX_AGENTS = 64
MAX_BIAS = 20.0


class Start(StrEnum):
    PAPER = "paper"  # the origin is corrupted (Eq. 5)
    CLEAN = "clean"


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

    dim: int = 2
    p: float = 1.0
    q: float = 1.0
    start: str = Start.PAPER
    width: int | None = None
    repair: float | None = None
    bias: float = 0.0
    agents: int = 1

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            "dim": whole("dim", self.dim, 1, MAX_DIM),
            "p": real("p", self.p, 0, 1),
            "q": real("q", self.q, 0, 1),
            "start": choice("start", self.start, Start).value,
            "bias": real("bias", self.bias, -MAX_BIAS, MAX_BIAS),
            "agents": whole("agents", self.agents, 1, MAX_AGENTS),
        }
        if self.width is not None:
            checked["width"] = whole("width", self.width, 1, MAX_WIDTH)
            if self.dim == 1:
                raise InputError(
                    "width", "needs two or more dimensions: a line has no axis to close into a ring"
                )
        if self.repair is not None:
            repair = real("repair", self.repair, 0, 1)
            checked["repair"] = None if repair == checked["q"] else repair
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def is_variant(self) -> bool:
        """Whether the model goes beyond the paper's."""
        return self.repair is not None or self.bias != 0 or self.agents > 1

    @property
    def max_steps(self) -> int:
        """The longest run. It keeps squared distances in 64 bits and lattices in a few GB."""
        return (10**9 if self.dim <= 2 else 10**8) // self.agents
