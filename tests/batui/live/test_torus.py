"""Every picture of a finite lattice shows the run's true state, and its joined edges."""

import numpy as np
import pytest

import sim
from batui.figures.plots.catalogue import plots_for
from batui.live import exports
from batui.live.drawing.canvas import SEAM
from batui.live.lattice.message import Fate, Message
from batui.live.mean import sums
from batui.live.mean.painter import room
from batui.live.mean.picture import HeatMap
from batui.live.palette import Tone
from batui.live.setup import Setup
from batui.serve.limits import admit
from sim import InputError, Model
from tests.batui.live.driver import live, on_screen
from tests.batui.live.test_lattice import painted, pixels_of, twin_at
from tests.batui.live.test_mean import STEPS, mean_of

SMALL = [Model(dim=1, size=9), Model(size=6), Model(size=7, width=4, agents=2)]


def _wrapped(model, x, y):
    return tuple(at % ring for at, ring in zip((x, y), model.rings, strict=False))


@pytest.mark.parametrize("model", SMALL, ids=str)
def test_each_site_is_drawn_once_between_the_joined_edges(model):
    (_, painter, canvas), twin = painted(model, 200), twin_at(model, 200)
    digits = np.argwhere(np.isin(canvas.glyphs[: 4 if model.dim == 1 else None], [48, 49]))
    sites = [_wrapped(model, *painter.frame.place_at(row, column)) for row, column in digits]
    assert len(set(sites)) == len(sites) == np.prod(model.rings)
    ones = {site for site, at in zip(sites, digits, strict=True) if canvas.glyphs[*at] == 49}
    assert ones == twin.corrupted
    left, right = np.flatnonzero(canvas.glyphs[digits[0, 0]] == ord(SEAM))
    assert left < digits[:, 1].min() and digits[:, 1].max() < right


def test_the_past_of_a_ring_has_the_damage_of_each_time():
    model = Model(dim=1, size=40)
    _, painter, canvas = painted(model, 700)
    for t, row in list(zip(painter.times, pixels_of(canvas)[10:], strict=True))[5::9]:
        twin = twin_at(model, t)
        shown, agent = (
            {_wrapped(model, *painter.frame.place_at(0, n)) for n in np.flatnonzero(row == tone)}
            for tone in (Tone.CORRUPTED, Tone.TRAIL)
        )
        assert twin.positions[0] in agent and shown == twin.corrupted - agent


@pytest.mark.parametrize("side", [sums.SIDE, 3], ids=["whole", "coarsened"])
@pytest.mark.parametrize("model", SMALL, ids=str)
def test_the_mean_ends_with_the_lattice(model, side, monkeypatch):
    monkeypatch.setattr(sums, "SIDE", side)
    picture = HeatMap.of(mean_of(model, runs=300), *room(model, 58, 30))
    result = sim.simulate(sim.Experiment(model, steps=STEPS), runs=300, seed=1)
    chances = picture.chances[0] if model.dim == 1 else picture.chances
    share = result["corrupted"].mean[-1] / np.prod(model.rings)
    assert chances.mean() == pytest.approx(share, rel=0.05 if side == 3 else 0.01)
    assert picture.spans_ring(0) and chances.min() > 0.25  # no empty margin is averaged in


def test_an_export_has_the_whole_torus_and_says_that_it_is_one():
    model = Model(size=7, width=4)
    picture = exports.of_run(painted(model, 90)[0])
    corrupted = {_wrapped(model, x - 3, y - 2) for y, x in np.argwhere(picture.shades == 1)}
    assert picture.shades.shape == (4, 7) and corrupted == twin_at(model, 90).corrupted
    assert "joined" in picture.x.label and "joined" in picture.y.label


@pytest.mark.parametrize(
    ("model", "fits"),
    [(Model(dim=1, size=20), 2), (Model(size=9, width=3), 3), (Model(size=5), 0)],
    ids=str,
)
def test_a_message_is_cut_to_the_lattice_and_never_overlaps_itself(model, fits):
    run, _, _ = painted(model, 3_000, message="Hello")
    message = Message("Hello", model)
    assert message.cut_to == fits and message.text == "Hello"
    assert [each.fate is Fate.INTACT for each in message.letters(run)] == [False] * fits


def test_only_plots_that_suit_a_finite_lattice_are_offered():
    for dim in 1, 2:
        offered = plots_for(Setup.of(dim=dim, size=16).experiment)
        assert {"origin", "profile", "damage"} <= offered.keys()
        assert not {"inverse", "rate", "core", "tail", "correlation", "survival"} & offered.keys()


@on_screen
async def test_the_screen_fits_no_law_of_the_endless_lattice():
    async with live(size=8, steps=1_000) as screen:
        text = screen.text()
        assert "opposite edges are joined" in text and "✓ agrees" in text
        assert not any(words in text for words in ("exponent", "fitted λ", "forgets"))


@pytest.mark.parametrize(
    ("values", "dim", "size"),
    [
        ({"size": 96, "width": 48, "code": "12/1"}, 1, 96),
        ({"size": 32, "code": "secded"}, 1, 1_024),
        ({"dim": 1, "size": 10**9}, 3, 1_000),
    ],
)
def test_another_dimension_keeps_the_size_or_else_the_number_of_bits(values, dim, size):
    model = Setup.of(**values).in_dimension(dim).model
    assert (model.dim, model.size, model.width) == (dim, size, None)


@pytest.mark.parametrize(
    ("values", "name"), [({"size": 2_000}, "size"), ({"size": 100, "code": "5000/9"}, "code")]
)
def test_a_server_refuses_a_memory_that_is_too_large(values, name):
    admit(Setup.of(size=1_152, width=32, code="rs", interleave=4, scrub=10))
    with pytest.raises(InputError, match="shared server") as refusal:
        admit(Setup.of(**values))
    assert refusal.value.parameter == name
