"""The word that the screen follows through a run."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache

import numpy as np

from batui.live.drawing.picture import Counts
from batui.live.memory.damage import Damage, among, loss_of
from sim import Run
from sim.declarations import CodeLayout
from sim.internal import Integers, run_at

MOST_SITES = 2**16  # that a picture picks out. Only a word of a test is likely to have more.


class Stage(IntEnum):
    CLEAN = 1
    MENDED = 2  # It has bad symbols, and the code corrects them.
    LOST = 3


@dataclass(frozen=True, eq=False)
class Word:
    layout: CodeLayout
    number: int
    fatal_sites: Integers  # the bits that are bad when it is lost, if it is: [site, axis]

    @property
    def is_doomed(self) -> bool:
        return len(self.fatal_sites) > 0

    @property
    def length(self) -> int:
        """In bits."""
        return self.layout.symbols * self.layout.bits

    @cached_property
    def sites(self) -> Integers:
        """[site, axis]"""
        return self.layout.coordinates(self.numbers_of(np.arange(min(self.length, MOST_SITES))))

    def numbers_of(self, places: Counts) -> Counts:
        """The numbers of the sites that hold these of its bits."""
        return np.asarray(self.layout.site_at(self.number, places))

    def bad_sites(self, run: Run) -> Integers:
        """Its corrupted bits, at the time of a run: [site, axis]."""
        corrupted = run.sites[run.spins < 0]
        return corrupted[self.layout.word_of(self.layout.number(corrupted)) == self.number]

    def bad_symbols(self, damage: Damage) -> int:
        return int(damage.bad_in(np.array([self.number]))[0])

    def stage(self, damage: Damage) -> Stage:
        if among(np.array([self.number]), damage.lost)[0]:
            return Stage.LOST
        return Stage.MENDED if self.bad_symbols(damage) else Stage.CLEAN


@lru_cache(maxsize=1)
def followed_word(run: Run) -> Word:
    """The first that the run will lose. If it loses none, the first that holds data on its way."""
    at_end = run_at(run, run.steps if run.lifetime is None else run.lifetime)
    layout = Damage(at_end).layout
    if loss := loss_of(at_end):
        return Word(layout, loss.word, loss.sites)
    words = layout.word_of(layout.number(at_end.sites))
    first = words[words >= 0][:1].tolist() or [0]
    return Word(layout, first[0], at_end.sites[:0])
