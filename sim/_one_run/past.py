"""The bins of a line at many earlier times."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sim._one_run.bins import BinCounts, Integers, Ruler
from sim._plain.history import History
from sim.declarations import Model

TURNS_AT_ONCE = 2**18  # more would only take more memory
CORRUPTED, TOUCHED = 0, 1  # the two counts of a bin


class LinePast:
    """It adds up the changes, since to count all the sites again for each time would be slow.

    Only the sites that are `among` some may count: [site]. It remembers the rows that it was last
    asked for, so as a run plays, each picture costs only the steps since the one before.
    """

    def __init__(
        self, model: Model, history: History, across: Ruler, among: NDArray[np.bool_] | None = None
    ) -> None:
        self._history = history
        columns = across.bins_of(history.sites[:, 0])
        counts = across.has(columns) if among is None else across.has(columns) & among
        # One more column, at the end, takes the sites that do not count.
        self._column_of_site = np.where(counts, columns, across.count)
        self._at_start = np.zeros((2, across.count + 1), np.int32)
        never = len(history.where)
        self._first_flips = np.full(len(history.sites), never)  # by site, as far as is known
        if model.start == "paper":
            self._at_start[:, self._column_of_site[0]] = 1
            self._first_flips[0] = 0
        self._rows: dict[int, Integers] = {}  # by time: [kind of count, column]

    def count(self, times: Sequence[int], keep: Sequence[int] = ()) -> BinCounts:
        """A row for each of the `times`. Those to `keep` are made too, for later pictures."""
        wanted = {*times, *keep}
        known = {0: self._at_start, **self._rows}
        if missing := sorted(wanted - known.keys()):
            start = max(t for t in known if t < missing[0])
            rows = known[start] + self._changes(start, np.array(missing)).cumsum(0, np.int32)
            known.update(zip(missing, rows, strict=True))
        self._rows = {t: known[t] for t in wanted}
        rows = np.array([known[t] for t in times])
        corrupted, touched = rows[:, CORRUPTED], rows[:, TOUCHED]
        return BinCounts(corrupted[:, :-1], touched[:, :-1], int(corrupted[:, -1].sum()))

    def _changes(self, start: int, times: Integers) -> Integers:
        """From the time `start` to the first of the rising `times`, and from each to the next."""
        history, end = self._history, int(times[-1])
        changes = np.zeros((len(times), *self._at_start.shape), np.int32)

        def add(kind: int, rows: Integers, sites: Integers, amounts: Integers | np.int32) -> None:
            places = (2 * rows + kind) * changes.shape[2] + self._column_of_site[sites]
            np.add.at(changes.ravel(), places.ravel(), amounts)

        steps_at_once = max(TURNS_AT_ONCE // history.where.shape[1], 1)
        for first in range(start, end, steps_at_once):
            steps = slice(first, min(first + steps_at_once, end))
            # A turn changes the site that it leaves, and that shows at the next time.
            seen_at = np.arange(steps.start + 1, steps.stop + 1)
            steps_in_row = np.diff(times.clip(steps.start, steps.stop), prepend=steps.start)
            rows = np.arange(len(times)).repeat(steps_in_row)[:, None]
            sites = history.where[steps]
            gains = history._replace(events=history.events[steps]).gains
            add(CORRUPTED, rows, sites, gains.astype(np.int32).ravel())
            step, agent = np.nonzero((gains != 0) & (self._first_flips[sites] > steps.stop))
            np.minimum.at(self._first_flips, sites[step, agent], seen_at[step])

        scrub_times, scrubbed = history.scrubs_until(end)[len(history.scrubs_until(start)) :].T
        add(CORRUPTED, times.searchsorted(scrub_times), scrubbed, np.int32(-1))
        [new] = np.nonzero((start < self._first_flips) & (self._first_flips <= end))
        add(TOUCHED, times.searchsorted(self._first_flips[new]), new, np.int32(1))
        return changes
