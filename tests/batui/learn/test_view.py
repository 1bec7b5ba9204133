"""A step shows the curves, rows and ranges that its text speaks of."""

from dataclasses import replace

import numpy as np
import pytest

from batui.figures.description import Role
from batui.learn.lesson_file.lesson_list import LessonList
from batui.learn.teacher import headless
from tests.batui.learn.student import studying
from tests.batui.live.driver import on_screen
from theory import Parameters, exact

LESSONS = LessonList().by_name


def _curves(name, number):
    """The figure of a step, from few runs, and its series by their labels."""
    step = LESSONS[name].steps[number - 1]
    scene = replace(step.scene, values={**step.scene.values, "runs": 64})
    with headless.run_step(replace(step, scene=scene), seed=1) as attempt:
        figure = headless.figure_of(attempt)
    return figure, {series.label: series for series in figure.series}


def test_the_flat_floor_has_a_point_at_every_site_beside_the_v():
    figure, curves = _curves("shape", 4)
    assert set(curves) == {"t = 100", "continuum"} and not (figure.x.log or figure.y.log)
    assert curves["t = 100"].x.tolist() == list(range(-4, 5))
    assert np.ptp(curves["t = 100"].exact[3:6]) < 0.001 < 0.07 < np.ptp(curves["continuum"].y[3:6])


def test_unscaled_plots_show_the_values_that_are_asked_for():
    line, (_, correlation), (_, visits) = (
        Parameters(dim=1),
        _curves("shape", 5),
        _curves("typical", 2),
    )
    ratio = exact.correlation(line, 100, 2) / exact.m_origin(line, 100)
    assert (correlation["exact"].x[1], correlation["exact"].y[1]) == pytest.approx((2, ratio))
    assert (visits["exact"].x[0], visits["exact"].y[0]) == pytest.approx(
        (1, float(exact.visits(line, 1_000, 1)))
    )


def test_a_linear_axis_shows_a_negative_spin_as_it_is():
    _, curves = _curves("identity", 6)
    assert curves["at origin"].exact[-1] == pytest.approx(
        exact.m_origin(Parameters(dim=1, q=0.25), 100)
    )
    figure, curves = _curves("origin", 5)
    assert set(curves) == {"at agent", "exact", "q = 1"} and not figure.note


def test_a_comparison_adds_the_other_experiments_curve():
    _, curves = _curves("dimension", 6)
    other = curves["width = 4"]
    assert other.role is Role.PREVIOUS
    assert other.y == pytest.approx(exact.m_origin(Parameters(dim=2, width=4), other.x.astype(int)))


@on_screen
async def test_nothing_is_shown_before_it_is_taught_and_a_range_ends_with_its_experiment():
    async with studying("errors", index=1) as student:
        table = student.text(student.dashboard.table).replace("│", " ").splitlines()
        assert table[1].split() == ["t", "=", "100", "simulated", "exact"] and len(table) == 4
        assert not any(word in student.text() for word in ("λ", "contin", "agent", "difference"))
        plot = student.dashboard.plots[0]
        assert plot.figure(student.instrument.feed.snapshot, student.instrument).x.limits
        await student.press("2")
        assert not plot.figure(student.instrument.feed.snapshot, student.instrument).x.limits
        await student.press(">", ">")
        await student.answer("1")
        assert "difference from exact" in student.text()


def test_a_step_makes_no_remark_on_times_that_it_does_not_show():
    """The exact spin is 0 at t = 3 and 4, and this plot begins at 10."""
    figure, _ = _curves("origin", 2)
    assert (figure.x.limits[0], figure.remark) == (10, "")
