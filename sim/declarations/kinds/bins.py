"""The bins of a count that can be very large, such as the damage or a lifetime."""

from functools import cache

from sim.declarations.kinds.arrays import Ints, np

EXACT_COUNTS = 10_000  # each count below this has a bin to itself


@cache
def rounded_bins() -> Ints:
    """The least count of each bin. Counts are rounded down to four significant digits.

    So small counts are exact, and a run of any length fills at most about 55,000 bins.
    """
    rounded = np.outer(10 ** np.arange(1, 7), np.arange(1_000, 10_000))
    return np.append(np.arange(EXACT_COUNTS), rounded)


def bins_of(counts: Ints) -> Ints:
    """The number of each count's bin among the `rounded_bins`."""
    bins = counts.copy()
    large = counts > EXACT_COUNTS
    bins[large] = np.searchsorted(rounded_bins(), counts[large], side="right") - 1
    return bins
