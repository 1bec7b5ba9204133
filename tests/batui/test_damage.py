"""The histogram of the corrupted count: against listed histories, its limit, and as a plot."""

import numpy as np
import pytest
from scipy.stats import chisquare

import batui
from batui.figures.drawing import terminal
from batui.figures.drawing.look import Look
from batui.figures.plots import histograms
from tests.theory.histories import histories
from theory import Parameters, limit


def listed(model, steps):
    *_, outcomes = histories(Parameters(**model), steps, 0)
    return np.bincount([len(each.corrupted) for each in outcomes], list(outcomes.values()), 20)


@pytest.mark.parametrize(
    ("model", "steps"),
    [
        ({"dim": 1}, 9),
        ({"dim": 1, "p": 0.7, "q": 0.6, "repair": 0.2}, 5),
        ({"dim": 2, "q": 0.8, "start": "clean"}, 4),
        ({"dim": 2, "width": 2, "agents": 2}, 3),
        ({"dim": 3}, 4),
    ],
    ids=str,
)
def test_it_follows_a_listing_of_all_histories_and_not_that_of_another_model(model, steps):
    runs = 100_000
    bins = batui.simulate(**model, snapshots=steps, observe="damage", runs=runs, seed=1)["damage"]
    law = listed(model, steps)
    seen = np.bincount(bins.x, bins.mean * runs, len(law))
    assert bins.exact == pytest.approx(law[bins.x], abs=1e-13)
    assert not seen[law == 0].any()
    assert chisquare(seen[law > 0], runs * law[law > 0]).pvalue > 1e-4
    wrong = listed(model | {"q": 0.97 * model.get("q", 1)}, steps)
    assert chisquare(seen[wrong > 0], runs * wrong[wrong > 0]).pvalue < 1e-9


@pytest.mark.parametrize("model", [{"dim": 1}, {"dim": 1, "q": 0.6, "repair": 0.2}], ids=str)
def test_on_a_line_it_tends_to_the_law_of_the_range_and_not_to_that_of_a_longer_walk(model):
    bins = batui.simulate(**model, snapshots=20_000, observe="damage", runs=2_000, seed=1)["damage"]

    def gap(t):
        law = limit.damage(Parameters(**model), t, range(2_000))
        assert law.sum() == pytest.approx(1)
        return abs(law.cumsum()[bins.x] - bins.mean.cumsum()).max()

    noise = 2.23 / np.sqrt(bins.runs)  # Kolmogorov's distance goes beyond it once in 10,000
    assert gap(20_000) < noise < gap(25_000)


def test_a_wide_bin_has_the_chances_of_all_its_counts():
    chain, first = Parameters(dim=1), np.arange(0, 300, 5)
    single = limit.damage(chain, 10_001, np.arange(300)).reshape(-1, 5)
    assert not single.ravel()[1::2].any()  # every step flips a bit, and the origin began corrupted
    assert limit.damage(chain, 10_001, first, 5) == pytest.approx(single.sum(axis=1), abs=1e-12)


@pytest.mark.parametrize("runs", [1, 10, 3_000])
def test_the_bars_hold_every_run_and_a_runs_mark_stands_at_its_count(runs):
    plan = {"dim": 1, "steps": 2_000, "runs": runs, "seed": 1}
    counts = batui.measure(lambda state: (state.spins < 0).sum(), **plan).samples
    figure = histograms.damage(batui.simulate(**plan, observe="damage"))
    [bars] = (series for series in figure.series if series.width)
    assert bars.width % 2 == 0  # or else they would hold one and two possible counts by turns
    assert bars.y == pytest.approx((abs(counts[:, None] - bars.x) < bars.width / 2).mean(axis=0))
    assert bars.y.sum() == pytest.approx(1)
    *rows, _, labels = terminal.plot(histograms.with_count(figure, 100, "it"), 70, 16, Look())[1:]
    marked = {span.start for row in rows for span in row.spans if span.style == Look().run}
    assert marked == {labels.plain.index("100") + 1}


def test_a_scrub_lets_odd_and_even_counts_occur_so_each_has_its_own_bar():
    memory = {"dim": 1, "size": 24, "code": "3/1", "interleave": 8, "scrub": 20}
    result = batui.simulate(**memory, snapshots=50, observe="damage", runs=500, seed=1)
    [bars] = (series for series in histograms.damage(result).series if series.width)
    assert bars.width == 1
    assert bars.x @ bars.y == pytest.approx(result["damage"].x @ result["damage"].mean)
