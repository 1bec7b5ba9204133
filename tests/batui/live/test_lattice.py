"""The picture shows the run's true state."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.color import Color, ColorSystem
from textual import events
from textual.color import Color as Shade

from batui.live.lattice.message import Fate, Message
from batui.live.lattice.painter import Painter
from batui.live.lattice.picture import bounds
from batui.live.palette import Tone, palette
from sim import InputError, Model, Run
from tests.batui.live.driver import live, on_screen
from tests.batui.test_reading_plots import BRAILLE
from tests.sim.twin import Twin


def twin_at(model, t):
    twin = Twin(model, 1, 0)
    for _ in range(t):
        twin.step()
    return twin


def painted(model, t, size=(60, 32), message=None, painter=None):
    run, painter = Run(model, seed=1, steps=max(t, 1)), painter or Painter()
    run.seek(t)
    return run, painter, painter.paint(run, message and Message(message, model), *size)


def pixels_of(canvas):
    upper = np.where(canvas.glyphs == ord("▀"), canvas.ink, canvas.paper)
    lower = np.where(canvas.glyphs == ord("▄"), canvas.ink, canvas.paper)
    return np.stack([upper, lower], axis=1).reshape(-1, canvas.width)


@pytest.mark.parametrize(
    ("model", "t"),
    [(Model(dim=1), 30), (Model(), 12), (Model(), 60), (Model(width=5), 60)],
    ids=str,
)
def test_each_digit_and_its_colour_are_the_bit_of_that_site(model, t):
    (_, painter, canvas), twin = painted(model, t), twin_at(model, t)
    digits = np.argwhere(np.isin(canvas.glyphs[: 4 if model.dim == 1 else None], [48, 49]))
    ones = set()
    for row, column in digits:
        x, y = painter.frame.place_at(row, column)
        site = (x, y % model.width if model.width else y)[: model.dim]
        corrupted = site in twin.corrupted
        assert chr(canvas.glyphs[row, column]) == ("1" if corrupted else "0")
        paper = canvas.paper[row, column - 1]  # A mark may colour the digit's own character.
        if paper != Tone.AGENT:
            assert (paper == Tone.CORRUPTED) == corrupted
            assert (paper == Tone.RESTORED) == (twin.visits[site] > 0 and not corrupted)
        assert chr(canvas.glyphs[row, column - 1]) in " (▐"  # and none looks like a sign
        ones |= {site} if corrupted else set()
    assert ones == twin.corrupted != set()
    marked = np.argwhere((canvas.paper == Tone.AGENT) | (canvas.glyphs == ord("▼")))
    [(x, _)] = {painter.frame.place_at(*each) for each in marked}
    assert x == twin.positions[0][0]


def test_each_dot_is_one_corrupted_bit():
    (run, painter, canvas), twin = painted(Model(), 3_000), twin_at(Model(), 3_000)
    assert painter.dotted and not painter.hidden
    left, top, dots = painter.frame.across.first, painter.frame.down.first, set()
    for row, column in np.argwhere(canvas.glyphs >> 8 == 0x28):
        for bit, (x, y) in enumerate(BRAILLE):
            if (canvas.glyphs[row, column] >> bit) & 1:
                dots.add((left + 2 * column + x, top + 4 * row + 3 - y))
    marked = np.isin(canvas.glyphs, [*map(ord, "●•·+")])
    assert dots == {
        site for site in twin.corrupted if not marked[painter.frame.character_of(*site)]
    }
    assert not (painter.paint(run, None, 60, 32, False).glyphs >> 8 == 0x28).any()


def test_a_space_shows_every_corrupted_bit_along_z_and_the_nearer_ones_stronger():
    model = Model(dim=3)
    (_, painter, canvas), twin = painted(model, 60), twin_at(model, 60)
    tones = {}
    for row, column in np.argwhere((canvas.glyphs >= ord("0")) & (canvas.glyphs <= ord("9"))):
        depths = [
            z for *site, z in twin.corrupted if tuple(site) == painter.frame.place_at(row, column)
        ]
        assert chr(canvas.glyphs[row, column]) == str(len(depths))
        if depths and canvas.paper[row, column] != Tone.AGENT:
            paper = canvas.paper[row, column - 1]
            assert tones.setdefault(max(depths), paper) == paper
    assert len(tones) > 3 and (np.diff([int(tones[z]) for z in sorted(tones)]) > 0).all()


@pytest.mark.parametrize("t", [15, 54, 55, 1_000, 2_049, 4_000])
def test_the_space_time_diagram_fills_its_panel(t):
    _, painter, _ = painted(Model(dim=1), t)
    assert len(painter.times) == 2 * (32 - 5)
    assert painter.times[0] >= 0.97 * t and painter.times[-1] <= t / 54
    assert np.abs(painter.times - np.linspace(t, 0, 54)).max() <= max(1, 1.5 * t / 54)


def test_the_space_time_diagram_is_the_past_with_the_present_on_top():
    model = Model(dim=1)
    _, painter, canvas = painted(model, 300, (100, 32))
    for row, t in list(enumerate(painter.times))[2:12]:
        twin, line = twin_at(model, t), pixels_of(canvas)[10 + row]
        sites = {
            (painter.frame.place_at(0, int(at))[0],)
            for at in np.flatnonzero(line == Tone.CORRUPTED)
        }
        marked = {
            (painter.frame.place_at(0, int(at))[0],) for at in np.flatnonzero(line == Tone.TRAIL)
        }
        assert sites - marked == twin.corrupted - marked and twin.positions[0] in marked


@pytest.mark.parametrize("model", [Model(dim=1), Model(), Model(width=40), Model(dim=3)], ids=str)
def test_the_view_fits_the_damage_forwards_and_back_and_never_goes_stale(model):
    run, painter = Run(model, seed=1, steps=200_000), Painter()
    for t in (0, 10, 1_000, 1_001, 200_000, 5_000, 10):
        run.seek(t)
        canvas, frame = painter.paint(run, None, 50, 20), painter.frame
        left, right, top, bottom = bounds(run)
        if painter.dotted and model == Model():  # the outskirts may be cut, and are then counted
            x, y = run.sites[run.spins < 0].T
            seen = np.isin(frame.across.bin_at(x), range(50)) & np.isin(
                frame.down.bin_at(y), range(40)
            )
            assert painter.hidden == (~seen).sum()
        else:
            assert 0 <= frame.across.bin_at(left) <= frame.across.bin_at(right) < frame.across.count
            assert 0 <= frame.down.bin_at(top) <= frame.down.bin_at(bottom) < frame.down.count
        fresh = Painter()
        fresh.viewport = painter.viewport
        assert np.array_equal(pixels_of(fresh.paint(run, None, 50, 20)), pixels_of(canvas))
    assert frame.has_digits


def test_lines_keep_every_cell_though_they_merge_segments():
    _, _, canvas = painted(Model(), 3_000)
    colours = palette("dark")
    for row, strip in enumerate(canvas.strips(colours)):
        cells = [(letter, segment.style) for segment in strip for letter in segment.text]
        for column, (letter, style) in enumerate(cells):
            assert ord(letter) == canvas.glyphs[row, column]
            assert style.bgcolor.name == colours.colours[canvas.paper[row, column]]
            assert letter == " " or style.color.name == colours.colours[canvas.ink[row, column]]


@pytest.mark.parametrize("theme", ["dark", "light"])
@pytest.mark.parametrize(
    "system", [ColorSystem.TRUECOLOR, ColorSystem.EIGHT_BIT, ColorSystem.STANDARD]
)
def test_the_states_differ_in_brightness_on_any_terminal(theme, system):
    colours = palette(theme, sixteen=system is ColorSystem.STANDARD)
    brightness = [
        Shade(*Color.parse(colours[tone]).downgrade(system).get_truecolor()).brightness
        for tone in (Tone.PAPER, Tone.RESTORED, Tone.CORRUPTED)
    ]
    steps = [(b - a) * (1 if theme == "dark" else -1) for a, b in pairwise(brightness)]
    assert min(steps) > 0.15


@on_screen
async def test_keys_and_the_mouse_pan_zoom_and_inspect():
    async with live(dim=2) as screen:
        lattice, view, twin = (
            screen.dashboard.lattice,
            screen.dashboard.lattice.viewport,
            twin_at(Model(), 9),
        )
        await screen.press(*"." * 9)
        site = max(twin.visits, key=twin.visits.get)
        row, column = lattice.view.painter.frame.character_of(*site)
        await screen.pilot.hover(lattice, (column + 1, row + 1))
        await screen.settle()
        state = "corrupted" if site in twin.corrupted else "restored"
        assert f"{site}: {state}, {twin.visits[site]} visit" in screen.text()

        x, y = view.x, view.y
        await screen.pilot.mouse_down(lattice, (30, 10))
        await screen.pilot.hover(lattice, (22, 14))
        await screen.pilot.mouse_up(lattice, (22, 14))
        assert (view.x, view.y) == (x + 2, y - 2)
        await screen.press("right", "right", "down", "end")
        assert (view.x, view.y, view.level) == (x + 4, y - 1, 0)
        assert "f fits" in screen.text()
        assert tells_of_a_site(screen.text())

        screen.app.post_message(events.MouseScrollDown(None, 5, 5, 0, 1, 0, False, False, False))
        await screen.press("o", "o", "i")
        assert view.level == 2
        await screen.press("f")
        assert view.level >= 3 and "f fits" not in screen.text()


def tells_of_a_site(text):
    return any(f"): {state}," in text for state in ("untouched", "restored", "corrupted"))


@on_screen
async def test_a_message_is_garbled_and_stays_text():
    async with live(dim=1, start="clean", seed=1) as screen:
        await screen.press("m")
        await screen.enter("[b]AB[/]")
        assert "now [b]AB[/]" in screen.text()
        await screen.press(".")  # the origin is the top bit of the fifth byte
        assert "was [b]AB[/]" in screen.text()
        assert "now [b]A□[/]" in screen.text()
        assert "1 garbled  0 healed" in screen.text()
        await screen.press("m")
        await screen.enter("")
        assert "your message" not in screen.text()


def test_a_letter_is_garbled_and_then_healed():
    message = Message("hi", Model(dim=1))
    flips = np.zeros((1, 16), int)
    flips[0, [7, 15]] = 1, 2
    assert [(each.now, each.fate) for each in message.read(flips)] == [
        ("i", Fate.GARBLED),
        ("i", Fate.HEALED),
    ]


def test_the_digits_under_a_message_are_its_bits():
    _, _, canvas = painted(Model(dim=1, start="clean"), 0, (71, 10), "Hi")
    assert "".join(map(chr, canvas.glyphs[2])).replace(" ", "") == "now0100100001101001"


@settings(max_examples=200)
@given(st.text(min_size=1, max_size=30), st.randoms(), st.sampled_from([Model(dim=1), Model()]))
def test_no_byte_reaches_the_terminal_as_a_control_code(text, random, model):
    message = Message(text, model)
    flips = np.array([random.random() < 0.2 for _ in range(message.bits.size)], int)
    letters = message.read(flips)
    assert len(letters) == len(text)
    assert "".join(each.now + each.written for each in letters).isprintable()


def test_a_message_that_is_too_long_is_refused():
    with pytest.raises(InputError, match="160 bytes of UTF-8, not 200"):
        Message("é" * 100, Model())
