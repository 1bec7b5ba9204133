"""Something that is laid on the lattice, and changes its picture: a message, or a word."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from batui.live.drawing.canvas import is_strong
from batui.live.drawing.picture import Box, Glyphs, Sign, Tones
from batui.live.lattice.picture import PastPicture, RunPicture, bounds
from batui.live.palette import Tone
from sim import Run

ColumnsForSite = Callable[[Box], float]  # how wide a site is, in a view that fits a box


class Overlay:
    """This one changes nothing."""

    signs: Collection[Sign] = tuple(Sign)  # of the marks that are shown
    allows_dots = True  # Braille has one colour for a whole character.
    shades_lattice = True  # whether the clean sites of a finite lattice may have the SHADOW
    least_columns = 0.0  # for each site, if a finite lattice is to be shown whole

    def worth_showing(self, run: Run, columns_for_site: ColumnsForSite) -> Box:
        return bounds(run)

    def tones(self, picture: RunPicture, run: Run) -> Tones:
        return picture.tones

    def tones_of_past(self, past: PastPicture, run: Run, keep: Sequence[int]) -> Tones:
        """Later pictures are likely to have rows for the times to `keep`."""
        return past.tones

    def digits(self, picture: RunPicture, run: Run) -> Glyphs:
        """Where a bin is one place: its bit, or in a space the corrupted bits along z, up to 9."""
        return (ord("0") + np.minimum(picture.counts.corrupted, 9)).astype(np.uint32)

    def inks(self, tones: Tones) -> Tones:
        """For the digits on bins of these tones. They are faint where nothing has happened."""
        inks = np.full(tones.shape, Tone.TEXT, np.uint8)
        inks[tones == Tone.PAPER] = Tone.FAINT
        inks[is_strong(tones)] = Tone.PAPER
        return inks


BARE = Overlay()
