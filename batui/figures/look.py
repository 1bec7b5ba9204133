"""The colours of a text plot."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Look:
    """Rich styles. The defaults are the terminal's own colours, which suit any background."""

    groups: tuple[str, ...] = ("cyan", "magenta", "green", "blue")
    exact: str = "default"
    continuum: str = "red"
    run: str = "yellow"
    previous: str = "bright_black"
    muted: str = "default"
    braille: bool = True
