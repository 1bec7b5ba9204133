"""The lattice model, and the constants that the theory derives from it."""

from dataclasses import dataclass
from math import inf, prod
from numbers import Integral, Real

from theory._words import CodeLayout

MAX_DIM = 6


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Agents that walk on a lattice of bits, and may flip the bit they leave.

    In one time step each agent takes one turn, in order. All start at the origin.

    Attributes:
        dim: number of axes, 1 to 6.
        p: probability that an agent jumps in its turn, to one of 2·dim neighbours.
        q: probability that a jump corrupts the clean bit it leaves.
        start: "paper" begins with the origin corrupted (Eq. 5), "clean" with nothing corrupted.
            None means "clean" if there is a code, and "paper" otherwise.
        width: makes every axis but the first a ring of this many sites. On a ring of one site, a
            jump leaves the bit and lands on it again.
        repair: probability that a jump restores the corrupted bit it leaves; None means q.
        agents: number of agents.
        size: makes the first axis a ring of this many sites, and every other axis too, unless
            `width` sets those. Site number i is x + size·y + ….
        code: "NxS/E" for words of N symbols of S bits, of which E bad symbols can be corrected;
            "N/E" if S = 1; or "secded" (72/1), "triple" (3/1) or "rs" (255x8/16). It needs a size.
        interleave: this many neighbouring symbols belong to as many different words.
        scrub: after every so many steps, each word that can be corrected is made clean.
        origin: the number of the site on which the agents start, or "random" for the mean over all
            sites. It needs a code. Coordinates count from there, so only the lifetime changes.
    """

    dim: int = 2
    p: float = 1.0
    q: float = 1.0
    start: str | None = None
    width: int | None = None
    repair: float | None = None
    agents: int = 1
    size: int | None = None
    code: str | None = None
    interleave: int = 1
    scrub: int | None = None
    origin: int | str = 0

    def __post_init__(self) -> None:
        self._check_count("dim")
        self._check_count("agents")
        self._check_probability("p")
        self._check_probability("q")
        if self.dim > MAX_DIM:
            raise ValueError(f"dim must be at most {MAX_DIM}, not {self.dim}")
        if self.start is None:
            object.__setattr__(self, "start", "paper" if self.code is None else "clean")
        if self.start not in ("paper", "clean"):
            raise ValueError(f"start must be 'paper' or 'clean', not {self.start!r}")
        if self.repair is not None:
            self._check_probability("repair")
        if self.width is not None:
            self._check_count("width")
            if self.dim == 1:
                raise ValueError(f"width={self.width} needs dim of 2 or more; drop it for a chain")
        self._check_memory()
        self._check_origin()

    def _check_memory(self) -> None:
        self._check_count("interleave")
        for name in ("size", "scrub"):
            if getattr(self, name) is not None:
                self._check_count(name)
        if self.code is not None and self.size is None:
            raise ValueError(f"code={self.code!r} needs a size, since it fills a finite memory")
        if words := self.words:
            object.__setattr__(self, "code", words.code)
        elif self.scrub is not None or self.interleave > 1:
            raise ValueError(f"{'scrub' if self.scrub else 'interleave'} needs a code")

    def _check_origin(self) -> None:
        origin = self.origin
        if origin != 0 and self.code is None:
            raise ValueError("origin needs a code. Without one, all sites are alike")
        if origin == "random":
            return
        is_whole = isinstance(origin, Integral) and not isinstance(origin, bool)
        if not (is_whole and 0 <= int(origin) < self.sites):
            raise ValueError(f"origin must be the number of a site, or 'random', not {origin!r}")
        object.__setattr__(self, "origin", int(origin))

    # Both checks store a built-in number: NumPy's integers overflow in width ** (dim - 1).
    def _check_count(self, name: str) -> None:
        value = getattr(self, name)
        if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
            raise ValueError(f"{name} must be an integer of at least 1, not {value!r}")
        object.__setattr__(self, name, int(value))

    def _check_probability(self, name: str) -> None:
        value = getattr(self, name)
        if not isinstance(value, Real) or not 0 <= float(value) <= 1:
            raise ValueError(f"{name} must be a probability from 0 to 1, not {value!r}")
        object.__setattr__(self, name, float(value))

    @property
    def diffusion(self) -> float:
        """D = p/d, the variance of the position along one axis per step."""
        return self.p / self.dim

    @property
    def coupling(self) -> float:
        """λ = 2pq. With repair 2q becomes q + r, and a strip divides by its cross-section."""
        return self.p * self.relaxation / self.cross_section

    @property
    def cross_section(self) -> int:
        """W^(d-1), the number of sites across a strip; 1 on any other lattice."""
        return 1 if self.width is None else self.width ** (self.dim - 1)

    @property
    def open_axes(self) -> int:
        """The number of axes that `width` does not close: the dimension that the continuum sees."""
        return self.dim if self.width is None else 1

    @property
    def rings(self) -> tuple[int | None, ...]:
        """The number of sites along each axis, or None where it has no end."""
        return (self.size,) + (self.width or self.size,) * (self.dim - 1)

    @property
    def sites(self) -> float:
        """The number of sites: an integer with a `size`, and otherwise infinite."""
        return prod(ring or inf for ring in self.rings)

    @property
    def words(self) -> CodeLayout | None:
        """The code, and how its words fill the memory. None without a code."""
        if self.code is None:
            return None
        return CodeLayout.parse(self.code, self.interleave, int(self.sites))

    @property
    def first_spin(self) -> int:
        """σ₀, the spin at the origin at t = 0."""
        return -1 if self.start == "paper" else 1

    @property
    def chance_of_first_error(self) -> float:
        """The chance that a bit of the data is corrupted at t = 0. The origin may hold no data."""
        words = self.words
        if words is None or self.start == "clean":
            return 0.0
        if self.origin == "random":
            return words.data_sites / words.sites
        return 1.0 if int(self.origin) < words.data_sites else 0.0

    @property
    def repair_chance(self) -> float:
        """r, which is q unless `repair` is given."""
        return self.q if self.repair is None else self.repair

    @property
    def relaxation(self) -> float:
        """a = q + r. A bit left n times has mean spin m* + (σ(0) - m*)(1 - a)ⁿ."""
        return self.q + self.repair_chance

    @property
    def equilibrium(self) -> float:
        """m* = (r - q)/(r + q), the mean spin of a bit left many times; 0 if r = q."""
        if self.repair is None or self.repair == self.q:
            return 0.0
        return (self.repair - self.q) / self.relaxation
