"""One run's whole history, from the plain model."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._plain.coded import CodedRun
from sim.declarations import Model
from sim.model import CORRUPTED, RESTORED, PlainRun

TURNS_BETWEEN_POLLS = 1_024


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
        return (self.events == CORRUPTED).astype(np.int8) - (self.events == RESTORED)


def record(
    model: Model, seed: int, run: int, steps: int, go_on: Callable[[], bool] = lambda: True
) -> History | None:
    state, agents = new_run(model, seed, run), model.agents
    numbers, where, events = {state.origin: 0}, [0] * agents, []
    for turn in range(steps * agents):
        if turn % TURNS_BETWEEN_POLLS == 0 and not go_on():
            return None
        events.append(state.take_turn(turn % agents))
        where.append(numbers.setdefault(state.R[turn % agents], len(numbers)))
    scrubs, lifetime = (state.scrubs, state.lifetime) if isinstance(state, CodedRun) else ([], None)
    return History(
        np.array([*numbers], np.int32, order="F"),
        np.array(where, np.int32).reshape(-1, agents),
        np.array(events, np.int8).reshape(-1, agents),
        np.array(sorted((t, numbers[site]) for t, site in scrubs), np.int32).reshape(-1, 2),
        lifetime,
    )


def new_run(model: Model, seed: int, run: int) -> PlainRun:
    return (CodedRun if model.code else PlainRun)(model, seed, run)
