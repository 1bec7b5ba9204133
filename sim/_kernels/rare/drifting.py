"""The deficit far away, from walks that drift along the first axis and are weighted back.

A jump up that axis is made z times as likely, and one down it 1/z times. With M the sum of the
chances so changed, a walk that is at x after s steps is then z^x / M^s times too likely, whatever
its path. Each drift serves a *band* of sites, around the one that it reaches at the last step.

No bit is drawn. Given the path, a site's mean deficit d becomes d + 2q - (q + r)d at each jump out
of it, where r is the chance of a repair. Each such change counts with the weight of that moment.
"""

import math
from decimal import Context, Decimal, localcontext
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import inline
from sim._kernels.primitives.bits import shift_right, unsigned
from sim._kernels.primitives.streams import draw, open_stream
from sim._kernels.rare.damage import step_on_ring
from sim._streams import DRIFTING
from sim.declarations import Model

BAND_SIGMAS = 1.0  # a band reaches so many standard deviations to each side of its aim
_PRECISE = Context(prec=40)  # for powers, which would overflow a float, and differ between machines


class Band(NamedTuple):
    """A drift, the sites that it serves, and the arrays of one replica."""

    stream: int  # which tells it from the other bands of the experiment
    steps: int
    first: int  # site
    stride: int
    # A uniform number below the first of these jumps up, below the second down, and below the third
    # along another axis. Otherwise the agent stays.
    ends: tuple[float, float, float]
    decay: float  # 1/M
    weights: NDArray[np.float64]  # [site]: that of a jump out of it at the last step
    corrupts: float  # 2q
    forgets: float  # q + r
    at_start: NDArray[np.float64]  # [site]: the deficit at time 0
    ring: int  # of the other axes
    across: NDArray[np.int64]  # the agent's coordinates along them
    deficits: NDArray[np.float64]  # [site], of the present walk
    sums: NDArray[np.float64]  # [site]: the changes in all the walks, in units of `weights`


def drift_walks(
    band: Band, walks: int, seed: int, replica: int, cancelled: NDArray[np.uint8]
) -> bool:
    """Fill the `sums` of a band. False if it was cancelled."""
    stream = open_stream(seed, replica, band.stream, DRIFTING)
    up, down, jump = band.ends
    width = len(band.sums) * band.stride
    for _ in range(walks):
        if cancelled[0]:
            return False
        for site in range(len(band.sums)):
            band.deficits[site] = band.at_start[site]
        for axis in range(len(band.across)):
            band.across[axis] = 0
        x, axes_off = -band.first, 0
        for steps_left in range(band.steps - 1, -1, -1):
            stream, word = draw(stream)
            u = shift_right(word, 11) / 2**53
            if 0 <= x < width and axes_off == 0 and x % band.stride == 0 and u < jump:
                site = unsigned(x // band.stride)
                change = band.corrupts - band.forgets * band.deficits[site]
                band.deficits[site] += change
                band.sums[site] += _power(band.decay, steps_left) * change
            x += 2 * int(u < up) - int(u < down)
            if len(band.across) and down <= u < jump:
                direction = int((u - down) / (jump - down) * 2 * len(band.across))
                axis = min(direction >> 1, len(band.across) - 1)
                before = band.across[axis]
                band.across[axis] = step_on_ring(before, direction, band.ring)
                axes_off += int(band.across[axis] != 0) - int(before != 0)
    return True


@inline
def _power(base: float, exponent: int) -> float:
    """By squaring, since the last digit of `pow` differs between machines."""
    power = 1.0
    while exponent:
        power *= base if exponent & 1 else 1.0
        base *= base
        exponent >>= 1
    return power


def new_bands(model: Model, steps: int, sites: range) -> list[Band]:
    """Bands that serve all these sites, in order. The first has no drift."""
    bands: list[Band] = []
    while sites:
        aim = sites[0] + _reach(model, steps, sites[0]) if bands else 0
        aim = min(aim, sites[-1])
        count = len(range(sites[0], aim + _reach(model, steps, aim) + 1, sites.step))
        bands.append(_band(model, steps, sites[:count], aim))
        sites = sites[count:]
    return bands


def _tilt(model: Model, steps: int, aim: int) -> tuple[float, float]:
    """The z that makes `aim` the mean place after so many steps, and its M."""
    if aim == 0:
        return 1.0, 1.0
    speed, one_way = aim / steps, model.p / (2 * model.dim)
    others = 1 - 2 * one_way
    linear = speed * others
    root = math.sqrt(linear * linear + 4 * one_way * one_way * (1 - speed * speed))
    z = (linear + root) / (2 * one_way * (1 - speed))
    return z, others + one_way * (z + 1 / z)


def _reach(model: Model, steps: int, aim: int) -> int:
    z, growth = _tilt(model, steps, aim)
    moving = model.p / (2 * model.dim) * (z + 1 / z) / growth
    variance = moving * steps - aim * aim / max(steps, 1)
    return int(BAND_SIGMAS * math.sqrt(max(variance, 0)))


def _band(model: Model, steps: int, sites: range, aim: int) -> Band:
    z, growth = _tilt(model, steps, aim)
    one_way = model.p / (2 * model.dim)
    up, down = one_way * z / growth, one_way * (z + 1 / z) / growth
    jump = 1 - (1 - model.p) / growth if aim else model.p
    with localcontext(_PRECISE):
        of_a_jump = Decimal(growth) ** max(steps - 1, 0) * Decimal(model.p / jump)
        weights = [float(of_a_jump / Decimal(z) ** x) for x in sites]
    return Band(
        stream=(steps << 32) + sites[0],
        steps=steps,
        first=sites[0],
        stride=sites.step,
        ends=(up, jump if model.dim == 1 else down, jump),
        decay=1 / growth,
        weights=np.array(weights),
        corrupts=2 * model.q,
        forgets=model.q + (model.q if model.repair is None else model.repair),
        at_start=np.array([2.0 if x == 0 and model.start == "paper" else 0.0 for x in sites]),
        ring=model.width or steps + 1,
        across=np.zeros(model.dim - 1, np.int64),
        deficits=np.zeros(len(sites)),
        sums=np.zeros(len(sites)),
    )
