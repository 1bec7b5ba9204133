"""The one picture of a run: what it holds, and that making it leaves the run alone."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from textual.geometry import Offset, Size

from batui.live import exports
from batui.live.drawing.grain import HALVES
from batui.live.drawing.picture import Mark, Sign
from batui.live.instrument import Instrument
from batui.live.lattice.picture import PictureMaker
from batui.live.palette import Tone, palette
from batui.live.setup import Setup
from batui.live.views.memory import MemoryView
from batui.live.views.run import RunView
from batui.live.views.word import WordView
from sim import Model, Run
from sim.internal import Ruler, run_at
from tests.batui.live.test_lattice import twin_at


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        (RunView, {"dim": 1}),
        (RunView, {"dim": 1, "size": 40, "agents": 2}),
        (RunView, {"dim": 2}),
        (RunView, {"dim": 3}),
        (MemoryView, {"dim": 1, "size": 29, "code": "3/1", "interleave": 4, "scrub": 6}),
        (WordView, {"dim": 1, "size": 29, "code": "3/1", "interleave": 4, "scrub": 6}),
        (MemoryView, {"size": 6, "code": "3/1"}),
        (MemoryView, {"size": 96, "width": 48, "code": "12/1"}),
    ],
    ids=lambda each: getattr(each, "__name__", str(each)),
)
def test_no_picture_or_export_moves_the_run(kind, values, monkeypatch):
    instrument = Instrument(Setup.of(seed=1, steps=300, **values), message="Hi")
    instrument.player.seek(250)
    run, view, colours = instrument.player.run, kind(), palette("dark")
    assert kind is RunView or run.lifetime < run.t  # so that the loss is an earlier time
    flips, visits = run.flips, run.visits
    monkeypatch.setattr(Run, "seek", lambda run, t: pytest.fail(f"it sought the time {t}"))

    for pointer in None, Offset(30, 2), Offset(30, 15):  # The last is on the past of a line.
        view.point(pointer)
        view.prepare(instrument)
        assert view.paint(instrument, Size(60, 24), colours, HALVES).paper.any()
        assert view.title(instrument, colours, 56) and view.legend(instrument, colours, 60)
        view.zoom(1)
    exports.of_run(run)
    run.plot(Figure().add_subplot())
    assert run.t == 250
    assert np.array_equal(run.flips, flips) and np.array_equal(run.visits, visits)


def test_a_run_at_another_time_is_the_run_that_ends_there():
    model = Model(size=13, width=9, code="5x2/2", interleave=3, scrub=7, agents=2)
    run = Run(model, seed=1, steps=200)
    run.seek(120)
    for t in 0, run.lifetime - 1, run.lifetime, 120, 200:
        then, shorter = run_at(run, t), Run(model, seed=1, steps=t)
        shorter.seek(t)
        for name in "t", "steps", "lifetime", "sites", "path", "flips", "visits", "scrubs":
            assert np.array_equal(getattr(then, name), getattr(shorter, name)), name


def test_a_picture_has_the_share_of_each_bin_and_a_mark_at_each_agent():
    model = Model(size=12, agents=2)
    run = Run(model, seed=1, steps=300)
    ruler = Ruler(first=-6, count=4, span=3, ring=12)
    maker = PictureMaker(run, ruler, ruler)
    for t in 300, 5, 80:  # back and forth, since each picture starts from the last
        run.seek(t)
        picture, twin = maker.present(), twin_at(model, t)
        corrupted = np.zeros((4, 4))
        for x, y in twin.corrupted:
            corrupted[(y + 6) % 12 // 3, (x + 6) % 12 // 3] += 1
        assert np.array_equal(picture.shares, corrupted / 9)
        assert (picture.tones[corrupted > 0] >= Tone.CORRUPTED).all()
        agents = [Mark(Sign.AGENT, (x + 6) % 12 - 6, (y + 6) % 12 - 6) for x, y in twin.positions]
        assert picture.marks[-3:] == [Mark(Sign.ORIGIN, 0, 0), *agents]
