"""The words around a picture of the lattice: its title, its legend, and what a pointer is told."""

from functools import cache

from rich.text import Text

from batui.live import clicks
from batui.live.lattice.painter import FARTHEST, Painter
from batui.live.lattice.raster import flat, is_on
from batui.live.lattice.viewport import Mode
from batui.live.mean.picture import HeatMap
from batui.live.palette import SHADES, Palette, Tone
from batui.text.notation import counted, moment
from sim import Run

_SHORT_LABELS = {"most corrupted": "worst", "least corrupted": "best"}


def title(
    run: Run, label: str, first_steps: int | None, painter: Painter, colours: Palette, room: int
) -> Text:
    """Where room is short, the words get shorter, and then the last ones go."""
    frame, dim = painter.frame, run.model.dim
    assert frame is not None
    parts = [(f"run {run.index:,}",) * 2, (label, _SHORT_LABELS.get(label, label))]
    if dim == 1 and run.model.size:
        parts.append(("the two ends are joined", "ends joined"))
    if dim > 2:
        parts.append(("seen along z", "along z"))
        if frame.has_digits and frame.across.size > 1:
            parts.append(("a digit counts corrupted bits", "counts"))
    if painter.dotted:
        is_one = dim == 2 and frame.down.span == 2
        parts.append(("a dot is one bit", "dot = bit") if is_one else ("every site", ""))
    elif frame.across.span > 1:
        size = f"{frame.across.span}" + f"×{frame.down.span}" * (dim > 1 and frame.down.span > 1)
        parts.append((f"pixel = {size} sites", size if "×" in size else f"{size} sites"))
    is_fitted = painter.viewport.mode is Mode.FIT
    if is_fitted and painter.hidden:
        share = f"{min(100 * (run.corrupted - painter.hidden) // run.corrupted, 99)}%"
        parts.append((f"{share} in view", f"{share} shown"))
    if first_steps:
        parts.append((f"first {first_steps:,} steps", f"to {moment(first_steps)}"))
    fit = Text() if is_fitted else Text(" · ") + clicks.hint("f", "fits", colours.key)
    long, short = zip(*parts, strict=True)
    choices = long, *(short[:count] for count in range(len(short), 0, -1))
    titles = [Text(" · ".join(filter(None, words))) + fit for words in choices]
    return next((each for each in titles if len(each) <= room), titles[-1])


@cache
def legend(dim: int, colours: Palette, *, dense: bool, dotted: bool) -> list[Text]:
    block = "⣿" if dotted else "█"
    tones = [Tone.THIN, Tone.HEAVY, Tone.CORRUPTED][0 if dense and not dotted else -1 :]
    shades = [colours[tone] for tone in tones]
    if dim > 2:
        shares = FARTHEST, (1 + FARTHEST) / 2, 1
        shades = [colours.colours[Tone.HEAT + round(share * (SHADES - 1))] for share in shares]
    touched = (Tone.TRODDEN, "touched") if dotted else (Tone.RESTORED, "restored")
    entries = [
        (
            Text.assemble(*((block, shade) for shade in shades)),
            "corrupted" + ", far to near" * (dim > 2),
        ),
        (Text("█", colours[touched[0]]), touched[1]),
        (Text("▼") if dim == 1 else Text("●", colours.style(Tone.PAPER, Tone.AGENT)), "agent"),
        *([(Text("•", colours[Tone.TRAIL]), "trail"), (Text("+"), "origin")] if dim < 3 else []),
    ]
    return [Text.assemble(mark, " ", (words, colours[Tone.MUTED])) for mark, words in entries]


def of_site(run: Run, x: int, y: int, t: int) -> str:
    dim, now = run.model.dim, run.t
    if not is_on(run.model, x, y * (dim > 1)):
        return ""
    if dim > 2:
        across, down = flat(run.sites, run.model)
        there = (across == x) & (down == y)
        state, visits = f"{(run.flips[there] & 1).sum():,} corrupted", int(run.visits[there].sum())
        return f" ({x}, {y}), any z: {state}, {counted(visits, 'visit')} "
    run.seek(t)
    flips, visits = run.inspect([x, y][:dim])
    run.seek(now)
    state = "corrupted" if flips % 2 else "restored" if flips else "untouched"
    where = f"({x}, {y})" if dim == 2 else f"x {x}" + f", t {t:,}" * (t != now)
    return f" {where}: {state}, {counted(visits, 'visit')} "


def title_of_mean(picture: HeatMap, setup_steps: int, is_part: bool, room: int) -> str:
    """The words that matter least go first, where room is short."""
    mean, dim = picture.mean, picture.mean.model.dim
    runs, size = counted(mean.runs, "run"), _pixel(picture)
    rest = ["z = 0"] * (dim > 2) + [f"to {moment(mean.steps)} only"] * (mean.steps < setup_steps)
    if dim > 1 and mean.model.scrub and mean.steps % mean.model.scrub == 0:
        rest.append("just after a scrub")
    titles = [
        [f"mean of {'the first ' * is_part}{runs}", *rest, size and f"pixel = {size} sites"],
        [f"mean of {runs}", *rest, size and f"pixel = {size} sites"],
        [f"mean of {runs}", *rest, size if "×" in size else ""],
        [f"mean of {runs}", *rest],
    ]
    texts = [" · ".join(filter(None, parts)) for parts in titles]
    return next((text for text in texts if len(text) <= room), texts[-1])


def of_pixel(picture: HeatMap, row: int, column: int) -> str:
    x, y = (round(edges[n : n + 2].mean()) for edges, n in ((picture.x, column), (picture.y, row)))
    where = f"x {x:,}, t {y:,}" if picture.mean.model.dim == 1 else f"({x}, {y})"
    size = _pixel(picture)
    return f" {picture.chances[row, column]:.1%} {f'over {size} sites ' * bool(size)}at {where} "


def _pixel(picture: HeatMap) -> str:
    """About how many sites a pixel is the mean of; empty if just one."""
    across, down = (max(1, round(abs(edges[1] - edges[0]))) for edges in (picture.x, picture.y))
    across = max(across, picture.mean.spans[1])
    if picture.mean.model.dim == 1 or down == 1:
        return f"{across}" * (across > 1)
    return f"{across}×{down}"
