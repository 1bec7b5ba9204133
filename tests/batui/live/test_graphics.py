"""The real app, on terminals that have real pixels, that answer late, and that never answer."""

import codecs
import contextlib
import os
import signal

import numpy as np
import psutil
import pytest
from textual.color import Color
from textual.geometry import Offset, Region

from batui.live.drawing.grain import PICTURE_CELL, Grain
from batui.live.graphics.abilities import Abilities, reason_for_cells
from batui.live.graphics.bitmap import Bitmap
from batui.live.graphics.cells import PictureCells
from batui.live.graphics.kitty import KittyEncoder
from batui.live.graphics.receipts import LOST_SECONDS, Receipts
from batui.live.graphics.sixel import SixelEncoder
from batui.live.palette import Tone, palette
from sim import Model
from tests.batui.emulator import CELL_HEIGHT, CELL_WIDTH, NOTHING, Emulator
from tests.batui.live.driver import Clock
from tests.batui.live.test_lattice import twin_at
from tests.batui.terminal import on_a_terminal

PROTOCOLS = ["kitty", "sixel"]
GRAIN = Grain(CELL_WIDTH, CELL_HEIGHT, is_real=True)
PLAIN = {
    "TMUX": "",
    "STY": "",
    "NO_COLOR": "",
    "COLUMNS": "",
    "LINES": "",
    "COLORTERM": "truecolor",
}
STEPS = 20  # of the run that `on_a_terminal` starts


class Screen:
    """An emulator on the far end of the app's terminal. It answers only while `answers`."""

    def __init__(self, terminal, protocol, answers):
        self.terminal, self.answers = terminal, answers
        self.emulator = Emulator(protocol)
        self.output = ""
        self._decode = codecs.getincrementaldecoder("utf-8")().decode

    def until(self, wanted):
        def has_come():
            text, self.terminal.output = self._decode(self.terminal.output), b""
            self.output += text
            self.emulator.feed(text)
            while self.answers and self.emulator.answers:
                os.write(self.terminal.master, self.emulator.answers.pop(0).encode())
            return wanted() if callable(wanted) else wanted in self.emulator.text

        self.terminal.until(has_come)

    def press(self, keys, then):
        os.write(self.terminal.master, keys.encode())
        self.until(then)

    def quit(self):
        self.press("q", lambda: "\x1b[?1049l" in self.output[-200:])
        assert self.terminal.exit_code() == 0 and not self.emulator.has_picture.any()

    def shows_run(self, t, theme="dark"):
        """Whether every bit of the twin has its place and its colour, in a square of its own."""
        twin, pixels = twin_at(Model(), t), self.emulator.pixels
        corrupted, restored = (
            np.abs(pixels - Color.parse(palette(theme)[tone]).rgb).max(axis=2) <= 2
            for tone in (Tone.CORRUPTED, Tone.RESTORED)
        )
        rows, columns = np.nonzero(corrupted | restored)
        if not len(rows):
            return False
        touched = np.array([site for site, visits in twin.visits.items() if visits])
        (left, top), (width, height) = touched.min(axis=0), np.ptp(touched, axis=0) + 1
        side = round((np.ptp(columns) + 1) / width)
        if round((np.ptp(rows) + 1) / height) != side:
            return False
        for y, x in np.ndindex(height, width):
            site = left + x, top + y
            row, column = rows.min() + side * y, columns.min() + side * x
            square = np.s_[row : row + side, column : column + side]
            seen = corrupted[square].mean() > 0.3, restored[square].mean() > 0.3
            is_corrupted = site in twin.corrupted
            if seen != (is_corrupted, twin.visits[site] > 0 and not is_corrupted):
                return False
        return True

    def text_is_uncovered(self):
        return not (self.emulator.has_picture & (self.emulator.letters != " ")).any()


