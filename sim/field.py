"""The paper's continuum field, simulated: Brownian paths R(t) that drive φ by Eqs. 51 and 52.

    φ(r,t) = exp(-λ ∫ Δ(r - R(t')) dt')

>>> field = Field(dim=2, shape="tophat", paths=1000, seed=1)
>>> field.magnetization([0, 1, 2], 10).mean.shape
(3,)
"""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import exprel

from sim._ensembles.tallying import fresh_seed
from sim._kernels import field as kernel
from sim._kernels.compiler.jit import call
from sim._workers.chunks import HEARTBEAT_SECONDS
from sim._workers.cpus import usable_cpus
from sim.declarations import SEED, WORKERS, InputError, choice, real, whole

__all__ = ["Average", "Field"]

Floats = NDArray[np.float64]

_MOST_SAMPLES = 10**8  # paths times points: each is kept, in 8 bytes
_MOST_STEPS = 2.0**52  # in one time: a float cannot halve a stretch any finer
_LATEST = 1e15  # just before the kernel's horizon
_CHUNKS_PER_WORKER = 16  # paths differ in cost


@dataclass(frozen=True, eq=False)
class Average:
    """A quantity on each path. `samples` is [path, …], the other axes being those asked for.

    Averages from one seed share their paths, so `Average(a.samples - b.samples)` has the right
    error for a difference.
    """

    samples: Floats

    @property
    def mean(self) -> Floats:
        return self.samples.mean(axis=0)

    @property
    def stderr(self) -> Floats:
        """The standard error of the mean; NaN for a single path."""
        if len(self.samples) < 2:
            return np.full(self.samples.shape[1:], np.nan)
        return self.samples.std(axis=0, ddof=1) / math.sqrt(len(self.samples))


