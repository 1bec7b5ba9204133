"""Figures for print, drawn by matplotlib, and their data as CSV.

Several figures given together become the lettered panels of one.
"""

import csv
import io
import math
import textwrap
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import ascii_lowercase

import matplotlib.figure
import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Scale
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from batui.figures.description import Board, Figure, Picture, Role, Series
from batui.text.notation import power_of_ten

Panel = Figure | Board | Picture

PANEL_INCHES, PICTURE_INCHES = (4.6, 3.6), (8.0, 6.0)
INK, GREY, RESTORED = "#1a1a1a", "#666666", "#a9d3ee"
# Okabe and Ito's colours stay apart for colour-blind readers, and the markers do in grey.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
MARKERS = "osD^vP"
GUIDE_DASHES = ((1, 1.6), (6, 1.6, 1, 1.6), (6, 1.6, 1, 1.6, 1, 1.6))
STYLE = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.7,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.labelspacing": 0.3,
    "legend.handlelength": 2.2,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "figure.constrained_layout.w_pad": 0.08,
    "figure.constrained_layout.h_pad": 0.06,
    "savefig.dpi": 300,
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
}
_METADATA = {".png": {}, ".pdf": {"CreationDate": None}}  # the same figure gives the same bytes
_drawing = threading.Lock()  # matplotlib keeps its style in a global


def save(figure: Panel | Sequence[Panel], path: Path | str) -> None:
    """Write a PNG or a PDF, as the suffix says. It is safe on any thread."""
    path = Path(path)
    path.write_bytes(render(figure, path.suffix))


def render(figure: Panel | Sequence[Panel], suffix: str) -> bytes:
    """The content of a ".png" or a ".pdf" file."""
    if suffix.lower() not in _METADATA:
        raise ValueError(f"a figure's file must end in .png or .pdf, not {suffix!r}")
    panels = _panels(figure)
    columns = min(2, len(panels))
    rows = math.ceil(len(panels) / columns)
    content = io.BytesIO()
    with _drawing, matplotlib.style.context(["default", STYLE]):
        size = (columns * PANEL_INCHES[0], rows * PANEL_INCHES[1])
        size = PICTURE_INCHES if isinstance(figure, Picture) else size
        page = matplotlib.figure.Figure(size, layout="constrained")
        for index, panel in enumerate(panels):
            axes = page.add_subplot(rows, columns, index + 1)
            letter = f"({ascii_lowercase[index]})  " if len(panels) > 1 else ""
            axes.set_title(textwrap.fill(letter + panel.title, 58))
            if isinstance(panel, Board):
                _draw_board(axes, panel)
            elif isinstance(panel, Picture):
                _draw_picture(axes, panel)
            else:
                _draw_plot(axes, panel)
        page.savefig(content, format=suffix[1:].lower(), metadata=_METADATA[suffix.lower()])
    return content.getvalue()


