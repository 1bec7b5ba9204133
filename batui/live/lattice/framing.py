"""Aim the viewport at a run, and lay what it shows on a canvas."""

from batui.live.drawing.frame import Frame
from batui.live.drawing.grain import HALVES
from batui.live.drawing.picture import Box
from batui.live.lattice.overlay import Overlay
from batui.live.lattice.viewport import DOT_ZOOM, Viewport, pixels_per_bin, ruler_around
from sim import Model, Run
from sim.internal import Ruler, flat_places, flat_rings, ring_ends

# A walk's outskirts hold few bits. So this share of it may leave the view, to keep a dot for a bit.
OVERFLOW = 0.3
TAPE_TOP, TAPE_HEIGHT = 1.5, 2  # rows of characters
SMALLEST_BIT = 3  # real pixels, at which a finite lattice is still shown whole from the start


def aim(
    viewport: Viewport, run: Run, overlay: Overlay, width: int, height: int, braille: bool
) -> None:
    """Move the viewport if it must, for a picture of so many characters."""
    model, grain = run.model, viewport.grain
    pixels = width * grain.across, max(height - 1, 8) * grain.down
    left, right, top, bottom = _worth_showing(viewport, run, overlay, pixels)
    x, y = (int(places[0]) for places in flat_places(run.positions, model))
    if model.width and viewport.zooms[0] * model.width <= (height - 3) * grain.down:
        # The strip fits at any zoom, so it stays in the middle.
        viewport.y = top = bottom = y = 0
    is_endless_plane = model.dim > 1 and not (model.width or model.size)
    overflow = OVERFLOW if braille and is_endless_plane else 0
    viewport.track((left, right, top, bottom), (x, y), pixels, overflow)
    if model.dim == 1:
        viewport.y = 0


def frame_of(viewport: Viewport, model: Model, left: int, width: int, height: int) -> Frame:
    """What the viewport shows in so many characters, which begin in the column `left`."""
    grain, zooms = viewport.grain, viewport.zooms
    x_ring, y_ring = flat_rings(model)
    across = ruler_around(viewport.x, width * grain.across, viewport.zoom, x_ring)
    bin_width = pixels_per_bin(viewport.zoom)
    spare = max(width * grain.across - across.count * bin_width, 0)
    first_column = left * grain.across + spare // 2
    if model.dim == 1:
        tape_top, tape_height = int(TAPE_TOP * grain.down), TAPE_HEIGHT * grain.down
        one_row = Ruler(0, 1, ring=y_ring)
        return Frame(across, one_row, bin_width, tape_height, first_column, tape_top, grain)
    zoom = viewport.zoom
    if model.width:  # Far out, a strip would be too thin to see, so it keeps half of the height.
        half = height * grain.down / 2
        zoom = max(zoom, next((each for each in zooms if each * model.width <= half), zooms[-1]))
    rows, first_row = height * grain.down, 0
    if grain == HALVES and zoom == zooms[0]:
        # Starting on an odd pixel puts a whole row, for the digit, in the middle of each bin.
        rows, first_row = rows - 2, 1
    down = ruler_around(viewport.y, rows, zoom, y_ring)
    return Frame(across, down, bin_width, pixels_per_bin(zoom), first_column, first_row, grain)


def _worth_showing(viewport: Viewport, run: Run, overlay: Overlay, pixels: tuple[int, int]) -> Box:
    """All of a finite lattice that fits. Otherwise the damage, and what lies on the lattice."""
    x_ring, y_ring = flat_rings(run.model)
    if x_ring and y_ring:
        whole = *ring_ends(x_ring), *ring_ends(y_ring)
        least = SMALLEST_BIT if viewport.grain.is_real else DOT_ZOOM
        if viewport.fitting_zoom(whole, pixels) >= max(
            least, overlay.least_columns * viewport.grain.across
        ):
            return whole
    return overlay.worth_showing(
        run, lambda box: viewport.fitting_zoom(box, pixels) / viewport.grain.across
    )
