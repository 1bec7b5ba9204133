"""What a run has done to the words of a memory."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from batui.live.lattice.raster import Counts
from batui.live.palette import Tone
from sim import Run
from sim.declarations import CodeLayout

Levels = NDArray[np.uint8]
LATELY = 100  # steps
MOST_MARKS = 200_000  # sites that are coloured for their word's sake, in one picture


class Level(IntEnum):
    """How a bit stands. Where one pixel must show several bits, it shows the highest level."""

    NO_DATA = 0
    CLEAN = 1
    SCRUBBED = 2  # the latest scrub cleaned it
    WORN = 3  # it is clean, but its word has bad symbols
    AT_LIMIT = 4  # it is clean, but its word has as many bad symbols as the code corrects
    CORRUPTED = 5
    LOST = 6  # it is clean, but its word is lost
    FATAL = 7  # it is corrupted, and its word is lost


TONES = np.array(  # by level
    [
        *(Tone.PAPER, Tone.SHADOW, Tone.SCRUBBED, Tone.WORN),
        *(Tone.AT_LIMIT, Tone.BAD, Tone.LOST_WORD, Tone.LOST),
    ],
    np.uint8,
)


@dataclass(frozen=True, eq=False)
class Loss:
    t: int
    words: Counts  # several agents can spoil more than one in the same step
    bad: int  # symbols of the first of those words
    sites: NDArray[np.int32]  # its corrupted bits, [site, axis], with the one flipped last first

    @property
    def word(self) -> int:
        return int(self.words[0])


class Damage:
    """The words of a run at its present time. It stays as it is when the run moves on.

    `numbers` are those of the corrupted sites, in order. `hit` lists the words that have bad
    symbols, in order, and `bad` tells how many each has.
    """

    def __init__(self, run: Run) -> None:
        words = CodeLayout.of(run.model)
        assert words
        self.run, self.t, self.words = run, run.t, words
        self.numbers = np.sort(words.number(run.sites[run.spins < 0]))
        word = words.word_of(self.numbers)
        _, firsts = np.unique(words.symbol_of(self.numbers[word >= 0]), return_index=True)
        self.hit, self.bad = np.unique(word[word >= 0][firsts], return_counts=True)
        period = run.model.scrub
        self.last_scrub = self.t - self.t % period if period else 0  # 0 if there has been none
        first, end = np.searchsorted(run.scrubs[:, 0], [self.last_scrub, self.t + 1])
        self.scrubbed = np.sort(words.number(run.sites[run.scrubs[first:end, 1]]))

    @cached_property
    def loss(self) -> Loss | None:
        """The loss of the data, once it has happened."""
        lifetime = self.run.lifetime
        return None if lifetime is None or self.t < lifetime else _loss_of(self.run)

    @cached_property
    def lost(self) -> Counts:
        """The words that are beyond the limit, and those that lost the data, which stay lost."""
        beyond = self.hit[self.bad > self.words.corrects]
        return np.union1d(beyond, self.loss.words) if self.loss else beyond

    def bad_in(self, words: Counts) -> Counts:
        """The number of bad symbols in each of any words."""
        at = np.searchsorted(self.hit, words)
        return np.where(np.append(self.hit, -1)[at] == words, np.append(self.bad, 0)[at], 0)

    def level_of_words(self, words: Counts) -> Levels:
        """The level of each word's clean bits. Word -1 stands for the sites that hold no data."""
        bad = self.bad_in(words)
        levels = np.full(words.shape, Level.WORN, np.uint8)
        levels[bad == self.words.corrects] = Level.AT_LIMIT
        levels[bad == 0] = Level.CLEAN
        levels[among(words, self.lost)] = Level.LOST
        levels[words < 0] = Level.NO_DATA
        return levels

    def level_of_sites(self, numbers: Counts) -> Levels:
        levels = self.level_of_words(self.words.word_of(numbers))
        levels[(levels == Level.CLEAN) & among(numbers, self.scrubbed)] = Level.SCRUBBED
        corrupted = among(numbers, self.numbers)
        levels[corrupted] = np.where(levels[corrupted] == Level.LOST, Level.FATAL, Level.CORRUPTED)
        return levels

    def marks(self) -> tuple[Counts, Levels]:
        """Every site above the level CLEAN, with its level. A site may be listed more than once.

        Where the damaged words have more than `MOST_MARKS` bits, each gives an even sample of its
        own. A picture of so large a memory has many bits in each pixel.
        """
        words, size = np.union1d(self.hit, self.lost), self.words.symbols * self.words.bits
        count = min(size, max(MOST_MARKS // max(len(words), 1), 2))
        places = np.arange(count) * (size - 1) // max(count - 1, 1)
        sites = self.words.site_at(words[:, None], places)
        own = np.concatenate([self.numbers, self.scrubbed])
        levels = self.level_of_words(words).repeat(count), self.level_of_sites(own)
        return np.append(sites, own), np.concatenate(levels)

    def census(self) -> dict[Level, int]:
        """The number of words at each level."""
        levels = self.level_of_words(np.union1d(self.hit, self.lost))
        damaged = (Level.WORN, Level.AT_LIMIT, Level.LOST)
        counts = {level: int(np.count_nonzero(levels == level)) for level in damaged}
        return {Level.CLEAN: self.words.count - len(levels), **counts}

    def fullest(self, count: int) -> Counts:
        """The words that have most bad symbols, after those that lost the data.

        Among equals, those that an agent has been on lately come first.
        """
        first = self.loss.words if self.loss else self.hit[:0]
        left = self.run.sites[self.run.path[max(self.t - LATELY, 0) : self.t].ravel()]
        lately = self.words.word_of(self.words.number(left))
        is_hit, when = among(lately, self.hit), np.zeros(len(self.hit), int)
        np.maximum.at(when, self.hit.searchsorted(lately[is_hit]), np.flatnonzero(is_hit) + 1)
        rest = self.hit[np.lexsort((-when, -self.bad))]
        return np.append(first, rest[~among(rest, first)])[:count]


def damage_of(run: Run) -> Damage:
    """Several panels draw the same moment, and share this."""
    return _damage_at(run, run.t)


@lru_cache(maxsize=1)
def _damage_at(run: Run, t: int) -> Damage:
    return Damage(run)


@lru_cache(maxsize=1)
def _loss_of(run: Run) -> Loss:
    now, t = run.t, run.lifetime
    assert t is not None
    run.seek(t)
    then, sites, left = Damage(run), run.sites, run.path[max(t - 1, 0)]
    is_beyond = then.bad > then.words.corrects
    words = then.hit[is_beyond]
    guilty = np.flatnonzero(
        (run.spins < 0) & (then.words.word_of(then.words.number(sites)) == words[0])
    )
    run.seek(now)
    order = np.argsort(~np.isin(guilty, left), kind="stable")
    return Loss(t, words, int(then.bad[is_beyond][0]), sites[guilty[order]])


def among(values: Counts, ordered: Counts) -> NDArray[np.bool_]:
    """What `np.isin` gives, but sooner for the small arrays of a frame."""
    return np.asarray(ordered.searchsorted(values, "right") > ordered.searchsorted(values))
