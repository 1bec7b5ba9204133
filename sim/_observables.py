"""What an ensemble can measure."""

from enum import StrEnum


class Observable(StrEnum):
    M_ORIGIN = "m_origin"  # the spin at the origin
    M_AGENT = "m_agent"  # the spin under the (first) agent
    CORRUPTED = "corrupted"  # the number of corrupted bits
    PROFILE = "profile"  # the spin at site x of the first axis
    CORRELATION = "correlation"  # that spin times the origin's
    PATCH = "patch"  # the sum x of the spins around the origin on the first axis
    VISITS = "visits"  # the number x of jumps out of the origin
    AUTOCORRELATION = "autocorrelation"  # the origin's spin at time x times its spin at t
    MSD = "msd"  # the (first) agent's squared displacement along the unbounded axes

    @property
    def is_histogram(self) -> bool:
        """Whether a run gives one entry in one bin."""
        return self in (Observable.PATCH, Observable.VISITS)

    @property
    def is_spin(self) -> bool:
        """Whether a run gives +1 or -1. What is neither this nor a histogram is a count."""
        return not (self.is_histogram or self in (Observable.CORRUPTED, Observable.MSD))


SCALARS = (Observable.M_ORIGIN, Observable.M_AGENT, Observable.CORRUPTED)
AT_SNAPSHOTS = (Observable.PROFILE, Observable.CORRELATION, Observable.PATCH, Observable.VISITS)
