"""The colours. States of a bit differ in brightness, so they survive grey and colour blindness."""

from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import cache

from rich.style import Style
from textual.color import Gradient
from textual.theme import Theme

from batui.figures.drawing.look import Look


class Tone(IntEnum):
    PAPER = 0  # the background, and an untouched bit
    SHADOW = auto()  # under a message, and a strip
    RESTORED = auto()
    THIN = auto()  # THIN to CORRUPTED: more and more of a pixel's sites are corrupted
    LIGHT = auto()
    HEAVY = auto()
    THICK = auto()
    CORRUPTED = auto()
    FAINT = auto()
    MUTED = auto()
    TEXT = auto()
    TRAIL = auto()
    AGENT = auto()
    GRAZED = auto()  # behind dots: a few of the cell's sites have been flipped, or many have
    TRODDEN = auto()
    BAD = auto()  # a corrupted bit of a memory, which must stand apart from LOST in every theme
    WORN = auto()  # behind the clean bits of a word that has bad symbols
    AT_LIMIT = auto()  # and of one that has as many as the code corrects
    WORN_INK = auto()  # the same two, for dots and words
    AT_LIMIT_INK = auto()
    LOST_WORD = auto()  # behind the clean bits of a word that is beyond the limit
    LOST = auto()
    SCRUBBED = auto()
    HEAT = auto()  # the first of SHADES, from nothing to the most


SHADES = 40


# The greys are close enough to neutral to stay grey in 256 colours.
_TONES = {
    #       paper     shadow    restored  thin      light     heavy     thick     corrupted
    "dark": "#0d1117 #252930 #35547d #6b4a22 #946322 #bd7d22 #e09a28 #ffbe45 "
    #        faint     muted     text      trail     agent     grazed    trodden
    "#50565f #9da3ab #e8eaec #6fe3f5 #ffffff #182536 #263e5e "
    #  bad    worn  at limit    their inks  lost word  lost  scrubbed
    "#ffbe45 #40365e #6f3a94 #8478b5 #b273e6 #a82338 #ff6675 #5fd38a",
    "light": "#ffffff #e6e8ea #aac8ee #f3c9a5 #e89f6e #d66f3f #b94424 #931c12 "
    "#a9aeb5 #565c65 #181a1d #00688b #000000 #ebf2fb #cfe0f5 "
    "#e06c00 #d9d0f0 #c29ae8 #7d6fb0 #8a34c9 #ff8fa8 #b8002e #1f9a52",
    # Sixteen colours: these are the values that Rich rounds to each.
    "dark-16": "#000000 #0000aa #555555 #aa0000 #aa0000 #aa5500 #aa5500 #ffff55 "
    "#555555 #aaaaaa #ffffff #55ffff #ffffff #000000 #0000aa "
    "#ffff55 #555555 #aa00aa #aaaaaa #ff55ff #aa0000 #ff5555 #55ff55",
    "light-16": "#ffffff #55ffff #aaaaaa #ffff55 #ff5555 #ff5555 #aa0000 #aa0000 "
    "#aaaaaa #555555 #000000 #0000aa #000000 #ffffff #aaaaaa "
    "#aa5500 #aaaaaa #ff55ff #555555 #aa00aa #ff5555 #aa0000 #00aa00",
}
# The stops of the heat scale, which rise or fall in brightness all the way.
_HEAT = {
    "dark": "#0d1117 #2c1a52 #6a2076 #b03659 #e8622c #fba31f #fdeb9b",
    "light": "#ffffff #fff0b3 #fec45f #f6893a #d9422b #93153b #3f0a45",
    "dark-16": "#000000 #0000aa #aa00aa #ff5555 #ffff55 #ffffff",
    "light-16": "#ffffff #ffff55 #ff5555 #aa0000 #0000aa #000000",
}
_GROUPS = {
    "dark": ("#4fd6f0", "#c9a2ff", "#7ee08a", "#ffd866"),
    "light": ("#006fa6", "#7a2fc2", "#1c7c33", "#8a6400"),
    "dark-16": ("#55ffff", "#ff55ff", "#55ff55", "#ffff55"),
    "light-16": ("#0000aa", "#aa00aa", "#00aa00", "#aa5500"),
}
_PREVIOUS = {"dark": "#8b929d", "light": "#7d838c"}
_CONTINUUM = {"dark": "#ff7b8e", "light": "#d0204a"}


@dataclass(frozen=True, eq=False)
class Palette:
    name: str
    colours: tuple[str, ...]  # by Tone
    look: Look
    _styles: dict[int, Style] = field(default_factory=dict)

    def __getitem__(self, tone: Tone) -> str:
        return self.colours[tone]

    @property
    def key(self) -> str:
        """The style of the name of a key."""
        return f"bold {self[Tone.CORRUPTED]}"

    def style(self, ink: int, paper: int) -> Style:
        key = (ink << 8) | paper
        if key not in self._styles:
            self._styles[key] = Style(color=self.colours[ink], bgcolor=self.colours[paper])
        return self._styles[key]


@cache
def palette(theme: str, *, sixteen: bool = False, braille: bool = True) -> Palette:
    name = f"{theme}-16" if sixteen else theme
    stops = _HEAT[name].split()
    shares = [n / (SHADES - 1) for n in range(SHADES)]
    blend = Gradient.from_colors(*stops, quality=200).get_color
    heat = [stops[round(s * (len(stops) - 1))] if sixteen else blend(s).hex for s in shares]
    colours = (*_TONES[name].split(), *heat)
    look = Look(
        groups=_GROUPS[name],
        exact=colours[Tone.TEXT],
        continuum=_CONTINUUM[theme],
        run=colours[Tone.CORRUPTED if theme == "dark" else Tone.HEAVY],
        previous=colours[Tone.FAINT] if sixteen else _PREVIOUS[theme],
        muted=colours[Tone.MUTED],
        braille=braille,
    )
    return Palette(theme, colours, look)


def textual_theme(colours: Palette) -> Theme:
    """The same colours, for borders, dialogs and notices."""
    paper = colours[Tone.PAPER]
    return Theme(
        name=colours.name,
        dark=colours.name == "dark",
        primary=colours.look.groups[0],
        accent=colours[Tone.CORRUPTED],
        error=colours.look.continuum,
        success=colours.look.groups[2],
        foreground=colours[Tone.TEXT],
        background=paper,
        surface=paper,
        panel=colours[Tone.SHADOW],
        variables={"faint": colours[Tone.FAINT], "muted": colours[Tone.MUTED]},
    )
