"""What `batui.measure` was asked for."""

from dataclasses import dataclass

from sim import Model


@dataclass(frozen=True)
class SamplingPlan:
    """All that decides a measurement's samples, but for what the function does."""

    name: str
    model: Model
    t: int | tuple[int, ...]  # as it was given: one time, or several in any order
    seed: int
    first_run: int
    dense: bool
    reach: int
    path: bool
    visits: bool

    @property
    def has_times(self) -> bool:
        """Whether the arrays that the user sees have an axis for time."""
        return isinstance(self.t, tuple)