@contextlib.contextmanager
def on_a_screen(protocol, *, answers=True, before="pass", options=(), **environment):
    with on_a_terminal(before, options, **PLAIN | environment) as terminal:
        screen = Screen(terminal, protocol, answers)
        screen.until("run 0")
        yield screen


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_each_bit_is_in_its_place_whatever_comes_over_the_picture(protocol):
    with on_a_screen(protocol) as screen:
        import termios

        emulator = screen.emulator
        screen.press("\x1b[F", lambda: "t = 20" in emulator.text and screen.shows_run(STEPS))
        whole = emulator.has_picture.sum()
        assert screen.text_is_uncovered() and whole > 400

        # Paused, it sends no picture, though a key changes the text.
        screen.until("done")
        pictures = emulator.pictures
        screen.press("d", "residuals")
        screen.press("d", lambda: "residuals" not in emulator.text)
        assert emulator.pictures == pictures and screen.shows_run(STEPS)

        screen.press("g", lambda: "Go to a time" in emulator.text and screen.text_is_uncovered())
        screen.until(lambda: emulator.pixels.max() < 130)  # It is dimmed, as the text is.
        assert 0 < emulator.has_picture.sum() < whole
        screen.press("12\r", lambda: "t = 12" in emulator.text and screen.shows_run(12))
        screen.until(lambda: emulator.has_picture.sum() == whole)
        screen.press("t", lambda: screen.shows_run(12, "light"))

        screen.press("\r", lambda: not emulator.has_picture.any())  # A plot fills the screen.
        screen.press("\r", lambda: screen.shows_run(12, "light"))
        screen.press("G", lambda: not emulator.has_picture.any() and "▀" in emulator.text)
        screen.press("G", lambda: screen.shows_run(12, "light") and "▀" not in emulator.text)

        emulator.resize(120, 36)
        termios.tcsetwinsize(screen.terminal.master, (36, 120))
        screen.terminal.process.send_signal(signal.SIGWINCH)
        screen.until(
            lambda: emulator.has_picture.sum() > 2 * whole and screen.shows_run(12, "light")
        )
        screen.until(lambda: screen.text_is_uncovered() and len(emulator.images) <= 1)

        process = psutil.Process(screen.terminal.process.pid)
        screen.press("\x1a", lambda: process.status() == psutil.STATUS_STOPPED)
        screen.until(lambda: not emulator.has_picture.any())
        process.resume()
        screen.until(lambda: screen.shows_run(12, "light"))
        screen.quit()
        assert PICTURE_CELL not in screen.output


def test_a_late_answer_brings_pixels_and_a_slow_link_drops_frames_but_no_key():
    with on_a_screen("sixel", answers=False) as screen:
        emulator = screen.emulator
        screen.press("\x1b[F", "t = 20")
        assert not emulator.pictures
        screen.answers = True
        screen.until(lambda: screen.shows_run(STEPS))

        screen.answers = False  # The pictures are now taking their time.
        pictures = emulator.pictures
        for t in range(19, 11, -1):
            screen.press(",", f"t = {t}")
        assert emulator.pictures <= pictures + 2
        screen.answers = True
        screen.until(lambda: screen.shows_run(12))
        assert emulator.pictures <= pictures + 3
        screen.quit()


def test_a_terminal_that_never_answers_gets_cells_and_nothing_that_it_might_print():
    with on_a_screen(None, answers=False) as screen:
        screen.press("G", "No real pixels")
        screen.quit()
        assert "\x1b[c" in screen.output
        assert not any(start in screen.output for start in ("\x1bP", "\x1b_", PICTURE_CELL))


def test_the_option_insists_even_in_tmux_and_a_crash_leaves_no_picture():
    before = "import batui.live.screen as s; s.LiveScreen.action_new_run = lambda _: 1 / 0"
    options = "--graphics", "kitty"
    with on_a_screen("kitty", answers=False, before=before, options=options, TMUX="1") as screen:
        screen.until(lambda: screen.emulator.images)
        screen.press("r", lambda: "ZeroDivisionError" in screen.output)
        assert not screen.emulator.images


@pytest.mark.parametrize(
    "environment", [{"TMUX": "/a"}, {"NO_COLOR": "1"}, {"TERM": "screen-256color"}, {"STY": "1"}]
)
def test_some_places_mean_cells(environment):
    assert reason_for_cells(environment) and not reason_for_cells({"TERM": "xterm", "NO_COLOR": ""})


def test_in_tmux_auto_does_not_even_ask():
    with on_a_screen("sixel", TMUX="1") as screen:
        screen.press("G", "tmux")
        screen.quit()
        assert "\x1b[c" not in screen.output and not screen.emulator.pictures


