"""What the lattice panel asks of a view."""

from abc import ABC, abstractmethod

from rich.text import Text
from textual.geometry import Offset, Size

from batui.live.drawing.canvas import Canvas
from batui.live.drawing.grain import Grain
from batui.live.instrument import Instrument
from batui.live.palette import Palette


class View(ABC):
    """In a frame the panel calls `prepare`, and if need be `paint`, then `title` and `legend`.

    Sizes and offsets are in characters, from the corner of the canvas.
    """

    has_timeline = True
    can_pan = True

    def __init__(self) -> None:
        self.pointer: Offset | None = None

    @abstractmethod
    def prepare(self, instrument: Instrument) -> tuple[object, ...]:
        """Returns all that the picture depends on. While that stays equal, nothing is painted."""

    @abstractmethod
    def paint(
        self, instrument: Instrument, size: Size, colours: Palette, grain: Grain
    ) -> Canvas | None:
        """None if there is no picture to show."""

    @abstractmethod
    def title(self, instrument: Instrument, colours: Palette, room: int) -> Text | str: ...

    @abstractmethod
    def legend(self, instrument: Instrument, colours: Palette, width: int) -> list[Text]: ...

    def failure(self, instrument: Instrument) -> str:
        """What has gone wrong, in words; or else nothing."""
        error = instrument.player.failure
        return f"The run failed: {error!r}" if error else ""

    @abstractmethod
    def zoom(self, levels: int, about: Offset | None = None) -> None:
        """Zoom out, or in for negative `levels`. The mouse may be at `about`."""

    @abstractmethod
    def fit(self) -> None:
        """Forget the zoom and the place that the user chose."""

    @abstractmethod
    def pan(self, across: int, down: int) -> None:
        """By so many presses of the arrow keys."""

    @abstractmethod
    def drag(self, to: Offset) -> None:
        """The mouse has been pressed, or has moved from `pointer` while it is held."""

    def point(self, at: Offset | None) -> None:
        """The mouse is here now, or has left."""
        self.pointer = at
