"""Brownian paths, and the dose -ln φ that one leaves at a point (Eq. 52).

A path is never stored. Its end at `HORIZON` is drawn first. The middle of any stretch whose ends
are known is then normal about their mean, with a quarter of the stretch's variance (Lévy's
construction):

    0 ─────────────────────────────── HORIZON
    0 ─────────────── ½
    0 ─────── ¼ ───── ½
              ¼ ─ ⅜ ─ ½

The noise of a middle is Philox of (seed, path, its time). So the agent's position at every time is
fixed by the seed and the path's number, and can be looked up in any order and at any resolution.
A dose halves only the stretches that may come near its point, so in a plane its cost grows with
the logarithm of the time.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline
from sim._kernels.primitives.bits import shift_right
from sim._kernels.primitives.streams import open_stream

HORIZON = 2.0**50
DEPTH = 1200  # more halvings than lead from the horizon to any float
GAUSSIAN_REACH = 3.8  # lengths; beyond it lies 3e-6 of the coupling in 3D, and less below
UNLIKELY = 14.0  # a stretch is skipped if its chance of coming within reach is below exp(-14)

# Purposes of the random numbers, after those of the lattice's streams.
MIDDLES, SMEARING = 16, 17
# Where φ is measured: at a fixed point, or at a point drawn from the coupling around something.
AT_POINT, AROUND_ORIGIN, AROUND_AGENT, AROUND_PATH = range(4)

Vector = tuple[float, float, float]  # axes beyond the dimension stay at 0
Floats = NDArray[np.float64]


class Setting(NamedTuple):
    seed: int
    dim: int
    diffusion: float
    gaussian: bool
    length: float
    peak: float  # λΔ(0)
    step: float


def measure(
    setting: Setting,
    probe: int,
    r: Floats,
    t: Floats,
    first: int,
    doses: Floats,
    stack: Floats,
    cancelled: NDArray[np.uint8],
) -> None:
    """Fill `doses[k, n]` for path `first` + k at `t[n]`. Only a fixed point uses `r[n]`."""
    for k in range(len(doses)):
        path = first + k
        (dx, dy, dz), share = _smearing(setting, path)
        for n in range(len(t)):
            if probe == AT_POINT:
                point = (r[n], 0.0, 0.0)
            elif probe == AROUND_ORIGIN:
                point = (dx, dy, dz)
            else:
                x, y, z = _position(setting, path, t[n] if probe == AROUND_AGENT else share * t[n])
                point = (x + dx, y + dy, z + dz)
            doses[k, n] = _dose(setting, path, point, t[n], stack, cancelled)


@inline
def _dose(
    setting: Setting,
    path: int,
    point: Vector,
    t: float,
    stack: Floats,
    cancelled: NDArray[np.uint8],
) -> float:
    """λ ∫ Δ(point - R) dt', by the trapezoid rule on stretches no longer than the step.

    The agent is `here` at time `now`. The stack holds the ends (time, x, y, z) of the stretches
    still to come, the nearest on top.
    """
    now, here, dose, top = 0.0, (0.0, 0.0, 0.0), 0.0, 0
    rate = _rate(setting, _minus(here, point))
    _put(stack, top, HORIZON, _last(setting, path))
    while now < t and not cancelled[0]:
        then, there = stack[top, 0], (stack[top, 1], stack[top, 2], stack[top, 3])
        span = then - now
        if span <= setting.step and then <= t:
            next_rate = _rate(setting, _minus(there, point))
            dose += span * (rate + next_rate) / 2
            now, here, rate, top = then, there, next_rate, top - 1
        elif _keeps_away(setting, _minus(here, point), _minus(there, point), span):
            now, here, top = then, there, top - 1
        else:
            top += 1
            _put(stack, top, now + span / 2, _middle(setting, path, now, here, then, there))
    return dose


@inline
def _rate(setting: Setting, gap: Vector) -> float:
    """λΔ(gap)."""
    square = _dot(gap, gap) / setting.length**2
    if setting.gaussian:
        return setting.peak * math.exp(-square) if square < GAUSSIAN_REACH**2 else 0.0
    return setting.peak if square <= 1 else 0.0


@inline
def _keeps_away(setting: Setting, start: Vector, end: Vector, span: float) -> bool:
    """Whether a stretch stays out of the coupling's reach, which is a ball around (0, 0, 0).

    Take the ball's tangent plane that faces the start. A bridge whose ends lie a and b in front
    of a plane touches it with probability exp(-2ab / D·span).
    """
    reach = setting.length * (GAUSSIAN_REACH if setting.gaussian else 1.0)
    distance = math.sqrt(_dot(start, start))
    if distance <= reach:
        return False
    a, b = distance - reach, _dot(start, end) / distance - reach
    return 2 * a * b > UNLIKELY * setting.diffusion * span


@inline
def _position(setting: Setting, path: int, t: float) -> Vector:
    now, here, then, there = 0.0, (0.0, 0.0, 0.0), HORIZON, _last(setting, path)
    while now < t:
        time, middle = (now + then) / 2, _middle(setting, path, now, here, then, there)
        if time <= t:
            now, here = time, middle
        else:
            then, there = time, middle
    return here


@inline
def _last(setting: Setting, path: int) -> Vector:
    x, y, z = _normal(setting, path, _name(HORIZON), MIDDLES)
    spread = math.sqrt(setting.diffusion * HORIZON)
    return spread * x, spread * y, spread * z


@inline
def _middle(setting: Setting, path: int, now: float, a: Vector, then: float, b: Vector) -> Vector:
    x, y, z = _normal(setting, path, _name((now + then) / 2), MIDDLES)
    spread = math.sqrt(setting.diffusion * (then - now))
    return (
        (a[0] + b[0] + spread * x) / 2,
        (a[1] + b[1] + spread * y) / 2,
        (a[2] + b[2] + spread * z) / 2,
    )


@inline
def _smearing(setting: Setting, path: int) -> tuple[Vector, float]:
    """An offset with the density Δ, and a uniform number that picks a moment of the path."""
    x, y, z = _normal(setting, path, 0, SMEARING)
    radius, share, _, _ = open_stream(setting.seed, path, 1, SMEARING)
    if setting.gaussian:
        scale = setting.length / math.sqrt(2)
    else:
        scale = setting.length * _uniform(radius) ** (1 / setting.dim)
        scale /= math.sqrt(x * x + y * y + z * z)
    return (scale * x, scale * y, scale * z), _uniform(share)


@inline
def _normal(setting: Setting, path: int, name: int, purpose: int) -> Vector:
    """A standard normal number on each axis, by Box and Muller's method."""
    a, b, c, d = open_stream(setting.seed, path, name, purpose)
    size, angle = math.sqrt(-2 * math.log(_uniform(a))), 2 * math.pi * _uniform(b)
    x, y, z = size * math.cos(angle), 0.0, 0.0
    if setting.dim > 1:
        y = size * math.sin(angle)
    if setting.dim > 2:
        z = math.sqrt(-2 * math.log(_uniform(c))) * math.cos(2 * math.pi * _uniform(d))
    return x, y, z


@inline
def _uniform(word: int) -> float:
    """Strictly between 0 and 1."""
    return (shift_right(word, 12) + 0.5) * 2.0**-52


@inline
def _name(time: float) -> int:
    """The bits of a time, as a word of Philox's counter."""
    return np.float64(time).view(np.int64)  # type: ignore[return-value]


@inline
def _put(stack: Floats, top: int, time: float, where: Vector) -> None:
    stack[top, 0] = time
    stack[top, 1], stack[top, 2], stack[top, 3] = where


@inline
def _minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
