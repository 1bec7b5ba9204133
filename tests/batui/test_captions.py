"""What a printed figure says of its model, its runs and its odd-looking curves."""

from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import batui
from batui.figures import estimates
from batui.figures.captions import ensemble_words
from batui.figures.drawing import journal, terminal
from batui.figures.drawing.look import Look
from batui.figures.plots import histograms
from sim import Model
from tests.batui.test_figures import figures


def test_print_states_the_model_and_the_runs_in_place_of_the_screens_title():
    for name, figure in figures(40, dim=1, q=0.25, steps=20, observe="all").items():
        for shown in (figure, figure.differences(), figure.residuals()):
            assert journal.heading(shown) == "1D, p = 1, q = 0.25, 40 runs", name
    axes = journal.draw_on(Figure().add_subplot(), figures(40, dim=1, steps=20)["rate"])
    assert axes.get_title() == "1D, p = 1, q = 1, 40 runs"
    assert "[N(t+1) − N(t)] / pq" in axes.get_ylabel()


def test_several_ensembles_are_described_by_what_they_share():
    flips, dims = [Model(q=0.5), Model()], [Model(dim=dim, bias=-2) for dim in (1, 2, 3)]
    assert ensemble_words(flips, [10, 10]) == "2D, p = 1, 10 runs each"
    assert ensemble_words(dims, [5, 9, 7]) == "1D to 3D, p = 1, q = 1, bias = -2, 5 to 9 runs each"


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ({"dim": 2}, "continuum"),
        ({"dim": 3, "width": 2}, "continuum"),
        ({"dim": 3}, "long-time limit"),
    ],
)
def test_the_lattices_plateau_is_not_called_the_continuum(values, name):
    labels = {each.label for each in figures(0, steps=20, **values)["origin"].series}
    assert labels & {"continuum", "long-time limit"} == {name}


@pytest.mark.parametrize(
    ("values", "zigzags"),
    [({"q": 0.1}, True), ({"q": 0.1, "start": "clean"}, False), ({"q": 1}, False)],
)
def test_a_zigzag_is_explained_where_there_is_one(values, zigzags):
    assert ("zigzag" in figures(10, dim=1, steps=100, **values)["origin"].notes) == zigzags


@pytest.mark.parametrize(("q", "t", "jagged"), [(1, 60, True), (1, 2000, False), (0.8, 60, False)])
def test_a_sawtooth_is_explained_where_there_is_one(q, t, jagged):
    figure = figures(2_000, dim=1, q=q, steps=t, snapshots=t)["patch"]
    assert ("sawtooth" in figure.notes) == jagged


def test_no_curve_and_no_mark_takes_a_cell_from_a_bar():
    figure, look = figures(3_000, dim=1, steps=2_000, observe="damage")["damage"], Look()
    marked = histograms.with_count(figure, 30, "it")

    def coloured(shown):
        rows = enumerate(terminal.plot(shown, 70, 20, look))
        spans = [(n, span) for n, row in rows for span in row.spans]
        own = [(n, span) for n, span in spans if span.style.endswith(look.groups[0])]
        return {(n, column) for n, span in own for column in range(span.start, span.end)}

    bars = [each for each in figure.series if each.width]
    alone = coloured(replace(figure, series=tuple(bars)))
    assert len(alone) > 100
    assert coloured(marked) == alone


def test_a_sweep_of_memories_draws_lifetimes_and_marks_the_lower_bounds():
    ring = {"dim": 1, "size": 12, "code": "triple", "interleave": 4}
    swept = batui.sweep(**ring, scrub=[4, 6, 50], steps=2_000, runs=200, seed=1)
    axes = swept.plot("survival", Figure().add_subplot(), against="scrub")
    lines = {line.get_label(): line for line in axes.lines}
    assert lines["lower bound"].get_xydata().tolist() == [[4, 2_001]]
    assert lines["simulated"].get_ydata().tolist() == [r.lifetime.mean for r in swept.results[1:]]
    assert lines["exact"].get_ydata()[0] == pytest.approx(94 / 3)
    assert len(lines["scattered errors"].get_xdata()) == 3
    assert "lower bound" in axes.texts[0].get_text()
    assert axes.get_title().startswith("ring of 12, p = 1, q = 1, code 3/1, interleave = 4, 200")
    text = terminal.plot(estimates.of_sweep(swept._grid)["survival-against-scrub"], 60, 14, Look())
    assert "".join(line.plain for line in text[1:]).count("↑") == 1


@pytest.mark.parametrize(("dim", "name"), [(2, "continuum"), (3, "limit")])
def test_a_table_does_not_call_the_lattices_plateau_the_continuum(dim, name):
    table = repr(batui.simulate(dim=dim, steps=10, runs=5, seed=1)["m_origin"])
    assert table.splitlines()[2].split()[-2] == name
