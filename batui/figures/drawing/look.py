"""The colours of a text plot."""

from dataclasses import dataclass

# Of the 256 colours, some that show on both a dark and a light background.
_FOR_SWEEPS = tuple(f"color({number})" for number in (208, 142, 99, 168, 130, 66, 75, 245))


@dataclass(frozen=True)
class Look:
    """Rich styles. The defaults are the terminal's own colours, which suit any background."""

    groups: tuple[str, ...] = ("cyan", "magenta", "green", "blue", *_FOR_SWEEPS)
    exact: str = "default"
    continuum: str = "red"
    run: str = "yellow"
    previous: str = "bright_black"
    muted: str = "default"
    braille: bool = True
