"""What is painted in real pixels, and the path and the mixed colours that cells have too."""

import random
from functools import partial

import numpy as np
import pytest
from rich.cells import cell_len
from textual.color import Color
from textual.geometry import Offset, Size

from batui.live.drawing.grain import HALVES, PICTURE_CELL, Grain
from batui.live.drawing.stamps import glyph_shape
from batui.live.instrument import Instrument
from batui.live.lattice.message import Message
from batui.live.lattice.painter import Painter
from batui.live.lattice.picture import PictureMaker
from batui.live.lattice.tape import TAPE_ROWS
from batui.live.mean import painter as mean_painter
from batui.live.mean.picture import HeatMap
from batui.live.palette import PARTS, Tone, palette
from batui.live.setup import Setup
from batui.live.views.memory import MemoryView
from batui.live.views.run import RunView
from batui.live.views.word import WordView
from sim import Model, Run
from sim.internal import Raster, Ruler, past_of_line, run_at
from tests.batui.live.test_lattice import pixels_of, twin_at
from tests.batui.live.test_mean import mean_of

GRAIN = Grain(10, 20, is_real=True)
MARKS = [Tone.AGENT, Tone.TRAIL, Tone.TEXT, Tone.PAPER, Tone.FAINT]  # and the inks of digits


def painted(model, t, message=None, grain=GRAIN):
    run, painter = Run(model, seed=1, steps=max(t, 1)), Painter()
    run.seek(t)
    canvas = painter.paint(run, message and Message(message, model), 58, 31, False, grain)
    return run, painter, canvas


def square_of(site, frame, canvas):
    top, left = frame.pixel_of(*site)
    return canvas.pixels[top : top + frame.bin_height, left : left + frame.bin_width]


