"""The continuum field in plain Python: every step of a path, with nothing skipped or cut off."""

import math
import struct

import numpy as np

HORIZON, MIDDLES, SMEARING = 2.0**50, 16, 17


def uniforms(*counter):
    """NumPy's own Philox, which adds one to its counter before it starts."""
    packed = sum(part << 64 * n for n, part in enumerate(counter))
    words = np.random.Philox(counter=packed - 1, key=0).random_raw(4)
    return [(int(word) // 2**12 + 0.5) / 2**52 for word in words]


def normals(dim, *counter):
    a, b, c, d = uniforms(*counter)
    first, second = math.sqrt(-2 * math.log(a)), math.sqrt(-2 * math.log(c))
    angles = math.cos(math.tau * b), math.sin(math.tau * b), math.cos(math.tau * d)
    return (np.array([first, first, second]) * angles)[:dim]


class Path:
    def __init__(self, field, number):
        self.field, self.number = field, number
        self.known = {0.0: np.zeros(field.dim)}
        self.known[HORIZON] = math.sqrt(field.diffusion * HORIZON) * self.noise(HORIZON)

    def noise(self, t):
        (bits,) = struct.unpack("Q", struct.pack("d", t))
        return normals(self.field.dim, self.field.seed, self.number, bits, MIDDLES)

    def at(self, t):
        """A time is the middle of the stretch that reaches its last binary digit to either side."""
        if t not in self.known:
            numerator, denominator = float(t).as_integer_ratio()
            half = (numerator & -numerator) / denominator
            spread = math.sqrt(self.field.diffusion * half / 2)
            self.known[t] = (self.at(t - half) + self.at(t + half)) / 2 + spread * self.noise(t)
        return self.known[t]

    def coupling(self, gap):
        dim, length, r = self.field.dim, self.field.length, np.linalg.norm(gap)
        if self.field.shape == "gaussian":
            return math.exp(-((r / length) ** 2)) / (math.pi * length**2) ** (dim / 2)
        return (r <= length) / ([2, math.pi, 4 * math.pi / 3][dim - 1] * length**dim)

    def dose(self, point, t):
        """The step must be a power of two. What is left of t is taken digit by digit."""
        times, step = [0.0], self.field.step
        while times[-1] < t:
            if times[-1] + step <= t:
                times.append(times[-1] + step)
            else:
                step /= 2
        rates = [self.coupling(point - self.at(time)) for time in times]
        return self.field.coupling * np.trapezoid(rates, times)

    def smearing(self):
        """An offset drawn from the coupling, and the share of the time that picks a moment."""
        field = self.field
        direction = normals(field.dim, field.seed, self.number, 0, SMEARING)
        radius, share, _, _ = uniforms(field.seed, self.number, 1, SMEARING)
        if field.shape == "gaussian":
            return direction * field.length / math.sqrt(2), share
        unit = direction / np.linalg.norm(direction)
        return unit * field.length * radius ** (1 / field.dim), share