@pytest.mark.parametrize(
    ("answers", "protocol", "cell", "is_asked_more"),
    [
        (["\x1b[?1;2c"], None, None, False),
        (
            ["\x1b[6;20;10t", "\x1b[?64;1;42c", "\x1b_Gi=31;ENOTSUPPORTED\x1b\\"],
            None,
            (10, 20),
            True,
        ),
        (["\x1b[6;0;0t", "\x1b[?63;1;4c"], "sixel", None, True),
        (["\x1b[4;730;1230t", "\x1b[6;20;10t", "\x1b[?62;4c"], "sixel", (10, 20), True),
        (["\x1b[4;684;1155t", "\x1b[6;19;10t", "\x1b[?62;4;9;22c"], "sixel", (9.625, 19), True),
        (["\x1b[?62;4c", "\x1b_Gi=31;OK\x1b\\"], "kitty", None, True),
    ],
    ids=["VT100", "neither", "no size", "padding", "xterm.js", "both"],
)
def test_what_a_terminal_says(answers, protocol, cell, is_asked_more):
    known = Abilities()
    for answer in answers:
        known = known.after(answer)
    assert (known.best_protocol, known.exact_cell(120, 36)) == (protocol, cell)
    assert bool(known.later_questions) == is_asked_more


@pytest.mark.parametrize("tones", [1, 2, 7, 160])
@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_any_image_comes_through(protocol, tones):
    dice, colours = np.random.default_rng(tones), palette("dark").rgb
    noise = dice.integers(tones, size=(3 * CELL_HEIGHT, 8 * CELL_WIDTH), dtype=np.uint8)
    noise[10:30, 5:60] = noise[10, 5:60]
    noise[25:50, 20:] = 0
    bitmap, emulator = Bitmap(Offset(2, 1), GRAIN, noise, colours), Emulator(protocol, 10, 4)
    encoder = KittyEncoder() if protocol == "kitty" else SixelEncoder(256)
    emulator.feed(encoder.encode([*map(bitmap.patch, bitmap.cells.split_horizontal(1))]))
    expected = np.frombuffer(colours, np.uint8).reshape(-1, 3)[noise]
    error = np.abs(emulator.pixels[CELL_HEIGHT:, 2 * CELL_WIDTH :] - expected).max()
    assert error <= {"kitty": 0, "sixel": 2}[protocol]  # Sixel has colours in whole percents.
    assert (emulator.pixels[:CELL_HEIGHT] == NOTHING).all()


def test_a_terminal_with_sixteen_colours_gets_the_nearest():
    heat = np.arange(Tone.HEAT, Tone.HEAT + 64, dtype=np.uint8).repeat(CELL_WIDTH)
    bitmap = Bitmap(Offset(0, 0), GRAIN, np.tile(heat, (CELL_HEIGHT, 1)), palette("dark").rgb)
    emulator = Emulator("sixel", 64, 1)
    emulator.feed(SixelEncoder(16).encode([bitmap.patch(bitmap.cells)]))
    expected = np.frombuffer(bitmap.colours, np.uint8).reshape(-1, 3)[bitmap.tones]
    assert len(np.unique(emulator.pixels[0], axis=0)) == 16
    assert np.abs(emulator.pixels - expected).max() < 32


def test_only_cells_that_become_part_of_the_picture_are_written():
    cells, three = PictureCells(), 3 * PICTURE_CELL
    assert cells.follow(f"\x1b[1;1H日\x1b[0m{three}") == "\x1b[1;1H日\x1b[0m   "
    assert cells.follow(f"\x1b[1;3H{three}x\x1b[2;3H{three}") == "\x1b[1;3H\x1b[3Cx\x1b[2;3H   "
    everywhere = Region(0, 0, 9, 9)
    assert cells.rectangles(everywhere, 9, 9) == [Region(2, 0, 3, 2)]
    assert cells.rectangles(everywhere, 2, 9) == [Region(2, 0, 2, 2), Region(4, 0, 1, 2)]
    assert cells.rectangles(everywhere, 9, 1) == [Region(2, 0, 3, 1), Region(2, 1, 3, 1)]
    cells.follow("\x1b[2;4Hx")
    around = [Region(2, 0, 3, 1), Region(2, 1, 1, 1), Region(4, 1, 1, 1)]
    assert cells.rectangles(everywhere, 9, 9) == around


def test_a_slow_link_gets_one_picture_at_a_time_and_a_lost_receipt_does_not_stop_it():
    clock = Clock()
    receipts = Receipts(clock)
    for delay, most in (0.01, 2), (1.0, 1):
        receipts.expect()
        clock.now += delay
        receipts.receive()
        for _ in range(most):
            assert not receipts.is_behind
            receipts.expect()
        assert receipts.is_behind
        clock.now += LOST_SECONDS + 1
        assert not receipts.is_behind
