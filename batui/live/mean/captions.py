"""The words around the picture of the mean."""

from batui.live.drawing.titles import fitting, listed
from batui.live.mean.picture import HeatMap
from batui.text.notation import counted, moment

LEGEND, SHORT_LEGEND = "chance that a bit is corrupted", "chance of corruption"


def title(heat: HeatMap, setup_steps: int, is_part: bool, room: int) -> str:
    """`is_part` if the ensemble has more runs. The words that matter least go first."""
    mean = heat.mean
    remarks = []
    if mean.model.dim > 2:
        remarks.append("z = 0")
    if mean.steps < setup_steps:
        remarks.append(f"to {moment(mean.steps)} only")
    if mean.is_just_after_scrub:
        remarks.append("just after a scrub")
    runs = counted(mean.runs, "run")
    brief = listed(f"mean of {runs}", *remarks)
    full = listed(f"mean of the first {runs}", *remarks) if is_part else brief
    size = _sites_in_pixel(heat)
    pixel = f"pixel = {size} sites" if size else ""
    bare_size = size if "×" in size else ""  # One number alone would not be understood.
    return fitting(room, listed(full, pixel), listed(brief, pixel), listed(brief, bare_size), brief)


def of_pixel(heat: HeatMap, row: int, column: int) -> str:
    x = round(heat.x[column : column + 2].mean())
    y = round(heat.y[row : row + 2].mean())
    where = f"x {x:,}, t {y:,}" if heat.mean.model.dim == 1 else f"({x}, {y})"
    chance = f"{heat.chances[row, column]:.1%}"
    if size := _sites_in_pixel(heat):
        return f" {chance} over {size} sites at {where} "
    return f" {chance} at {where} "


def _sites_in_pixel(heat: HeatMap) -> str:
    """About how many sites a pixel is the mean of; empty if just one."""
    across, down = (max(1, round(abs(edges[1] - edges[0]))) for edges in (heat.x, heat.y))
    across = max(across, heat.mean.spans[1])
    if heat.mean.model.dim > 1 and down > 1:
        return f"{across}×{down}"
    return str(across) if across > 1 else ""
