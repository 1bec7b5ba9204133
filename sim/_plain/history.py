"""One run's whole history, from the plain model."""

from bisect import bisect
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._plain.coded import CodedRun
from sim.declarations import Model
from sim.model import CORRUPTED, JUMPED, RESTORED, STAYED, PlainRun

TURNS_BETWEEN_POLLS = 1_024

_GAINS = np.zeros(4, np.int8)  # by event
_GAINS[CORRUPTED] = +1
_GAINS[RESTORED] = -1


class History(NamedTuple):
    """One run. Its sites are numbered in order of discovery, the origin first."""

    sites: NDArray[np.int32]  # [site, axis]
    where: NDArray[np.int32]  # [time, agent]: the number of a site
    events: NDArray[np.int8]  # [time, agent]: what the agent did next
    scrubs: NDArray[np.int32]  # [bit that a scrub cleaned, 2]: its time and site, in rising order
    lifetime: int | None  # None without a code, or if the data outlasts the run

    @property
    def gains(self) -> NDArray[np.int8]:
        """What each turn added to the number of corrupted bits."""
        return _GAINS.take(self.events)

    def scrubs_until(self, t: int) -> NDArray[np.int32]:
        """The `scrubs` up to and including this time."""
        return self.scrubs[: bisect(self.scrubs[:, 0], t)]

    def move_flips(self, flips: NDArray[np.int32], start: int, end: int) -> None:
        """Change the flips of each site at time `start` into those at `end`, earlier or later."""
        early, late, sign = _interval(start, end)
        is_flip = self.events[early:late].ravel() > JUMPED
        np.add.at(flips, self.where[early:late].ravel(), np.where(is_flip, sign, 0))
        if len(self.scrubs):
            scrubs = self.scrubs_until(late)[len(self.scrubs_until(early)) :]
            np.add.at(flips, scrubs[:, 1], sign)

    def move_visits(self, visits: NDArray[np.int32], start: int, end: int) -> None:
        """The same, for the jumps out of each site."""
        early, late, sign = _interval(start, end)
        is_jump = self.events[early:late].ravel() != STAYED
        np.add.at(visits, self.where[early:late].ravel(), np.where(is_jump, sign, 0))


def _interval(start: int, end: int) -> tuple[int, int, np.int32]:
    """The earlier time, the later time, and +1 for going forwards or -1 for going back."""
    if start <= end:
        return start, end, np.int32(+1)
    return end, start, np.int32(-1)


def record(
    model: Model, seed: int, run: int, steps: int, go_on: Callable[[], bool] = lambda: True
) -> History | None:
    """None if `go_on` said to stop before the last step."""
    return history_of(new_run(model, seed, run), steps, go_on)


def history_of(
    state: PlainRun, steps: int, go_on: Callable[[], bool] = lambda: True
) -> History | None:
    """The same, for a run that is at its start."""
    agents = state.model.agents
    numbers = {state.origin: 0}  # of the sites found so far
    where = [0] * agents
    events = []
    for turn in range(steps * agents):
        if turn % TURNS_BETWEEN_POLLS == 0 and not go_on():
            return None
        agent = turn % agents
        events.append(state.take_turn(agent))
        where.append(numbers.setdefault(state.R[agent], len(numbers)))
    scrubs = []
    lifetime = None
    if isinstance(state, CodedRun):
        scrubs = sorted((t, numbers[site]) for t, site in state.scrubs)
        lifetime = state.lifetime
    return History(
        np.array([*numbers], np.int32, order="F"),
        np.array(where, np.int32).reshape(-1, agents),
        np.array(events, np.int8).reshape(-1, agents),
        np.array(scrubs, np.int32).reshape(-1, 2),
        lifetime,
    )


def new_run(model: Model, seed: int, run: int) -> PlainRun:
    if model.code:
        return CodedRun(model, seed, run)
    return PlainRun(model, seed, run)