def data(figure: Panel | Sequence[Panel]) -> str:
    """Tidy CSV with a row for each point, even those that a log axis cannot show."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["panel", "series", "role", "group", "x", "y", "error", "z"])
    for index, panel in enumerate(_panels(figure)):
        writer.writerows([ascii_lowercase[index], *row] for row in _rows(panel))
    return text.getvalue()


def _panels(figure: Panel | Sequence[Panel]) -> Sequence[Panel]:
    return figure if isinstance(figure, Sequence) else [figure]


def _rows(panel: Panel) -> Iterator[list[object]]:
    if isinstance(panel, Board):
        for label, sites in (("path", panel.path), ("corrupted", panel.corrupted)):
            yield from ([label, "run", 0, x, y, "", ""] for x, y in sites.tolist())
        return
    for series in panel.series if isinstance(panel, Figure) else ():
        missing = np.full(len(series.x), np.nan)
        extras = [missing if each is None else each for each in (series.error, series.z)]
        for point in np.column_stack([series.x, series.y, *extras]).tolist():
            if math.isfinite(point[0]) and math.isfinite(point[1]):
                cells = [f"{value:.12g}" if math.isfinite(value) else "" for value in point]
                yield [series.label, series.role.name.lower(), series.group, *cells]


def _draw_plot(axes: Axes, figure: Figure) -> None:
    drawable = figure.drawable()
    if not drawable:
        note = textwrap.fill(figure.note or "There is nothing to draw.", 50)
        axes.text(0.5, 0.5, note, ha="center", va="center", color=GREY, transform=axes.transAxes)
        axes.set(xticks=[], yticks=[], xlabel=figure.x.label, ylabel=figure.y.label)
        return
    axes.set(xlabel=figure.x.label, xscale="log" if figure.x.log else "linear")
    axes.set(ylabel=figure.y.label, yscale="log" if figure.y.log else "linear")
    guides = list(dict.fromkeys(s.label for s in drawable if s.role is Role.GUIDE and s.label))
    legend: dict[str, Line2D] = {}
    for series in drawable:
        line = _draw_series(axes, series, guides)
        key = Line2D([], [])
        key.update_from(line)
        if series.label in legend and legend[series.label].get_color() != line.get_color():
            key.set(color=INK, markeredgecolor=INK)  # it stands for several groups
        if series.label:
            legend[series.label] = key
    axes.set_xlim(figure.x.limits)
    axes.set_ylim(figure.y.limits or _height(figure, drawable))
    for scale, axis in ((axes.xaxis, figure.x), (axes.yaxis, figure.y)):
        if axis.log:
            _label_decades(scale)
    if legend:
        labels = sorted(legend, key=lambda label: legend[label].get_linestyle() != "None")
        axes.legend([legend[label] for label in labels], labels)
    if figure.note:
        note, under_label = textwrap.fill(figure.note, 72), ("axes fraction", axes.xaxis.label)
        text = axes.annotate(note, (0, 0), (0, -5), under_label, "offset points")
        text.set(verticalalignment="top", fontsize=7.5, color=GREY)


def _draw_series(axes: Axes, series: Series, guides: list[str]) -> Line2D:
    colour = COLOURS[series.group % len(COLOURS)]
    (line,) = axes.plot(series.x, series.y, color=colour, linewidth=1.0)
    if series.role is Role.SIMULATED:
        marker = MARKERS[series.group % len(MARKERS)]
        line.set(linestyle="none", marker=marker, markersize=3.4 if marker in "sD" else 4)
        line.set(markerfacecolor="none", markeredgewidth=0.8, zorder=4 - series.group / 100)
        if series.error is not None:
            axes.vlines(
                series.x, series.y - series.error, series.y + series.error, colour, lw=0.7, zorder=3
            )
    elif series.role is Role.CONTINUUM:
        line.set(dashes=(4, 2), zorder=2.1)
    elif series.role is Role.PREVIOUS:
        line.set(color=GREY, alpha=0.45, zorder=1.9)
    elif series.role is Role.RUN:
        line.set(color=GREY, linewidth=0.7)
    elif series.role is Role.GUIDE and series.label:
        line.set(color=INK, dashes=GUIDE_DASHES[guides.index(series.label) % len(GUIDE_DASHES)])
    elif series.role is Role.GUIDE:
        line.set(alpha=0.35, linewidth=0.7)
    if len(series.x) == 1 and series.role is not Role.SIMULATED:
        line.set(marker="_", markersize=10)  # a line through one point would not show
    return line


def _height(figure: Figure, drawable: Sequence[Series]) -> tuple[float, float] | None:
    """A log axis ends near the measured points: a theory's tail or an error bar may never end."""
    measured = [series.y for series in drawable if series.role is Role.SIMULATED]
    if not (figure.y.log and measured):
        return None
    points = np.log10(np.concatenate(measured))
    everything = np.log10(np.concatenate([series.y for series in drawable]))
    low, high = max(everything.min(), points.min() - 1), min(everything.max(), points.max() + 1)
    margin = 0.05 * (high - low) or 0.5
    return 10 ** (low - margin), 10 ** (high + margin)


