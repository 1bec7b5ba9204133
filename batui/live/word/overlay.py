"""One word, picked out on the lattice. The damage to the other words stays in the background."""

from collections.abc import Sequence

import numpy as np

from batui.live.drawing.frame import Frame
from batui.live.drawing.picture import Box, Glyphs, Sign, Tones, around, box_of
from batui.live.lattice.overlay import ColumnsForSite, Overlay
from batui.live.lattice.picture import PastPicture, RunPicture, bounds
from batui.live.memory.contents import Contents
from batui.live.memory.damage import damage_of
from batui.live.palette import PARTS, Tone, mixture
from batui.live.word.word import Stage, Word
from sim import Model, Run
from sim.internal import Integers, LinePast, Ruler, flat_places, past_of_line

# The ink of a digit, by the tone of its bit in the word.
INKS = {Tone.AT_LIMIT_INK: Tone.PAPER, Tone.LOST_WORD: Tone.TEXT, Tone.BAD: Tone.PAPER}
# Of a bin of other words, by the parts of it that are corrupted.
OTHERS = np.array([mixture((parts + 2) // 3, 0) for parts in range(PARTS + 1)], np.uint8)
NEIGHBOURS = 2  # of its bits, on each side of a bad one, that are worth keeping in view


class WordOverlay(Overlay):
    signs = (Sign.AGENT,)
    allows_dots = False
    least_columns = 1.0

    def __init__(self, word: Word, contents: Contents) -> None:
        self.word = word
        self.contents = contents
        self._bad_in_past: tuple[Ruler, LinePast] | None = None  # in the bins of that ruler

    def worth_showing(self, run: Run, columns_for_site: ColumnsForSite) -> Box:
        """The damage, and as much of the word as leaves the bits large enough to tell apart."""
        word, damage = self.word, bounds(run)
        for sites in word.sites, self._near_fatal_sites():
            if len(sites):
                box = around(damage, box_of(sites, run.model))
                if columns_for_site(box) >= self.least_columns:
                    return box
        return around(damage, box_of(word.fatal_sites, run.model)) if word.is_doomed else damage

    def tone_of_word(self, run: Run) -> Tone:
        return tone_of_clean_bits(self.word.stage(damage_of(run)))

    def is_all_in(self, frame: Frame, model: Model) -> bool:
        x, y = flat_places(self.word.sites, model)
        across, down = frame.across, frame.down
        return bool((across.has(across.bin_at(x)) & down.has(down.bin_at(y))).all())

    def tones(self, picture: RunPicture, run: Run) -> Tones:
        tones = _of_other_words(picture)
        layers = (self.word.sites, self.tone_of_word(run)), (self.word.bad_sites(run), Tone.BAD)
        for sites, tone in layers:
            x, y = flat_places(sites, run.model)
            _colour(tones, picture.down.bin_at(y), picture.across.bin_at(x), tone)
        return tones

    def tones_of_past(self, past: PastPicture, run: Run, keep: Sequence[int]) -> Tones:
        tones = _of_other_words(past)
        columns = past.across.bins_of(self.word.sites[:, 0])
        tones[:, columns[past.across.has(columns)]] = self.tone_of_word(run)
        if self._bad_in_past is None or self._bad_in_past[0] != past.across:
            self._bad_in_past = past.across, past_of_line(run, past.across, self.word.sites[:, 0])
        tones[self._bad_in_past[1].count(past.times, keep).corrupted > 0] = Tone.BAD
        return tones

    def digits(self, picture: RunPicture, run: Run) -> Glyphs:
        """The bits that are stored. Along z there are many, so a space has none."""
        model = run.model
        if model.dim > 2:
            return np.full(picture.tones.shape, ord(" "), np.uint32)
        rows, columns = np.indices(picture.tones.shape).reshape(2, -1)
        places = np.column_stack([picture.across.first + columns, picture.down.first + rows])
        layout = self.word.layout
        numbers = layout.number(places[:, : model.dim] % layout.shape)
        return self.contents.digits(numbers, damage_of(run)).reshape(picture.tones.shape)

    def inks(self, tones: Tones) -> Tones:
        """The digits of other words are only just there, to show that these are bits too."""
        inks = np.where(tones == Tone.PAPER, np.uint8(Tone.SHADOW), np.uint8(Tone.MUTED))
        for tone, ink in INKS.items():
            inks[tones == tone] = ink
        return inks

    def _near_fatal_sites(self) -> Integers:
        layout = self.word.layout
        places = layout.place_of(layout.number(self.word.fatal_sites))
        near = (places[:, None] + np.arange(-NEIGHBOURS, NEIGHBOURS + 1)).clip(
            0, self.word.length - 1
        )
        return layout.coordinates(self.word.numbers_of(near.ravel()))


def tone_of_clean_bits(stage: Stage) -> Tone:
    return Tone.LOST_WORD if stage is Stage.LOST else Tone.AT_LIMIT_INK


def _of_other_words(picture: RunPicture) -> Tones:
    return OTHERS[np.ceil(PARTS * picture.shares).astype(int).clip(max=PARTS)]


def _colour(tones: Tones, rows: Integers, columns: Integers, tone: Tone) -> None:
    """Those of the bins that are in the picture."""
    height, width = tones.shape
    is_in_view = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
    tones[rows[is_in_view], columns[is_in_view]] = tone
