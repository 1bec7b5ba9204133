"""Aim the viewport at a run, and lay what it shows on a canvas."""

from batui.live.drawing.frame import Frame
from batui.live.lattice.message import Message
from batui.live.lattice.picture import Box, bounds
from batui.live.lattice.viewport import (
    DOTS,
    ZOOMS,
    Viewport,
    fitting_zoom,
    pixels_per_bin,
    ruler_around,
)
from sim import Model, Run
from sim.internal import Ruler, flat_places, flat_rings, ring_ends

# A walk's outskirts hold few bits. So this share of it may leave the view, to keep a dot for a bit.
OVERFLOW = 0.3
TAPE_TOP, TAPE_HEIGHT = 3, 4  # pixels
CLOSEST = ZOOMS[0]


def aim(
    viewport: Viewport, run: Run, message: Message | None, width: int, height: int, braille: bool
) -> None:
    """Move the viewport if it must, for a canvas of so many characters."""
    model = run.model
    pixels = width, max(2 * height - 2, 16)
    left, right, top, bottom = _worth_showing(run, message, pixels)
    x, y = (int(places[0]) for places in flat_places(run.positions, model))
    if model.width and CLOSEST * model.width <= 2 * height - 6:
        # The strip fits at any zoom, so it stays in the middle.
        viewport.y = top = bottom = y = 0
    is_endless_plane = model.dim > 1 and not (model.width or model.size)
    overflow = OVERFLOW if braille and is_endless_plane else 0
    viewport.track((left, right, top, bottom), (x, y), pixels, overflow)
    if model.dim == 1:
        viewport.y = 0


def frame_of(viewport: Viewport, model: Model, width: int, height: int) -> Frame:
    """What the viewport shows on a canvas of so many characters."""
    x_ring, y_ring = flat_rings(model)
    across = ruler_around(viewport.x, width, viewport.zoom, x_ring)
    bin_width = pixels_per_bin(viewport.zoom)
    left = (width - across.count * bin_width) // 2
    if model.dim == 1:
        return Frame(across, Ruler(0, 1, ring=y_ring), bin_width, TAPE_HEIGHT, left, TAPE_TOP)
    zoom = viewport.zoom
    if model.width:  # Far out, a strip would be too thin to see, so it keeps half of the height.
        strip_zoom = next((each for each in ZOOMS if each * model.width <= height), ZOOMS[-1])
        zoom = max(zoom, strip_zoom)
    # Starting on an odd pixel puts a whole row, for the digit, in the middle of the largest bins.
    top = 1 if zoom == CLOSEST else 0
    down = ruler_around(viewport.y, 2 * (height - top), zoom, y_ring)
    return Frame(across, down, bin_width, pixels_per_bin(zoom), left, top)


def _worth_showing(run: Run, message: Message | None, pixels: tuple[int, int]) -> Box:
    """All of a finite lattice that fits. Otherwise, the damage and the message."""
    x_ring, y_ring = flat_rings(run.model)
    if x_ring and y_ring:
        whole = *ring_ends(x_ring), *ring_ends(y_ring)
        if fitting_zoom(whole, pixels) >= DOTS:
            return whole
    left, right, top, bottom = bounds(run)
    if message and run.model.dim > 1:  # On a line, fitting it would leave no room for digits.
        left = min(left, message.left)
        right = max(right, -message.left - 1)
        top = min(top, message.top)
        bottom = max(bottom, -message.top)
    return left, right, top, bottom
