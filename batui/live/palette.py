"""The colours. States of a bit differ in brightness, so they survive grey and colour blindness."""

from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import cache, cached_property

from rich.style import Style
from textual.color import Color, Gradient
from textual.theme import Theme

from batui.figures.drawing.look import Look


class Tone(IntEnum):
    PAPER = 0  # the background, and an untouched bit
    SHADOW = auto()  # under a message, and a strip
    RESTORED = auto()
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
    HEAT = auto()  # the first of SHADES, from nothing to the most. The mixtures follow them.


SHADES = 64
# A pixel that holds several sites mixes the colours of their states, in twelfths.
PARTS = 12
_MIXTURES = [  # the parts that are corrupted and restored. The rest is untouched.
    (corrupted, restored)
    for corrupted in range(PARTS + 1)
    for restored in range(PARTS + 1 - corrupted)
]
_PURE = {(0, 0): Tone.PAPER, (0, PARTS): Tone.RESTORED, (PARTS, 0): Tone.CORRUPTED}


def mixture(corrupted: int, restored: int) -> int:
    """The tone of a pixel that has so many of its `PARTS` in each state."""
    parts = corrupted, restored
    return _PURE.get(parts, Tone.HEAT + SHADES + _MIXTURES.index(parts))


# The greys are close enough to neutral to stay grey in 256 colours.
_TONES = {
    #       paper     shadow    restored  corrupted
    "dark": "#0d1117 #252930 #35547d #ffbe45 "
    #        faint     muted     text      trail     agent     grazed    trodden
    "#50565f #9da3ab #e8eaec #6fe3f5 #ffffff #182536 #263e5e "
    #  bad    worn  at limit    their inks  lost word  lost  scrubbed
    "#ffbe45 #40365e #6f3a94 #8478b5 #b273e6 #a82338 #ff6675 #5fd38a",
    "light": "#ffffff #e6e8ea #aac8ee #931c12 "
    "#a9aeb5 #565c65 #181a1d #00688b #000000 #ebf2fb #cfe0f5 "
    "#e06c00 #d9d0f0 #c29ae8 #7d6fb0 #8a34c9 #ff8fa8 #b8002e #1f9a52",
    # Sixteen colours: these are the values that Rich rounds to each.
    "dark-16": "#000000 #0000aa #555555 #ffff55 "
    "#555555 #aaaaaa #ffffff #55ffff #ffffff #000000 #0000aa "
    "#ffff55 #555555 #aa00aa #aaaaaa #ff55ff #aa0000 #ff5555 #55ff55",
    "light-16": "#ffffff #55ffff #aaaaaa #aa0000 "
    "#aaaaaa #555555 #000000 #0000aa #000000 #ffffff #aaaaaa "
    "#aa5500 #aaaaaa #ff55ff #555555 #aa00aa #ff5555 #aa0000 #00aa00",
}
# Sixteen colours cannot be mixed. This one stands for a pixel that is partly corrupted.
_PARTLY_CORRUPTED = {"dark-16": "#aa5500", "light-16": "#ff5555"}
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
_RUN = {"dark": "#ffbe45", "light": "#d66f3f", "dark-16": "#ffff55", "light-16": "#ff5555"}
_PREVIOUS = {"dark": "#8b929d", "light": "#7d838c"}
_CONTINUUM = {"dark": "#ff7b8e", "light": "#d0204a"}


@dataclass(frozen=True, eq=False)
class Palette:
    name: str
    colours: tuple[str, ...]  # by Tone
    look: Look
    _styles: dict[int, Style] = field(default_factory=dict)

    def __getitem__(self, tone: int) -> str:
        return self.colours[tone]

    @property
    def key(self) -> str:
        """The style of the name of a key."""
        return f"bold {self[Tone.CORRUPTED]}"

    @cached_property
    def rgb(self) -> bytes:
        """The red, green and blue of each tone, for real pixels."""
        return bytes.fromhex("".join(self.colours).replace("#", ""))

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
    tones = _TONES[name].split()
    if sixteen:
        mixtures = [_nearest_of_sixteen(tones, name, *parts) for parts in _MIXTURES]
    else:
        mixtures = [_mixed(tones, *parts) for parts in _MIXTURES]
    colours = (*tones, *heat, *mixtures)
    look = Look(
        groups=_GROUPS[name],
        exact=colours[Tone.TEXT],
        continuum=_CONTINUUM[theme],
        run=_RUN[name],
        previous=colours[Tone.FAINT] if sixteen else _PREVIOUS[theme],
        muted=colours[Tone.MUTED],
        braille=braille,
    )
    return Palette(theme, colours, look)


def _mixed(tones: list[str], corrupted: int, restored: int) -> str:
    paper = Color.parse(tones[Tone.PAPER])
    clean = paper.blend(Color.parse(tones[Tone.RESTORED]), restored / max(PARTS - corrupted, 1))
    return clean.blend(Color.parse(tones[Tone.CORRUPTED]), corrupted / PARTS).hex


def _nearest_of_sixteen(tones: list[str], name: str, corrupted: int, restored: int) -> str:
    if corrupted >= 0.75 * PARTS:
        return tones[Tone.CORRUPTED]
    if corrupted > restored / 3:
        return _PARTLY_CORRUPTED[name]
    return tones[Tone.RESTORED]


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