@pytest.mark.parametrize(
    ("model", "t"),
    [
        (Model(dim=1), 3_000),
        (Model(dim=1, size=40, agents=2), 300),
        (Model(), 25),
        (Model(), 5_000),
        (Model(width=5), 800),
        (Model(size=20, q=0.5), 500),
    ],
    ids=str,
)
def test_each_bit_is_a_sharp_rectangle_of_its_colour(model, t):
    (_, painter, canvas), twin = painted(model, t), twin_at(model, t)
    frame, hidden = painter.frame, 0
    assert frame.across.span == frame.down.span == 1
    for site in twin.corrupted | {site for site, visits in twin.visits.items() if visits}:
        place = [
            (x + ring // 2) % ring - ring // 2 if ring else x
            for x, ring in zip(site, model.rings, strict=True)
        ]
        square = square_of([*place, 0][:2], frame, canvas)
        assert square.shape == (frame.bin_height, frame.bin_width)
        tones = {*square.ravel().tolist()} - {*MARKS}
        if site in twin.corrupted:
            assert tones <= {Tone.CORRUPTED}
            hidden += not tones
        else:
            assert tones <= {Tone.RESTORED, Tone.SHADOW}
    assert hidden <= 6 < len(twin.corrupted)  # under the rings and the frame


def test_close_up_each_bit_shows_its_digit_and_a_message_its_own():
    _, painter, canvas = painted(Model(dim=1, start="clean"), 0, "Hi")
    frame, digits = painter.frame, ""
    for x in range(-7, 7):
        inked = square_of((x, 0), frame, canvas) == Tone.TEXT
        digits += "".join(d for d in "01" if np.array_equal(inked, glyph_shape(d, *inked.shape)))
    assert digits == "0100100001101001"[1:-1]
    assert glyph_shape("0", 12, 12).sum() > glyph_shape("1", 12, 12).sum() > 4


@pytest.mark.parametrize("theme", ["dark", "light"])
@pytest.mark.parametrize(
    ("model", "across", "down"),
    [
        (Model(dim=1), Ruler(-150, 100, 3), Ruler(0, 1)),
        (Model(), Ruler(-100, 40, 5), Ruler(-100, 40, 5)),
        (Model(size=22), Ruler(-12, 6, 4, 22), Ruler(-12, 6, 4, 22)),
    ],
    ids=["line", "plane", "torus"],
)
def test_a_pixel_of_several_bits_has_the_mean_of_their_colours(theme, model, across, down):
    run = Run(model, seed=1, steps=4_000)
    run.seek(4_000)
    colours = np.array([Color.parse(each).rgb for each in palette(theme).colours])
    mixed = colours[PictureMaker(run, across, down).present().tones]
    fine = [Ruler(r.first, r.count * r.span, 1, r.ring) for r in (across, down)]
    single = colours[PictureMaker(run, *fine).present().tones].astype(float)
    single[:, [not across.is_site(x) for x in range(across.first, across.end)]] = np.nan
    single[[not down.is_site(y) for y in range(down.first, down.end)]] = np.nan
    means = np.nanmean(single.reshape(down.count, down.span, across.count, -1, 3), axis=(1, 3))
    assert np.abs(mixed - means).max() <= 255 / PARTS and len(np.unique(mixed[..., 0])) > 3


@pytest.mark.parametrize(
    "model",
    [
        Model(dim=1, q=0.3, p=0.8),
        Model(dim=1, agents=3, start="clean", repair=0.2),
        Model(dim=1, size=29, code="3/1", interleave=4, scrub=6),
    ],
    ids=str,
)
def test_the_past_of_a_line_is_the_run_at_each_time_in_any_order(model, monkeypatch):
    monkeypatch.setattr("sim._one_run.past.TURNS_AT_ONCE", 50)
    run, dice = Run(model, seed=1, steps=400), random.Random(1)
    across = Ruler(-9, 7, 2, model.size)
    past = past_of_line(run, across)
    for latest in 30, 35, 400, 90, 0, 250:
        times = dice.choices(range(latest // 2, latest + 1), k=12)
        counts = past.count(times, keep=[latest])
        for row, t in enumerate(times):
            then = run_at(run, t)
            expected = Raster(across, Ruler(0, 1)).count(then.sites, then.flips)
            assert counts.corrupted[row].tolist() == expected.corrupted[0].tolist()
            assert counts.touched[row].tolist() == expected.touched[0].tolist()


@pytest.mark.parametrize("t", [20, 400, 10_000])
@pytest.mark.parametrize("grain", [GRAIN, HALVES], ids=["pixels", "cells"])
def test_the_path_is_unbroken_and_no_label_covers_the_past(grain, t):
    run, painter, canvas = painted(Model(dim=1), t, grain=grain)
    frame, x = painter.frame, run.sites[run.path[:, 0], 0].tolist()
    pixels = canvas.pixels if grain.is_real else pixels_of(canvas)
    path = pixels[TAPE_ROWS * grain.down :] == Tone.TRAIL
    widened = path | np.roll(path, 1, axis=1) | np.roll(path, -1, axis=1)
    assert (path[1:] & widened[:-1]).any(axis=1).all()
    under_picture = canvas.glyphs[TAPE_ROWS:, frame.left // grain.across :]
    assert {*map(chr, under_picture.ravel())} <= {PICTURE_CELL, *" ▀▄"}
    if grain.is_real:  # Every step is on it, and it goes nowhere else.
        times = np.array(painter.times)
        for step in range(times[0] + 1):
            rows = times == times[times >= step].min()
            assert path[rows, frame.middle_of(x[step], 0)[1]].any()
        columns = np.flatnonzero(path.any(axis=0))
        assert frame.pixel_of(min(x), 0)[1] <= columns[0]
        assert columns[-1] < frame.pixel_of(max(x) + 1, 0)[1]


def test_on_a_ring_the_path_goes_round_and_not_across():
    run, painter, canvas = painted(Model(dim=1, size=12), 300)
    assert {6, 5} <= {*run.sites[:, 0].tolist()}
    path = canvas.pixels[TAPE_ROWS * GRAIN.down :] == Tone.TRAIL
    assert path.sum(axis=1).min() > 0 and path.sum(axis=1).max() < 2 * painter.frame.bin_width


@pytest.mark.parametrize("model", [Model(), Model(size=7), Model(dim=1)], ids=str)
def test_in_the_mean_every_site_has_as_many_pixels_as_any_other(model):
    heat = HeatMap.of(mean_of(model, runs=200), *mean_painter.room(model, 58, 31, GRAIN))
    sites = np.rint((heat.x[:-1] + heat.x[1:]) / 2).astype(int)
    _, first_pixels, widths = np.unique(sites, return_index=True, return_counts=True)
    assert len({*widths[1:-1].tolist()}) == 1 and widths[1] > 1
    assert np.array_equal(heat.chances, heat.chances[:, first_pixels.repeat(widths)])
    canvas, (top, left) = mean_painter.paint(heat, 58, 31, GRAIN)
    rows, columns = heat.chances.shape
    assert (canvas.pixels[top : top + rows, left : left + columns] >= Tone.HEAT).all()


MEMORIES = [
    {"size": 96, "width": 48, "code": "12/1", "interleave": 8},
    {"dim": 1, "size": 29, "code": "3/1", "interleave": 4, "scrub": 6},
    {"dim": 1, "size": 10**9, "code": "rs", "agents": 2},
    {"dim": 1, "size": 1, "code": "1/0"},
    {"size": 2, "width": 1, "code": "2/1", "p": 0},
    {"dim": 6, "size": 3, "code": "secded", "interleave": 2, "scrub": 1},
]
LATTICES = [{"dim": 1}, {"dim": 1, "size": 2}, {"dim": 2}, {"width": 1}, {"size": 700}, {"dim": 4}]


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        *((RunView, values) for values in LATTICES),
        *((kind, values) for kind in (WordView, MemoryView) for values in MEMORIES),
    ],
    ids=lambda each: getattr(each, "__name__", str(each)),
)
def test_no_room_grain_pointer_or_key_breaks_a_view(kind, values):
    dice, view, colours = random.Random(1), kind(), palette("dark")
    instrument = Instrument(Setup.of(seed=1, steps=200, **values), message="añ")
    for _ in range(30):
        instrument.player.seek(dice.randrange(201))
        size = Size(dice.choice([1, 2, 9, 38, 61]), dice.choice([1, 2, 6, 13, 24]))
        grain = dice.choice([HALVES, GRAIN, Grain(3, 3, True), Grain(7, 15, True)])
        pointer = Offset(dice.randrange(-1, size.width), dice.randrange(-1, size.height))
        view.prepare(instrument)
        canvas = view.paint(instrument, size, colours, grain)
        assert all(cell_len(strip.text) == size.width for strip in canvas.strips(colours))
        if (canvas.glyphs == ord(PICTURE_CELL)).any():
            assert canvas.pixels.shape == (size.height * grain.down, size.width * grain.across)
        assert view.title(instrument, colours, 40) and view.legend(instrument, colours, 40)
        zoom = partial(view.zoom, dice.choice([-3, -1, 1, 4]), dice.choice([None, pointer]))
        mouse = partial(view.drag, pointer), partial(view.point, pointer)
        dice.choice([zoom, zoom, partial(view.pan, 9, -1), view.fit, *mouse])()


def test_the_mouse_and_the_keys_point_at_the_site_that_is_framed():
    instrument, view = Instrument(Setup.of(seed=1, steps=900)), RunView()
    instrument.player.seek(900)
    twin = twin_at(Model(), 900)
    for move in partial(view.point, Offset(30, 15)), partial(view.pan, 1, 2):
        view.prepare(instrument)
        view.paint(instrument, Size(58, 31), palette("dark"), GRAIN)
        move()
        canvas = view.paint(instrument, Size(58, 31), palette("dark"), GRAIN)
        frame = view.painter.frame
        row, column = np.argwhere(canvas.pixels == Tone.SCRUBBED).mean(axis=0).astype(int).tolist()
        site = (
            frame.across.first + (column - frame.left) // frame.bin_width,
            frame.down.first + row // frame.bin_height,
        )
        words = "".join(map(chr, canvas.glyphs[-1]))
        assert f"{site}: " in words and f" {twin.visits[site]} visit" in words
