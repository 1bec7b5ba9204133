"""The pictures and the words of a memory say what the run and the ensemble say."""

import random
import re
import tracemalloc
from collections import Counter
from functools import partial

import numpy as np
import pytest
from rich.cells import cell_len
from textual.color import Color
from textual.geometry import Offset

from batui.analysis.comparison import ComparedResult
from batui.figures.description import Role
from batui.figures.plots import survival
from batui.live import exports
from batui.live.drawing.grain import DOTS, HALVES
from batui.live.memory import closeup, overview
from batui.live.memory.contents import Contents, data_symbols
from batui.live.memory.damage import TONES, Damage, Level
from batui.live.memory.picture import close_up
from batui.live.palette import Tone, palette
from batui.live.player import LOSS_SECONDS, Player
from batui.live.views.memory import MemoryView
from batui.text.notation import with_error
from sim import Experiment, Model, Run, simulate
from sim.declarations import CodeLayout
from tests.batui.live.driver import live, on_screen
from tests.batui.live.test_lattice import pixels_of

PLANE = {"size": 96, "width": 48, "code": "12/1", "interleave": 8}
RING = {"dim": 1, "size": 96, "code": "3/1", "interleave": 8, "scrub": 20}
MODELS = [
    Model(size=24, width=10, code="12/1", interleave=2),
    Model(size=13, width=9, code="5x2/2", interleave=3, scrub=7, agents=2),
    Model(dim=1, size=29, code="3/1", interleave=4, scrub=6),
    Model(dim=3, size=5, code="8/0", bias=1, start="paper"),
]


def at(model, t, steps=200):
    run = Run(model, seed=1, steps=steps)
    run.seek(t)
    return run


def expected_levels(run):
    """By site number, counted word by word."""
    layout, now = CodeLayout.of(run.model).seen_from(run.origin_site), run.t

    def state(t):
        run.seek(t)
        bad = {layout.number(site) for site in run.sites[run.spins < 0].tolist()}
        symbols = {(layout.word_of(n), layout.symbol_of(n)) for n in bad}
        return bad, Counter(word for word, _ in symbols)

    is_lost = run.lifetime is not None and run.lifetime <= now
    counts = [state(t)[1] for t in ([run.lifetime, now] if is_lost else [now])]
    lost = {word for each in counts for word in each if each[word] > layout.corrects}
    latest = now - now % (run.model.scrub or now + 1)
    cleaned = {layout.number(run.sites[n].tolist()) for t, n in run.scrubs if t == latest}
    bad, count = state(now)

    def level(n, word):
        if n in bad:
            return Level.FATAL if word in lost and word >= 0 else Level.CORRUPTED
        if word < 0 or word in lost:
            return Level.NO_DATA if word < 0 else Level.LOST
        if count[word]:
            return Level.AT_LIMIT if count[word] == layout.corrects else Level.WORN
        return Level.SCRUBBED if n in cleaned else Level.CLEAN

    return np.array([level(n, layout.word_of(n)) for n in range(layout.sites)])