def _label_decades(scale: Scale) -> None:
    """Plain-text ticks, with some between the powers of ten where those are few."""
    low, high = np.log10(scale.get_view_interval())
    scale.set_minor_formatter(NullFormatter())
    if high - low < 2:
        scale.set_major_locator(LogLocator(subs=(1, 2, 5)))
        scale.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    else:
        scale.set_major_formatter(
            FuncFormatter(lambda value, _: power_of_ten(round(math.log10(value)), always=True))
        )


def _draw_board(axes: Axes, board: Board) -> None:
    (left, right), (bottom, top) = board.columns, board.rows
    x, y = np.mgrid[left : right + 1, bottom : top + 1].reshape(2, -1)
    side = min(30, 165 / (top - bottom + 1), 250 / (right - left + 1))  # of a bit, in points
    corrupted = set(map(tuple, board.corrupted.tolist()))
    restored = np.array(sorted(set(map(tuple, board.path[:-1].tolist())) - corrupted))
    keys: list[Artist] = []
    for label, sites, colour in (
        ("clean", np.column_stack([x, y]), "#ececec"),
        ("corrupted", board.corrupted, COLOURS[1]),
        ("restored", restored, RESTORED),
    ):
        axes.plot(*sites.reshape(-1, 2).T, "s", color=colour, markersize=side, markeredgewidth=0)
        keys.append(Line2D([], [], ls="none", marker="s", ms=8, color=colour, label=label))
    # The path drifts a little with time, so that a step walked twice shows twice.
    drawn = board.path + np.linspace(-0.32, 0.22, len(board.path))[:, None] * (len(board.path) > 1)
    axes.plot(*drawn.T, color=INK, linewidth=0.9)
    keys += axes.plot(*drawn[-1], "o", color=INK, markersize=7, label="agent")
    axes.set(xlim=(left - 0.6, right + 0.6), ylim=(bottom - 0.6, top + 0.6), aspect="equal")
    axes.set_axis_off()
    axes.legend(handles=keys, ncols=4, handlelength=1, loc="upper center", bbox_to_anchor=(0.5, 0))


def _draw_picture(axes: Axes, picture: Picture) -> None:
    assert picture.x.limits and picture.y.limits
    (left, right), (top, bottom) = picture.x.limits, picture.y.limits
    colours = matplotlib.colormaps["inferno"] if picture.scale else ListedColormap([COLOURS[1]])
    is_wide = abs(right - left) > 4 * abs(top - bottom) or picture.y.label.startswith("time")
    image = axes.imshow(
        picture.shades,
        colours.with_extremes(under=RESTORED, bad="white"),
        aspect="auto" if is_wide else "equal",
        interpolation="nearest",
        extent=(left, right, bottom, top),
        vmin=0,
        vmax=1,
    )
    axes.set(xlabel=picture.x.label, ylabel=picture.y.label)
    axes.set_title(textwrap.fill(picture.title, 60), fontsize=12)
    bits = {"restored": RESTORED} if picture.marks else {}
    if picture.scale:
        name, ticks = picture.scale
        axes.figure.colorbar(image, label=name).set_ticks([*ticks], labels=[*ticks.values()])
    else:
        bits = {"corrupted": COLOURS[1], **bits}
    keys = [Line2D([], [], ls="none", marker="s", color=c, label=name) for name, c in bits.items()]
    for name, places in picture.marks.items():
        marker = "o" if name == "agent" else "P"
        keys += axes.plot(
            *places.T, marker, color=INK, mec="white", ms=8, label=name, clip_on=False
        )
    if keys:
        axes.figure.legend(handles=keys, ncols=4, loc="outside lower center", fontsize=10)
