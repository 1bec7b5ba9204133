"""Read each plot back from its cells, as a viewer would: by the ticks, and by colour."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from rich.console import Console

from batui.figures.description import Axis, Figure, Role, Series
from batui.figures.drawing import terminal
from batui.figures.drawing.dots import thinned
from batui.figures.drawing.look import Look
from batui.figures.drawing.scale import fit
from batui.figures.plots import in_time
from sim import Model, Run
from tests.batui.test_figures import figures

LOOK = Look(exact="white", muted="default")
BRAILLE = ((0, 3), (0, 2), (0, 1), (1, 3), (1, 2), (1, 1), (0, 0), (1, 0))  # each bit's x and y
BLOCKS = {"▂": {0}, "▄": {0, 1}, "▆": {0, 1, 2}, "█": {0, 1, 2, 3}, "■": {1, 2}, "▀": {2, 3}}
BLOCKS["━"] = {2}
ONE_DOT = 1 + 1e-6


def number(label):
    label = label.replace("10⁻", "1e-").translate(str.maketrans({"k": "e3", "M": "e6"}))
    label = re.sub("10(?=[⁰¹²³⁴⁵⁶⁷⁸⁹])", "1e", label)
    return float(label.translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")))


class Ruler:
    """From values to dots, by two ticks: powers of ten, if it can. Every other tick must agree."""

    def __init__(self, ticks, log):
        self.dots, self.values = np.array(sorted(ticks)).T
        self.log = log and self.values[0] > 0 and self.values[-1] > 3 * self.values[0]
        decades = np.flatnonzero([f"{value:e}".startswith("1.0") for value in self.values])
        self.ends = decades[[0, -1]] if self.log and len(decades) > 1 else [0, -1]
        assert np.abs(self(self.values) - self.dots).max() <= ONE_DOT
        if not self.log:
            assert np.ptp(np.diff(self.dots)) == 0

    def __call__(self, values):
        scale = (lambda v: np.log10(np.maximum(v, 1e-300))) if self.log else np.asarray
        low, high = scale(self.values[self.ends])
        first, last = self.dots[self.ends]
        return first + (scale(values) - low) / (high - low) * (last - first)

    def brackets(self, values):
        dots = self(values)
        return np.all((dots >= self.dots[0] - ONE_DOT) & (dots <= self.dots[-1] + ONE_DOT))


def read(figure, lines):
    """For the plot and its differences: both rulers, and the dots by colour and solidity."""
    console, plain = Console(), [line.plain for line in lines]
    left = plain[-2].index("└") + 1
    marks = [2 * (at - left) + 1 for at, letter in enumerate(plain[-2]) if letter == "┬"]
    across = Ruler(zip(marks, map(number, plain[-1].split()), strict=True), figure.x.log)
    tops = [n for n, line in enumerate(plain) if line.startswith("↑")]
    axes = [n for n, line in enumerate(plain) if "└" in line]
    for top, axis in zip(tops, axes, strict=True):
        ticks, dots = [], defaultdict(set)
        for row in range(axis - top - 1):
            line = lines[axis - 1 - row]
            if line.plain[left - 1] == "┤":
                ticks.append((4 * row + 2, number(line.plain[: left - 1].strip())))
            for column, letter in enumerate(line.plain[left:]):
                if letter != " ":
                    style = line.get_style_at_offset(console, left + column)
                    if letter in BLOCKS:
                        heights = {0, 1, 2, 3} - BLOCKS[letter] if style.reverse else BLOCKS[letter]
                        own = [(x, y) for x in (0, 1) for y in heights]
                    else:
                        own = [dot for n, dot in enumerate(BRAILLE) if (ord(letter) >> n) & 1]
                    key = style.color.name, letter in BLOCKS
                    dots[key] |= {(2 * column + x, 4 * row + y) for x, y in own}
        yield across, Ruler(ticks, figure.y.log and top == 0), 4 * (axis - top - 1), dots


def check_points(series, across, up, height, dots):
    """Each solid mark is a point of the series: its square, or its box of one error each way."""
    colour = LOOK.groups[series.group % len(LOOK.groups)]
    error, found = np.nan_to_num(series.error), 0
    low, middle, high = (up(series.y + way * error) for way in (-1, 0, 1))
    for column in {x // 2 for x, _ in dots[colour, True]}:
        solid, bar = ([y for x, y in dots[colour, s] if x // 2 == column] for s in (True, False))
        bottom, top = min(solid), max(solid) + 1
        fits = np.abs(across(series.x) - (2 * column + 1)) <= ONE_DOT
        is_square = bar or top - bottom <= 2
        if is_square:
            fits &= np.abs(middle.clip(0) - (bottom + top) / 2) <= ONE_DOT
        # The end of a dotted bar shows unless it is in the cell of the square.
        if not is_square or (bar and min(bar) < bottom):
            fits &= np.abs(low.clip(0, height) - min(solid + bar)) <= ONE_DOT
        if not is_square or (bar and max(bar) >= top):
            fits &= np.abs(high.clip(0, height) - max(solid + bar) - 1) <= ONE_DOT
        assert fits.any()
        found += 1
    return found


def check_bars(series, across, up, dots):
    """Each solid column is as high as a bar that stands there."""
    solid = dots[LOOK.groups[series.group], True]
    left, right = (across(series.x + way * series.width / 2) for way in (-1, 1))
    for column in {x // 2 for x, _ in solid}:
        top = max(y for x, y in solid if x // 2 == column) + 1
        is_there = (left - ONE_DOT <= 2 * column + 1) & (2 * column + 1 <= right + ONE_DOT)
        assert (is_there & (np.abs(up(series.y) - top) <= ONE_DOT)).any()
    return len(solid)


def check_curves(curves, across, up, dots):
    """Each dot lies on one of the curves, which join their values with straight lines."""
    share = np.linspace(0, 1, 200)[:, None]
    paths = [np.array([across(each.x), up(each.y).clip(-1e4, 1e4)]) for each in curves]
    fine = np.hstack([
        *paths,
        *(np.array([(v[:-1] + share * np.diff(v)).ravel() for v in path]) for path in paths),
    ])  # fmt: skip
    for dot in dots:
        assert np.abs(fine - (np.array(dot) + 0.5)[:, None]).max(axis=0).min() <= ONE_DOT


def check(figure, size):
    lines = terminal.plot(figure, *size, LOOK, differences=True)
    panels = list(read(figure, lines))
    for shown, (across, up, height, dots) in zip(
        (figure, figure.differences()), panels, strict=False
    ):
        measured = [each for each in shown.series if each.role is Role.SIMULATED]
        assert sum(
            check_bars(each, across, up, dots)
            if each.width
            else check_points(each, across, up, height, dots)
            for each in measured
        )
        exact = [each for each in shown.drawable() if each.role is Role.EXACT]
        assert all(up.brackets(each.y) for each in exact)
        assert all(across.brackets(each.x) for each in figure.drawable())
        if exact:
            check_curves(exact, across, up, dots[LOOK.exact, False])
            widest = max(np.ptp(across(each.x)) for each in exact)
            assert len({x // 2 for x, _ in dots[LOOK.exact, False]}) >= widest / 2 / 5
    return [height // 4 for _, _, height, _ in panels]


@cache
def catalogue(runs, dim):
    found = figures(runs, dim=dim, steps=300, observe="all", snapshots=[10, 300])
    run = Run(Model(dim=dim), seed=1, steps=300)
    run.seek(300)
    return found | {"run": in_time.with_run(found["corrupted"], run.corrupted_history)}


@pytest.mark.parametrize(("runs", "size"), [(30, (58, 23)), (100_000, (58, 23)), (1_000, (43, 10))])
@pytest.mark.parametrize("dim", [1, 2])
def test_every_point_and_tick_of_every_plot_is_within_a_dot_of_its_value(runs, size, dim):
    assert len(catalogue(runs, dim)) >= 11
    for name, figure in catalogue(runs, dim).items():
        if any(each.role is Role.SIMULATED for each in figure.drawable()):
            try:
                rows = check(figure, size)
            except AssertionError as error:
                raise AssertionError(name) from error
            assert size[1] < 23 or (rows[0] >= 12 and len(rows) == 1 + figure.has_exact())


def test_the_reading_notices_points_that_are_two_dots_off():
    figure = catalogue(100_000, 2)["origin"]
    across, up, height, dots = next(read(figure, terminal.plot(figure, 58, 23, LOOK)))
    points = next(each for each in figure.series if each.role is Role.SIMULATED)
    with pytest.raises(AssertionError):
        two_dots = 2 / (up(1) - up(0))
        check_points(replace(points, y=points.y + two_dots), across, up, height, dots)


def test_the_differences_rescale_until_the_continuum_is_seen_to_miss():
    def reach(runs):
        lines = terminal.plot(catalogue(runs, 2)["corrupted"], 58, 23, LOOK, differences=True)
        *_, (_, up, _, _) = read(catalogue(runs, 2)["corrupted"], lines)
        return up.values[-1], any("continuum off scale" in line.plain for line in lines)

    (rough, _), (fine, is_missed) = reach(30), reach(100_000)
    assert rough > 20 * fine and is_missed


@pytest.mark.parametrize("columns", range(30, 35))
def test_a_lone_curve_is_drawn_to_both_of_its_ends(columns):
    x = np.arange(20.0)
    figure = Figure("", Axis("x"), Axis("y"), (Series("", Role.SIMULATED, x, x),))
    [kept] = thinned(figure, fit(0, 19, False, columns, 7), apart=0.1).series
    assert kept.x[[0, -1]].tolist() == [0, 19] and len(kept.x) < len(x)
