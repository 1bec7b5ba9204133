"""What a run has done to the words of a memory."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from batui.live.drawing.picture import Counts
from batui.live.palette import Tone
from sim import Run
from sim.declarations import CodeLayout
from sim.internal import run_at

Levels = NDArray[np.uint8]
LATELY = 100  # steps
MOST_NOTABLE = 200_000  # sites that are coloured for their word's sake, in one picture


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


_TONE_OF = {
    Level.NO_DATA: Tone.PAPER,
    Level.CLEAN: Tone.SHADOW,
    Level.SCRUBBED: Tone.SCRUBBED,
    Level.WORN: Tone.WORN,
    Level.AT_LIMIT: Tone.AT_LIMIT,
    Level.CORRUPTED: Tone.BAD,
    Level.LOST: Tone.LOST_WORD,
    Level.FATAL: Tone.LOST,
}
TONES = np.array([_TONE_OF[level] for level in Level], np.uint8)  # by level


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
    symbols, in order, and `bad` tells how many each has. The `layout` is this run's own: it turns
    the run's coordinates into the numbers of the memory's sites, and back.
    """

    def __init__(self, run: Run, whole_run: Run | None = None) -> None:
        """If `run` was cut from a `whole_run`, the loss is taken from that, which knows it."""
        layout = CodeLayout.of(run.model)
        assert layout
        layout = layout.seen_from(run.origin_site)
        self.run = run
        self.t = run.t
        self.layout = layout
        self._whole_run = whole_run or run
        self.numbers = np.sort(layout.number(run.sites[run.spins < 0]))
        word = layout.word_of(self.numbers)
        holds_data = word >= 0
        _, one_of_each_symbol = np.unique(
            layout.symbol_of(self.numbers[holds_data]), return_index=True
        )
        self.hit, self.bad = np.unique(word[holds_data][one_of_each_symbol], return_counts=True)
        period = run.model.scrub
        self.last_scrub = self.t - self.t % period if period else 0  # 0 if there has been none
        first = np.searchsorted(run.scrubs[:, 0], self.last_scrub)
        self.scrubbed = np.sort(layout.number(run.sites[run.scrubs[first:, 1]]))

    @cached_property
    def loss(self) -> Loss | None:
        """The loss of the data, once it has happened."""
        return _loss_by(self._whole_run, self.t)

    @cached_property
    def lost(self) -> Counts:
        """The words that are beyond the limit, and those that lost the data, which stay lost."""
        beyond = self.hit[self.bad > self.layout.corrects]
        return np.union1d(beyond, self.loss.words) if self.loss else beyond

    def bad_in(self, words: Counts) -> Counts:
        """The number of bad symbols in each of any words."""
        at = np.searchsorted(self.hit, words)
        return np.where(np.append(self.hit, -1)[at] == words, np.append(self.bad, 0)[at], 0)

    def level_of_words(self, words: Counts) -> Levels:
        """The level of each word's clean bits. Word -1 stands for the sites that hold no data."""
        bad = self.bad_in(words)
        levels = np.full(words.shape, Level.WORN, np.uint8)
        levels[bad == self.layout.corrects] = Level.AT_LIMIT
        levels[bad == 0] = Level.CLEAN
        levels[among(words, self.lost)] = Level.LOST
        levels[words < 0] = Level.NO_DATA
        return levels

    def level_of_sites(self, numbers: Counts) -> Levels:
        levels = self.level_of_words(self.layout.word_of(numbers))
        levels[(levels == Level.CLEAN) & among(numbers, self.scrubbed)] = Level.SCRUBBED
        corrupted = among(numbers, self.numbers)
        levels[corrupted] = np.where(levels[corrupted] == Level.LOST, Level.FATAL, Level.CORRUPTED)
        return levels

    def notable_sites(self) -> tuple[Counts, Levels]:
        """Every site above the level CLEAN, with its level. A site may be listed more than once.

        Where the damaged words have more than `MOST_NOTABLE` bits, each gives an even sample of its
        own. A picture of so large a memory has many bits in each pixel.
        """
        words = np.union1d(self.hit, self.lost)
        size = self.layout.symbols * self.layout.bits
        count = min(size, max(MOST_NOTABLE // max(len(words), 1), 2))
        places = np.arange(count) * (size - 1) // max(count - 1, 1)
        sites = self.layout.site_at(words[:, None], places)
        own = np.concatenate([self.numbers, self.scrubbed])
        levels = self.level_of_words(words).repeat(count), self.level_of_sites(own)
        return np.append(sites, own), np.concatenate(levels)

    def census(self) -> dict[Level, int]:
        """The number of words at each level."""
        levels = self.level_of_words(np.union1d(self.hit, self.lost))
        damaged = (Level.WORN, Level.AT_LIMIT, Level.LOST)
        counts = {level: int(np.count_nonzero(levels == level)) for level in damaged}
        return {Level.CLEAN: self.layout.count - len(levels), **counts}

    def fullest(self, count: int) -> Counts:
        """The words that have most bad symbols, after those that lost the data.

        Among equals, those that an agent has been on lately come first.
        """
        first = self.loss.words if self.loss else self.hit[:0]
        left = self.run.sites[self.run.path[max(self.t - LATELY, 0) : self.t].ravel()]
        lately = self.layout.word_of(self.layout.number(left))
        is_hit = among(lately, self.hit)
        when = np.zeros(len(self.hit), int)  # of each word's latest turn, or 0 for none
        np.maximum.at(when, self.hit.searchsorted(lately[is_hit]), np.flatnonzero(is_hit) + 1)
        rest = self.hit[np.lexsort((-when, -self.bad))]
        return np.append(first, rest[~among(rest, first)])[:count]


def damage_of(run: Run) -> Damage:
    """Several panels draw the same moment, and share this."""
    return _damage_at(run, run.t)


@lru_cache(maxsize=1)
def _damage_at(run: Run, t: int) -> Damage:
    return Damage(run)


def loss_of(run: Run) -> Loss | None:
    """The loss of the data, if the run has got there. Without a code there is none."""
    return _loss_by(run, run.t)


def _loss_by(run: Run, t: int) -> Loss | None:
    if run.lifetime is None or t < run.lifetime:
        return None
    return _loss_at(run, run.lifetime)


@lru_cache(maxsize=1)
def _loss_at(run: Run, t: int) -> Loss:
    then = run_at(run, t)
    damage = Damage(then)
    layout = damage.layout
    is_beyond = damage.bad > layout.corrects
    words = damage.hit[is_beyond]
    is_in_word = layout.word_of(layout.number(then.sites)) == words[0]
    guilty = np.flatnonzero(is_in_word & (then.spins < 0))
    is_latest = np.isin(guilty, then.path[max(t - 1, 0)])  # An agent has just left it.
    in_order = np.concatenate([guilty[is_latest], guilty[~is_latest]])
    return Loss(t, words, int(damage.bad[is_beyond][0]), then.sites[in_order])


def among(values: Counts, ordered: Counts) -> NDArray[np.bool_]:
    """What `np.isin` gives, but sooner for the small arrays of a frame."""
    return np.asarray(ordered.searchsorted(values, "right") > ordered.searchsorted(values))