def cut_open(levels, model):
    """As the pictures have it: [y, x], with the origin in the middle, and the worst along z."""
    plane = levels.reshape(-1, model.rings[1] if model.dim > 1 else 1, model.size).max(axis=0)
    return np.roll(plane, np.array(plane.shape) // 2, (0, 1))


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_every_site_has_its_level_in_both_pictures_at_any_time(model):
    run, layout, seen = at(model, 0), CodeLayout.of(model), set()
    for t in (run.lifetime, 200, 0, 7, 12, max(run.lifetime - 1, 0)):  # back and forth
        run.seek(t)
        expected, damage = expected_levels(run), Damage(run)
        seen |= {*expected}
        assert damage.level_of_sites(np.arange(layout.sites)).tolist() == expected.tolist()
        assert (damage.loss is None) == (t < run.lifetime) == (damage.census()[Level.LOST] == 0)
        assert sum(damage.census().values()) == layout.count
        tones = TONES[cut_open(expected, model)]
        if model.dim == 1:
            whole = overview.RingPainter().paint(run, model.size, 8).canvas
            row = pixels_of(whole)[0]
            assert ((row == tones[0]) | (row == Tone.TRAIL) | (tones[0] == Tone.SCRUBBED)).all()
            continue
        whole = overview.of_torus(damage, model.size, 20, None, DOTS).canvas
        uncovered = (whole.glyphs != ord("●")).repeat(2, axis=0)[: len(tones)]
        assert (pixels_of(whole)[: len(tones)] == tones)[uncovered].all()
        window = closeup.window_in((99, 99), 2, np.zeros(model.dim, np.int64), model.rings)
        close = closeup.paint_torus(close_up(window, damage, Contents(None, layout), None), 2)
        in_plane = cut_open(expected[: tones.size], model)
        assert (close.paper[:, 1::2] == TONES[in_plane]).all()
    assert Level.FATAL in seen and len(seen) >= 4


def test_a_dot_is_a_bit_at_the_worst_level_of_its_character():
    model = Model(**PLANE)
    run = at(model, 60)
    levels = cut_open(expected_levels(run), model)
    canvas = overview.of_torus(Damage(run), 58, 12, None, DOTS).canvas
    assert (canvas.width, canvas.height) == (48, 12)
    for (row, column), glyph in np.ndenumerate(canvas.glyphs):
        block = levels[4 * row : 4 * row + 4, 2 * column : 2 * column + 2]
        if chr(glyph) != "●":
            dots = int(glyph - 0x2800).bit_count() if chr(glyph) != " " else 0
            assert dots == ((block == block.max()) & (block > Level.CLEAN)).sum()
            assert (canvas.ink[row, column] == Tone.BAD) == (block.max() == Level.CORRUPTED)


@pytest.mark.parametrize(
    ("code", "data"),
    [("12/1", 8), ("secded", 64), ("triple", 1), ("rs", 223), ("7/1", 4), ("15/2", 7), ("8/0", 8)],
)
def test_a_word_holds_as_much_data_as_the_usual_code_of_its_size(code, data):
    layout = CodeLayout.of(Model(size=96, code=code, interleave=3))
    assert data_symbols(layout) == data


def test_the_stored_text_is_the_bits_and_the_code_reads_all_but_the_lost_word():
    model = Model(**PLANE)
    run, layout = at(model, 0, 2_000), CodeLayout.of(model)
    contents = Contents("Hello, world!", layout)
    written = "".join(each.read for each in contents.letters(Damage(run), 0, 384))
    assert len(written) == 384 and written.count("Hello, world! ") >= 26
    for t in run.lifetime - 1, run.lifetime:
        run.seek(t)
        levels, letters = expected_levels(run), contents.letters(Damage(run), 0, 384)
        for word in range(384):  # each holds one letter, and word 0 the middle one
            own, letter = levels[layout.site_at(word, np.arange(12))], letters[(word + 192) % 384]
            was = written[(word + 192) % 384]
            now = ord(was) ^ int(np.packbits(np.isin(own[:8], (Level.CORRUPTED, Level.FATAL)))[0])
            assert letter.stored == (chr(now) if 32 <= now < 127 else "□")
            assert letter.read == ("?" if Level.FATAL in own else was)
        assert sum(each.is_lost for each in letters) == (t == run.lifetime)
        assert any(each.is_garbled and not each.is_lost for each in letters)


@pytest.mark.parametrize(
    "model",
    [
        Model(dim=1, size=10**9, code="rs", scrub=50),
        Model(dim=3, size=10**6, code="secded", interleave=16),
    ],
    ids=str,
)
def test_a_huge_memory_is_drawn_without_being_allocated(model):
    run = at(model, 200)
    tracemalloc.start()
    damage, contents = Damage(run), Contents(None, CodeLayout.of(model))
    canvas = MemoryView().paint_damage(damage, contents, (60, 24), DOTS)
    letters = contents.letters(damage, contents.capacity // 2 - 50, contents.capacity // 2 + 50)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * 10**7 and len(letters) == 100
    assert np.isin(canvas.paper, (Tone.BAD, Tone.LOST)).any()


@pytest.mark.parametrize(
    "values", [PLANE | {"interleave": 1}, PLANE, PLANE | {"scrub": 16}], ids=str
)
def test_any_lifetime_is_played_in_a_watchable_time_and_held_at_its_loss(values):
    player, seconds = Player(Model(**values), 1, 10**5), 0.0
    player.finish()  # before the loss is recorded, if the run is long
    while not player.ready:
        player.advance(0)
    lifetime = player.run.lifetime
    assert player.run.t == lifetime
    player.seek(0)
    player.paused, times = False, []
    while not player.at_end:
        player.advance(0.05)
        seconds += 0.05
        times.append(player.run.t)
    assert 2 < seconds < 60 and times[-1] == lifetime
    assert times.count(lifetime - 1) * 0.05 > 0.4  # the last steps can be followed one by one
    player.advance(LOSS_SECONDS - 0.1)
    assert (player.run.index, player.run.t) == (0, lifetime)
    player.advance(0.2)
    assert (player.run.index, player.run.t) == (1, 0)


@pytest.mark.parametrize("theme", ["dark", "light"])
def test_the_levels_differ_in_brightness_or_have_a_mark(theme):
    levels = Level.CLEAN, Level.WORN, Level.AT_LIMIT, Level.CORRUPTED
    light = [Color.parse(palette(theme).colours[TONES[level]]).brightness for level in levels]
    assert np.abs(np.diff(light)).min() > 0.06 and len({*np.sign(np.diff(light))}) == 1


@pytest.mark.parametrize(("cells", "values"), [((80, 24), PLANE), ((120, 36), RING)], ids=str)
@on_screen
async def test_the_screen_tells_the_loss_and_the_lifetime_and_can_be_rewound(cells, values):
    async with live(cells, runs=300, message="[b]x\x1b[2J", **values) as screen:
        await screen.press("w")
        life = screen.result.lifetime
        for words in ("Every word is clean", with_error(life.mean, life.mean_error), "8 jumps"):
            assert words in screen.text()
        assert "scattered errors" in screen.text() and "[b]x" in screen.text()
        await screen.press("end")
        lost = np.flatnonzero(expected_levels(screen.run) == Level.FATAL)
        word = CodeLayout.of(screen.run.model).word_of(int(lost[0]))
        assert f"Lost at t = {screen.run.lifetime:,}: word {word} has 2 bad bits" in screen.text()
        assert screen.text(screen.dashboard.lattice).count("✗") >= 3  # with the legend and the time
        assert "this run" in screen.text() and "\x1b" not in screen.text()
        marks = exports.of_run(screen.run).marks
        assert len(marks[f"word {word}, lost at t = {screen.run.t:,}"]) == 2
        await screen.press("comma")
        assert "Safe" in screen.text() and "Lost at" not in screen.text()
        await screen.press("end", "end")
        assert screen.run.t == 10_000 and f"in word {word}." in screen.text()


@on_screen
async def test_a_click_moves_the_close_up_and_the_form_changes_the_memory():
    async with live(runs=40, steps=30, **PLANE) as screen:
        assert re.search(r"mean +≥ ", screen.text()) and "runs outlast 30 steps" in screen.text()
        await screen.press("w")
        await screen.pilot.click(offset=(10, 4))
        await screen.settle()
        x, y, word = map(int, re.search(r"\((-\d+), (-\d+)\).* word (\d+)", screen.text()).groups())
        assert CodeLayout.of(screen.run.model).word_of(x % 96 + 96 * (y % 48)) == word
        await screen.click("f follows")
        assert "follows" not in screen.text()
        await screen.press("e")
        await screen.enter("16")  # the rows of a group now lie one above the other
        assert "Despite the interleave" in screen.text() and "are only 1" in screen.text()
        await screen.press("3", "v")
        assert "mean of 40 runs" in screen.text()


@pytest.mark.parametrize(
    "model",
    [
        *MODELS,
        Model(dim=1, size=1, code="1/0"),
        Model(size=2, width=1, code="2/1", p=0),
        Model(size=3, width=900, code="rs", agents=3),
        Model(dim=6, size=3, code="secded", interleave=2, scrub=1),
        Model(dim=1, size=5_000, code="40x3/4", interleave=2, scrub=30),
    ],
    ids=str,
)
def test_no_room_pointer_or_key_breaks_the_pictures(model):
    dice, run, view = random.Random(1), at(model, 0), MemoryView()
    contents = Contents("añ日\x07", CodeLayout.of(model))
    for _ in range(40):
        run.seek(dice.choice([dice.randrange(201), min(run.lifetime or 0, 200)]))
        room = dice.choice([1, 2, 9, 38, 61, 120]), dice.choice([1, 2, 6, 13, 24, 45])
        pointer = Offset(y=dice.randrange(-1, room[1]), x=dice.randrange(-1, room[0]))
        damage = Damage(run)
        view.point(pointer)
        canvas = view.paint_damage(damage, contents, room, dice.choice([DOTS, HALVES]))
        assert all(cell_len(strip.text) == room[0] for strip in canvas.strips(palette("dark")))
        letters = contents.letters(damage, 0, min(contents.capacity, 50))
        assert all(cell_len(each.stored) == cell_len(each.read) for each in letters)
        moves = partial(view.zoom, dice.choice([-1, 1])), partial(view.pan, 1, -1), view.fit
        dice.choice([*moves, partial(view.drag, pointer)])()


def test_the_plots_have_the_known_survival_of_a_small_ring_and_of_scattered_errors():
    model = Model(dim=1, size=12, code="3/1", interleave=4)
    comparison = ComparedResult(
        simulate(Experiment(model, times=[1, 2, 5, 10]), runs=4_000, seed=1)
    )
    kept, lost = (
        {each.role: each for each in describe(comparison).drawable()}
        for describe in (survival.survival, survival.loss)
    )
    assert kept[Role.EXACT].y == pytest.approx([1, 1, 0.875, 0.5078125])
    assert kept[Role.SCATTERED].y[1] == pytest.approx(1 - 2 / 12)  # two other bits of that word
    assert np.abs(kept[Role.SIMULATED].y - kept[Role.EXACT].y).max() < 4 * 0.5 / np.sqrt(4_000)
    for role in Role.SIMULATED, Role.EXACT, Role.SCATTERED:
        assert lost[role].y[-2:] == pytest.approx(1 - kept[role].y[-2:])
