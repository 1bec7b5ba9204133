"""The rows of `mean_lifetime` and `median_lifetime`, as the attributes that Python users see."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Lifetime:
    """The step at which the data is lost: its mean and median over the runs, with standard errors.

    A *survivor* is a run that still had its data at the last step. With any survivor the `mean` is
    unknown, and so NaN, and with more than half the `median` is too. `mean_at_least` and
    `median_at_least` count each survivor as lost one step after the last. They are lower bounds,
    or the very mean and median where those are known, and the errors are theirs.

    The median is the first time by which half of the runs are lost. From 10,000 on it is rounded
    down to four digits. Errors are NaN below two runs.
    """

    mean: float
    mean_at_least: float
    mean_error: float
    median: float
    median_at_least: float
    median_error: float
    runs: int
    survivors: int
