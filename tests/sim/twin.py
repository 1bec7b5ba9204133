"""The model in plain Python, one coin and one site at a time. It shares no code with `sim`."""

import math
from bisect import bisect
from collections import Counter
from fractions import Fraction

import numpy as np

WORD = 2**64
HOPS, DIRECTIONS, FLIPS, REPAIRS, BIAS, ORIGIN = range(6)


def xoshiro(state):
    """xoshiro256++, as its authors wrote it."""

    def rotl(x, k):
        return (x << k | x >> (64 - k)) % WORD

    s = list(state)
    while True:
        yield (rotl((s[0] + s[3]) % WORD, 23) + s[0]) % WORD
        t = (s[1] << 17) % WORD
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= t
        s[3] = rotl(s[3], 45)


def stream(*counter):
    """Seeded by NumPy's own Philox, which adds one to its counter before it starts."""
    packed = sum(part << 64 * n for n, part in enumerate(counter))
    state = np.random.Philox(counter=(packed - 1) % WORD**4, key=0).random_raw(4)
    return xoshiro(map(int, state))


def coins(words, chance):
    """Eight tosses at a time, by inverting their cumulative distribution."""
    chance, total, borders = Fraction(chance), 0, []
    outcomes = [[outcome >> n & 1 for n in range(8)] for outcome in range(256)]
    weights = {k: chance**k * (1 - chance) ** (8 - k) for k in range(9)}
    for tosses in outcomes:
        total += weights[sum(tosses)]
        borders.append(math.floor(total * 2**63))
    while True:
        word = next(words)
        for n in range(4):
            number = (word >> 16 * n) % 2**16 * 2**47
            if bisect(borders, number) != bisect(borders, number + 2**47 - 1):
                number += next(words) >> 17
            yield from outcomes[bisect(borders, number)]


def directions(words, dim):
    """Pairs of an axis and a sign."""
    while True:
        if dim <= 2:
            signs, axes = next(words), next(words) if dim == 2 else 0
            yield from ((axes >> n & 1, 2 * (signs >> n & 1) - 1) for n in range(64))
        else:
            outcomes = (2 * dim) ** 16
            number, rest = divmod(next(words) * outcomes, WORD)
            if rest >= WORD % outcomes:
                digits = (number // (2 * dim) ** n % (2 * dim) for n in reversed(range(16)))
                yield from ((digit // 2, 2 * (digit % 2) - 1) for digit in digits)


def uniform_below(words, count):
    while True:
        number, rest = divmod(next(words) * count, WORD)
        if rest >= WORD % count:
            return number


class Twin:
    def __init__(self, model, seed, run):
        self.model = model
        self.origin = (0,) * model.dim
        self.corrupted = {self.origin} if model.start == "paper" else set()
        self.visits = Counter()
        self.positions = [self.origin] * model.agents
        self.dice = [
            (
                coins(stream(seed, run, agent, HOPS), model.p),
                directions(stream(seed, run, agent, DIRECTIONS), model.dim),
                coins(stream(seed, run, agent, FLIPS), model.q),
                coins(stream(seed, run, agent, REPAIRS), model.repair or 0),
                stream(seed, run, agent, BIAS),
            )
            for agent in range(model.agents)
        ]
        self.lengths = [model.size] + [model.width or model.size] * (model.dim - 1)
        self.t, self.lifetime = 0, None
        if model.code:
            self.origin_site = model.origin
            if model.origin == "random":
                words = stream(seed, run, 0, ORIGIN)
                self.origin_site = uniform_below(words, math.prod(self.lengths))
            self.shift = np.unravel_index(self.origin_site, self.lengths, order="F")
            self.check_and_scrub()

    def bad_symbols(self):
        """For each word with an error, its bad symbols and corrupted sites, from scratch."""
        word_size, _, _ = self.model.code.partition("/")
        n, s = map(int, [*word_size.split("x"), 1][:2])
        d, words = self.model.interleave, {}
        for site in self.corrupted:
            place = [x + shift for x, shift in zip(site, self.shift, strict=True)]
            j = int(np.ravel_multi_index(place, self.lengths, mode="wrap", order="F")) // s
            if j // (n * d) < math.prod(self.lengths) // (n * d * s):
                symbols, sites = words.setdefault(j // (n * d) * d + j % d, (set(), set()))
                symbols.add(j), sites.add(site)
        return words

    def check_and_scrub(self):
        scrubs = self.t and self.model.scrub and self.t % self.model.scrub == 0
        for symbols, sites in (
            self.bad_symbols().values() if scrubs or self.lifetime is None else ()
        ):
            if len(symbols) > int(self.model.code.partition("/")[2]):
                self.lifetime = self.t if self.lifetime is None else self.lifetime
            elif scrubs:
                self.corrupted -= sites

    def spin(self, site):
        return -1 if site in self.corrupted else 1

    def spin_on_axis(self, x):
        return self.spin((x % self.model.size if self.model.size else x, *self.origin[1:]))

    def neighbour(self, site, axis, sign):
        x = site[axis] + sign
        if self.lengths[axis]:
            x %= self.lengths[axis]
        return (*site[:axis], x, *site[axis + 1 :])

    def choose(self, site, proposals, words):
        bias = self.model.bias
        if not bias:
            return self.neighbour(site, *next(proposals))
        around = [self.neighbour(site, a, s) for a in range(self.model.dim) for s in (-1, 1)]
        best = min(bias * self.spin(other) for other in around)
        while True:
            other = self.neighbour(site, *next(proposals))
            energy = bias * self.spin(other)
            if energy == best or (next(words) >> 11) / 2**53 < math.exp(best - energy):
                return other

    def step(self):
        for agent, (hops, proposals, flips, repairs, words) in enumerate(self.dice):
            if next(hops):
                site = self.positions[agent]
                self.positions[agent] = self.choose(site, proposals, words)
                self.visits[site] += 1
                flip, repair = next(flips), next(repairs)
                if repair if site in self.corrupted and self.model.repair is not None else flip:
                    self.corrupted ^= {site}
        self.t += 1
        if self.model.code:
            self.check_and_scrub()


def measure(experiment, seed, run):
    """What one run adds to each point of each observable, and its last corrupted count."""
    model, twin = experiment.model, Twin(experiment.model, seed, run)
    values, origin_at = {}, {}
    for t in range(experiment.steps + 1):
        if t:
            twin.step()
        origin = origin_at[t] = twin.spin(twin.origin)
        if t in experiment.times:
            values["m_origin", t, None] = origin
            values["m_agent", t, None] = twin.spin(twin.positions[0])
            values["corrupted", t, None] = len(twin.corrupted)
            values["msd", t, None] = sum(
                min(abs(x), (model.size or math.inf) - x) ** 2
                for x in twin.positions[0][: 1 if model.width else 6]
            )
            values["survival", t, None] = int(twin.lifetime is None)
            for wait in experiment.wait:
                if wait <= t:
                    values["autocorrelation", t, wait] = origin * origin_at[wait]
        if t in experiment.snapshots:
            for x in experiment.sites(t):
                values["profile", t, x] = twin.spin_on_axis(x)
                values["correlation", t, x] = origin * twin.spin_on_axis(x)
            half = experiment.patch // 2
            values["patch", t, sum(map(twin.spin_on_axis, range(-half, half + 1)))] = 1
            values["visits", t, twin.visits[twin.origin]] = 1
            digits = str(len(twin.corrupted))
            values["damage", t, int(digits[:4].ljust(len(digits), "0"))] = 1
    return values, len(twin.corrupted)
