"""Where the patches of a picture go."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from textual.driver import Driver

from batui.live.drawing.grain import Grain
from batui.live.graphics.bitmap import Patch

_SAVE_CURSOR, _RESTORE_CURSOR = "\x1b7", "\x1b8"


class Outlet(Protocol):
    """A terminal, or a browser's page."""

    grain: Grain

    @property
    def is_behind(self) -> bool:
        """Whether it has yet to draw what it was sent."""

    def show(self, patches: Sequence[Patch]) -> None:
        """In place of those that it was sent before."""


class Encoder(Protocol):
    def encode(self, patches: Sequence[Patch]) -> str:
        """What makes a terminal show these, in place of the patches before."""

    def clearing(self) -> str:
        """What makes it let go of the latest patches."""


@runtime_checkable
class Link(Protocol):
    """The line to a terminal."""

    last_words: str  # to be written when the screen is given back, for whatever reason

    @property
    def is_behind(self) -> bool: ...

    def cell_in_pixels(self) -> tuple[int, int] | None:
        """As the system reports it, if it does."""

    def ask(self, questions: str) -> None:
        """The app gets each answer as a message."""

    def write_picture(self, text: str) -> None: ...


class OneWayLink:
    """For a driver of Textual's own, as on Windows, which passes on no answers."""

    last_words = ""
    is_behind = False

    def __init__(self, driver: Driver) -> None:
        self._driver = driver

    def cell_in_pixels(self) -> tuple[int, int] | None:
        return None

    def ask(self, questions: str) -> None:
        pass

    def write_picture(self, text: str) -> None:
        self._driver.write(text)


class TerminalOutlet:
    """If a `cell` has a fraction of a pixel, the patches are stretched a little to fit."""

    def __init__(
        self, link: Link, protocol: str, cell: tuple[float, float], sixel_colours: int
    ) -> None:
        width, height = cell
        shrunk = int(width) / width  # and the height as much, so that a circle stays one
        self.grain = Grain(int(width), min(round(shrunk * height), int(height)), is_real=True)
        self._cell = cell
        self._link = link
        self._encoder = _encoder(protocol, sixel_colours)

    @property
    def is_behind(self) -> bool:
        return self._link.is_behind

    def show(self, patches: Sequence[Patch]) -> None:
        if text := self._encoder.encode([patch.stretched(*self._cell) for patch in patches]):
            self._link.write_picture(_SAVE_CURSOR + text + _RESTORE_CURSOR)
        self._link.last_words = self._encoder.clearing()


def _encoder(protocol: str, sixel_colours: int) -> Encoder:
    if protocol == "kitty":
        from batui.live.graphics.kitty import KittyEncoder

        return KittyEncoder()
    from batui.live.graphics.sixel import SixelEncoder

    return SixelEncoder(sixel_colours)
