"""Keep the picture on the user's screen equal to the one that the app has painted."""

from rich.console import Console
from textual._compositor import CompositorUpdate

from batui.live.drawing.grain import HALVES, Grain
from batui.live.graphics.bitmap import Bitmap
from batui.live.graphics.cells import PictureCells
from batui.live.graphics.outlet import Outlet

LONGEST_SIDE = 1_000  # pixels. xterm cuts off a larger image.


class PixelLayer:
    """Without an outlet, the pictures are in cells, and it has nothing to do."""

    def __init__(self) -> None:
        self.outlet: Outlet | None = None
        self._cells = PictureCells()
        self._sent: Bitmap | None = None
        self._changes_when_sent = 0  # of the cells

    @property
    def grain(self) -> Grain:
        return self.outlet.grain if self.outlet else HALVES

    @property
    def is_behind(self) -> bool:
        return self.outlet is not None and self.outlet.is_behind

    def use(self, outlet: Outlet | None) -> None:
        """After this or `forget`, the whole screen must be written again."""
        if self.outlet:
            self.outlet.show([])
        self.outlet = outlet
        self.forget()

    def forget(self) -> None:
        """The terminal may have moved or lost what it had."""
        self._cells.forget()

    def following(self, update: CompositorUpdate) -> CompositorUpdate:
        """The same update of the text, which leaves the picture alone."""
        return _Followed(update, self._cells)

    def show(self, bitmap: Bitmap | None) -> bool:
        """Send it, unless it is there already. False if it must wait for a slow link."""
        if self.outlet is None or self._is_sent(bitmap):
            return True
        if self.outlet.is_behind:
            return False
        patches = []
        if bitmap:
            widest = LONGEST_SIDE // bitmap.grain.across
            tallest = LONGEST_SIDE // bitmap.grain.down
            patches = [*map(bitmap.patch, self._cells.rectangles(bitmap.cells, widest, tallest))]
        self.outlet.show(patches)
        self._sent = bitmap
        self._changes_when_sent = self._cells.changes
        return True

    def _is_sent(self, bitmap: Bitmap | None) -> bool:
        if bitmap is None or self._sent is None:
            return bitmap is self._sent
        return self._changes_when_sent == self._cells.changes and bitmap.looks_like(self._sent)


class _Followed(CompositorUpdate):
    def __init__(self, update: CompositorUpdate, cells: PictureCells) -> None:
        self._update = update
        self._cells = cells

    def render_segments(self, console: Console) -> str:
        return self._cells.follow(self._update.render_segments(console))
