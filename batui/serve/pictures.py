"""Real pixels in a visitor's browser. The page draws them on a canvas, over its terminal.

from the page   ["cell", [width, height]], the pixels of a character; and ["drawn"], a receipt
to the page     ["batui", {"picture": [patch, …]}]
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from textual.message import Message

from batui.live.drawing.grain import Grain
from batui.live.graphics.bitmap import Patch
from batui.live.graphics.receipts import Receipts


@dataclass
class CellMeasured(Message):
    cell: Grain | None


class PictureDrawn(Message):
    pass


class PageOutlet:
    """An `Outlet`. `tell` sends a message to the page."""

    def __init__(self, tell: Callable[..., None], receipts: Receipts, grain: Grain) -> None:
        self.grain = grain
        self._tell = tell
        self._receipts = receipts

    @property
    def is_behind(self) -> bool:
        return self._receipts.is_behind

    def show(self, patches: Sequence[Patch]) -> None:
        self._receipts.expect()
        self._tell(picture=[{**patch.cells._asdict(), "png": patch.as_png()} for patch in patches])
