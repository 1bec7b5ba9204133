"""Observables that put each run into one of several bins."""

from collections.abc import Mapping, Sequence
from typing import Any

from sim.declarations.kinds.arrays import Floats, Ints, np
from sim.declarations.kinds.bins import bins_of
from sim.declarations.kinds.kind import (
    Kind,
    Means,
    Points,
    Tables,
    at_last_time,
    binomial_z,
    mean_and_error,
    require_possible,
    stored_table,
)
from sim.declarations.kinds.row import Row


class Histogram(Kind):
    """A reading is the number of a bin. The one table, [time, bin], counts the runs in each.

    It keeps no blocks of runs, since those would make a file 32 times as large.
    """

    def tally(self, points: Points, first_run: int, readings: Ints) -> Tables:
        width = int(readings.max(initial=0)) + 1 if self.is_open_ended else len(points.bins[0])
        counts = [np.bincount(at_one_time, minlength=width) for at_one_time in readings.T]
        return {points.name: np.array(counts, np.int64)}

    def load(self, points: Points, stored: Mapping[str, Any], block_sizes: Ints) -> Tables:
        width = None if self.is_open_ended else len(points.bins[0])
        table = stored_table(stored, points.name, len(points.t), width)
        require_possible((table.sum(axis=1) == block_sizes.sum()).all(), points, block_sizes)
        return {points.name: table.astype(np.int64)}

    def estimate(self, points: Points, tables: Tables, block_sizes: Ints) -> Means:
        parts = []
        for t, bins, counts in zip(points.t, points.bins, tables[points.name], strict=True):
            reported = self.reported_bins(counts)
            x = np.asarray(bins[reported])
            part = np.stack([np.full(len(x), t), x, counts[reported]])
            parts.append(part[:, np.argsort(x)])
        t, x, totals = np.concatenate(parts, axis=1)
        runs = int(block_sizes.sum())
        mean, stderr = mean_and_error(totals, totals * (runs - totals).astype(float), runs)
        return Means(t, x, mean, stderr, None)

    def reported_bins(self, counts: Ints) -> slice:
        return slice(None)

    def z(self, mean: Floats, stderr: Floats, runs: int, exact: Floats) -> Floats:
        return binomial_z(mean, exact, runs)

    def why_no_share(self, name: str) -> str:
        return f"a histogram has nearly empty bins. Give a number, as in {name}=1e-3."

    def quantity(self, label: str) -> str:
        return "probability"

    def most_telling(self, rows: Sequence[Row], count: int) -> list[Row]:
        """The fullest bins at the last time."""
        last = at_last_time(rows)
        fullest = np.argsort([-row.value for row in last], kind="stable")[:count]
        return [last[index] for index in sorted(fullest)]


class OpenHistogram(Histogram):
    """It has so many bins that it is kept only as far as the last one that is filled."""

    is_open_ended = True

    def reported_bins(self, counts: Ints) -> slice:
        return slice(0, np.flatnonzero(counts).max(initial=0) + 1)


class RoundedHistogram(OpenHistogram):
    """A reading is a count, which goes into one of the `rounded_bins`.

    Since counts can be far from 0, it is reported only from its first filled bin on.
    """

    def tally(self, points: Points, first_run: int, readings: Ints) -> Tables:
        return super().tally(points, first_run, bins_of(readings))

    def reported_bins(self, counts: Ints) -> slice:
        first_filled = np.argmax(counts > 0)
        return slice(first_filled, super().reported_bins(counts).stop)