@dataclass(frozen=True, kw_only=True)
class Field:
    """An ensemble of paths in 1 to 3 dimensions with no edge, and the field that each leaves.

    The coupling Δ has unit integral, a `length` l and a `shape`: "gaussian" is ∝ exp(-r²/l²), and
    "tophat" is uniform on the ball r ≤ l. `diffusion` is D, the variance per axis per unit time,
    and `coupling` is λ. Without a `seed`, a fresh one is drawn and kept.

    Path k depends on `dim`, `diffusion`, the seed and k alone. So every measurement, with any
    coupling, step or number of `workers`, sees the same paths.

    `step` is the longest time over which the rate λΔ is taken to be linear. The default resolves
    both the coupling's length and its strength, and leaves an error below 10⁻³ in a mean φ.
    """

    dim: int = 1
    shape: str = "gaussian"
    length: float = 1.0
    diffusion: float = 1.0
    coupling: float = 2.0
    paths: int = 10_000
    seed: int | None = None
    step: float | None = None
    workers: int | None = None

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            "dim": whole("dim", self.dim, 1, 3),
            "shape": choice("shape", self.shape, ("gaussian", "tophat")),
            "length": real("length", self.length, 1e-9, 1e9),
            "diffusion": real("diffusion", self.diffusion, 1e-9, 1e9),
            "coupling": real("coupling", self.coupling, 0, 1e9),
            "paths": whole("paths", self.paths, 1, _MOST_SAMPLES),
            "seed": fresh_seed() if self.seed is None else SEED.check(self.seed),
            "workers": WORKERS.check(self.workers),
        }
        if self.step is not None:
            checked["step"] = real("step", self.step, 1e-30, _LATEST)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def dose(self, r: ArrayLike, t: ArrayLike) -> Average:
        """-ln φ at the point r of the first axis (Eq. 52). `r` and `t` broadcast.

        Its samples are the distribution of φ, in a form that cannot underflow.
        """
        return Average(self._doses(kernel.AT_POINT, r, t))

    def magnetization(self, r: ArrayLike, t: ArrayLike) -> Average:
        """φ at the point r of the first axis. Its mean is m(r,t) (Eq. 53)."""
        return Average(np.exp(-self._doses(kernel.AT_POINT, r, t)))

    def smeared_magnetization(self, t: ArrayLike) -> Average:
        """m_s(t) = ∫ Δ(r) m(r,t) dr (Eq. 56). Each path gives φ at one point drawn from Δ."""
        return Average(np.exp(-self._doses(kernel.AROUND_ORIGIN, 0, t)))

    def agent_magnetization(self, t: ArrayLike) -> Average:
        """∫ ⟨Δ(r - R(t)) φ(r,t)⟩ dr, the smeared field under the agent. Eq. 67 says it is m_s."""
        return Average(np.exp(-self._doses(kernel.AROUND_AGENT, 0, t)))

    def global_magnetization(self, t: ArrayLike) -> Average:
        """M(t) = ∫ ⟨1 - φ⟩ dr over all space (Eq. 57).

        A point drawn from Δ around a random moment of the path has the density u/λt, where u is
        the dose there. So each path gives λt (1 - exp(-u))/u at one such point, with no grid.
        """
        doses = self._doses(kernel.AROUND_PATH, 0, t)
        return Average(self.coupling * np.asarray(t, float) * exprel(-doses))

    def _setting(self) -> kernel.Setting:
        gaussian = self.shape == "gaussian"
        volume = (math.sqrt(math.pi) * self.length) ** self.dim
        if not gaussian:
            volume /= math.gamma(self.dim / 2 + 1)
        peak = self.coupling / volume
        # A sharp edge needs shorter steps than a smooth one for the same error.
        steps_to_cross = 16 if gaussian else 64
        steps_to_fade = 8 if gaussian else 32
        crossing_time = self.length**2 / self.diffusion
        fading_time = 1 / peak if peak else math.inf
        step = self.step or min(crossing_time / steps_to_cross, fading_time / steps_to_fade)
        assert self.seed is not None
        return kernel.Setting(
            self.seed, self.dim, self.diffusion, gaussian, self.length, peak, step
        )

    def _doses(self, probe: int, r: ArrayLike, t: ArrayLike) -> Floats:
        setting = self._setting()
        radii = _within("r", r, -1e100, 1e100)
        times = _within("t", t, 0, min(_LATEST, _MOST_STEPS * setting.step))
        try:
            shape = np.broadcast_shapes(radii.shape, times.shape)
        except ValueError:
            problem = f"has the shape {radii.shape}, which does not broadcast with {times.shape}"
            raise InputError("r", f"{problem} of t") from None
        points = math.prod(shape)
        if self.paths * points > _MOST_SAMPLES:
            most = _MOST_SAMPLES // points
            raise InputError("paths", f"can be at most {most:,} for {points:,} points at once")
        radii, times = (np.broadcast_to(each, shape).flatten() for each in (radii, times))
        doses = np.empty((self.paths, points))
        cancelled = np.zeros(1, np.uint8)  # the kernel polls it
        workers = self.workers or usable_cpus()
        size = math.ceil(self.paths / (workers * _CHUNKS_PER_WORKER))

        def fill(first: int) -> None:
            rows = doses[first : first + size]
            stack = np.empty((kernel.DEPTH, 4))
            call(kernel.measure, setting, probe, radii, times, first, rows, stack, cancelled)

        with ThreadPoolExecutor(workers, "sim-field") as pool:
            try:
                for chunk in [pool.submit(fill, first) for first in range(0, self.paths, size)]:
                    # On Windows, Ctrl+C cannot break into a wait that has no limit.
                    while not chunk.done():
                        wait([chunk], HEARTBEAT_SECONDS)
                    chunk.result()
            finally:
                cancelled[0] = 1
        return doses.reshape(self.paths, *shape)


def _within(parameter: str, given: ArrayLike, low: float, high: float) -> Floats:
    try:
        values = np.asarray(given, float)
    except (TypeError, ValueError):
        raise InputError(parameter, f"must be a number or an array, not {given!r}") from None
    for extreme in (values.min(initial=low), values.max(initial=low)):
        real(parameter, float(extreme), low, high)
    return values
