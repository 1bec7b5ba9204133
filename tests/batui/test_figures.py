"""Every plot can be described and drawn, whatever the data."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import theory
from batui.analysis.comparison import ComparedResult
from batui.figures.description import Axis, Figure, Role, Series
from batui.figures.drawing import scale, terminal
from batui.figures.drawing.look import Look
from batui.figures.plots import histograms, in_time
from batui.figures.plots.catalogue import plots_for
from batui.live.setup import Setup
from sim import Experiment, Model, Result, simulate


def figures(runs, **values):
    experiment = Setup.of(**values).experiment
    comparison = ComparedResult(
        simulate(experiment, runs=runs, seed=1) if runs else Result(experiment)
    )
    return {name: plot.figure(comparison) for name, plot in plots_for(experiment).items()}


def text(figure, width=56, height=14, **look):
    return "\n".join(line.plain for line in terminal.plot(figure, width, height, Look(**look)))


def measured(figure):
    return [series for series in figure.drawable() if series.role is Role.SIMULATED]


@pytest.mark.parametrize("runs", [0, 1, 300])
@pytest.mark.parametrize(
    "values",
    [
        {"dim": 1},
        {"dim": 1, "p": 0},
        {"dim": 1, "q": 0},
        {"dim": 1, "q": 0.5},
        {"dim": 1, "q": 0.2},
        {"dim": 1, "steps": 1},
        {"dim": 1, "times": 0, "snapshots": 0, "wait": 0},
        {"dim": 2, "q": 0.5},
        {"dim": 2, "p": 0, "start": "clean"},
        {"dim": 2, "q": 0},
        {"dim": 3, "start": "clean"},
        {"dim": 2, "width": 3, "agents": 2},
        {"dim": 1, "bias": 2, "repair": 0},
        {"dim": 1, "size": 1},
        {"dim": 2, "size": 4, "bias": 1},
        {"dim": 1, "size": 12, "code": "3/1", "interleave": 4, "scrub": 4},
        {"dim": 1, "size": 4, "code": "2/0", "start": "paper"},
    ],
    ids=str,
)
def test_every_plot_shows_points_or_says_why_not(runs, values):
    for name, figure in figures(runs, **{"steps": 200, "observe": "all", **values}).items():
        for shown in (figure, figure.residuals(), figure.differences()):
            assert measured(shown) or shown.note, name
            assert bool(text(shown, 40, 8)) == bool(shown.drawable()), name
        in_time.with_run(figure, np.zeros(1, np.int32))


def test_a_rate_is_offered_only_with_late_times_one_step_apart():
    assert "rate" not in plots_for(Experiment(Model()))
    assert "rate" in plots_for(Experiment(Model(), times=[99, 100, 999, 1000]))


def test_the_rate_over_pq_is_the_spin_under_the_agent():
    figure = figures(10, dim=1, p=0.8, q=0.6, steps=200)["rate"]
    (growth,) = (each for each in figure.series if each.role is Role.EXACT and each.group == 1)
    spin = theory.exact.m_agent(theory.Parameters(dim=1, p=0.8, q=0.6), growth.x.astype(int))
    assert growth.y == pytest.approx(spin)


def test_only_plots_that_suit_the_model_are_offered():
    line, plane, space = (set(figures(0, dim=dim, steps=10)) for dim in (1, 2, 3))
    assert {"origin", "core", "tail", "rate", "correlation", "patch", "visits"} <= line
    assert line - plane == {"core", "tail"}
    assert plane - line == plane - space == {"inverse"}
    assert set(figures(0, dim=1, steps=10, observe="corrupted")) == {"origin", "corrupted", "rate"}


@pytest.mark.parametrize(
    "values", [{"dim": 1}, {"dim": 1, "q": 0.3}, {"dim": 2}, {"dim": 2, "width": 3}], ids=str
)
def test_the_points_of_every_plot_lie_on_its_exact_curve(values):
    for name, figure in figures(100_000, steps=200, observe="all", **values).items():
        exact = {each.group: each for each in figure.series if each.role is Role.EXACT}
        gaps = []
        for points in measured(figure):
            curve = dict(zip(exact[points.group].x, exact[points.group].y, strict=True))
            for x, y, error in zip(points.x, points.y, points.error, strict=True):
                if error > 0 and np.isfinite(curve.get(x, np.nan)):
                    gaps.append(abs(y - curve[x]) / error)
        if name not in ("patch", "damage"):  # they have no exact curve at these times
            assert len(gaps) > 5, name
            assert np.quantile(gaps, 0.9) < 4, name


@pytest.mark.parametrize(
    ("values", "note"),
    [({"q": 0.5}, "q = 1/2"), ({"q": 0.2}, "negative"), ({"start": "clean"}, "negative")],
)
def test_a_log_plot_says_what_became_of_the_origin(values, note):
    figure = figures(2_000, dim=1, steps=100, **values)["origin"]
    assert note in figure.note
    assert all((series.y[:3] > 0).all() for series in figure.series if series.role is Role.EXACT)


def test_braille_can_be_avoided():
    figure = figures(20, dim=1, steps=1000)["origin"]
    plain = text(figure, braille=False)
    assert any("│" in line[8:] for line in plain.splitlines())
    assert not any("⠀" <= letter <= "⣿" for letter in plain)
    assert any("⠀" <= letter <= "⣿" for letter in text(figure))


def test_an_earlier_curve_is_kept_only_beside_the_same_quantity():
    def earlier(now, then):
        figure = figures(0, dim=1, steps=100, **now)["origin"]
        both = figure.after(figures(0, dim=1, steps=100, **then)["origin"], "before")
        return [each.y for each in both.series if each.role is Role.PREVIOUS]

    agent, _ = earlier({"q": 0.8}, {"q": 0.6})
    assert agent[-1] == theory.exact.m_agent(theory.Parameters(dim=1, q=0.6), 100)
    assert len(earlier({"q": 0.8}, {"q": 0.2})) == 1  # at q = 0.2 the plot has minus the origin


wild = st.floats(-1e30, 1e30) | st.sampled_from([np.nan, np.inf, -np.inf, 0.0, 1.0])


@settings(max_examples=300, phases=[Phase.generate])
@given(
    st.lists(
        st.tuples(
            st.sampled_from(Role), st.lists(st.tuples(wild, wild, wild), min_size=1, max_size=5)
        ),
        max_size=3,
    ),
    st.booleans(),
    st.booleans(),
    st.integers(0, 90),
    st.integers(0, 30),
)
def test_no_data_can_crash_plotext(data, log_x, log_y, width, height):
    series = tuple(
        Series("s", role, x, y, error, exact=error)
        for role, points in data
        for x, y, error in [np.array(points).T]
    )
    figure = Figure("", Axis("x", log_x), Axis("y", log_y), series)
    lines = terminal.plot(figure, width, height, Look(), differences=True)
    assert len(lines) <= height
    assert all(line.cell_len <= width for line in lines)


def test_the_inverse_does_not_show_just_the_points_that_noise_has_raised():
    few, many = (figures(runs, dim=2, steps=1000)["inverse"] for runs in (10, 2000))
    assert max(series.x.max(initial=0) for series in measured(few)) < 10
    assert "more runs" in few.note
    assert max(series.x.max() for series in measured(many)) == 1000
    assert not many.note


@pytest.mark.parametrize("name", ["patch", "visits"])
def test_pooled_bins_keep_all_the_runs_and_agree_with_theory(name):
    experiment = Experiment(Model(dim=1), steps=20, snapshots=[20], observe=name, patch=41)
    bins = ComparedResult(simulate(experiment, runs=9, seed=1))[name]
    bins = bins if name == "patch" else replace(bins, runs=4)  # so few bins need fewer runs to pool
    groups = histograms.pooled(bins)
    assert 1 < len(groups.x) < len(bins.x)
    width = (groups.x[1] - groups.x[0]) / (bins.x[1] - bins.x[0])
    assert width * groups.mean.sum() == pytest.approx(1)
    assert groups.exact[0] == pytest.approx(bins.exact[: int(width)].mean())
    assert np.nanmax(np.abs(groups.z)) < 4


def test_a_point_on_which_a_few_runs_agreed_by_chance_still_has_a_bar():
    points = measured(figures(3, dim=3, steps=100, observe="all", wait=[10])["autocorrelation"])[0]
    by_chance = (points.y == 1) & (points.exact < 0.99)
    assert by_chance.any() and (points.bar[by_chance] > 0.03).all()
    assert points.bar[0] == 0  # a spin times itself is 1 in every run


def test_a_single_tiny_value_does_not_blow_up_the_scale():
    assert np.isfinite(scale.fit(1.4e-291, 1.4e-291, False, 20, 2).place(1e29))
