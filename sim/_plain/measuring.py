"""Tallies from the plain model.

`go_on` is asked every thousand turns. If it says no, the work is dropped and None is returned.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from sim._plain.coded import CodedRun
from sim._plain.history import TURNS_BETWEEN_POLLS, new_run
from sim._tallies.runset import RunSet, Span
from sim._tallies.tally import Extreme, Tally, tables_of
from sim.declarations import Experiment, InputError, Observable, points_of
from sim.declarations.kinds.arrays import Ints
from sim.model import CORRUPTED, RESTORED, STAYED


class _Measured:
    """A run, with the counts that its present state does not tell."""

    def __init__(self, experiment: Experiment, seed: int, run: int) -> None:
        self.experiment = experiment
        self.state = new_run(experiment.model, seed, run)
        self.turns = 0
        self.visits = 0
        self.gained = 1 if experiment.model.start == "paper" else 0  # corrupted, but for scrubs
        self.origin_at: dict[int, int] = {}  # its spin at each time at which the run has stopped
        self._ends_at_loss = experiment.ends_at_loss

    @property
    def corrupted(self) -> int:
        return self.gained - (len(self.state.scrubs) if isinstance(self.state, CodedRun) else 0)

    @property
    def lifetime(self) -> int | None:
        return self.state.lifetime if isinstance(self.state, CodedRun) else None

    def advance(self, t: int, go_on: Callable[[], bool]) -> bool:
        state = self.state
        agents = state.model.agents
        for turn in range(self.turns, t * agents):
            if self._ends_at_loss and self.lifetime is not None:
                break
            if turn % TURNS_BETWEEN_POLLS == 0 and not go_on():
                return False
            left = state.R[turn % agents]
            event = state.take_turn(turn % agents)
            if event == CORRUPTED:
                self.gained += 1
            elif event == RESTORED:
                self.gained -= 1
            if event != STAYED and left == state.origin:
                self.visits += 1
        self.turns = t * agents
        self.origin_at[t] = state.sigma[state.origin]
        return True

    def on_axis(self, xs: Iterable[int]) -> list[int]:
        spin, rest, ring = self.state.sigma.get, self.state.origin[1:], self.state.model.size
        return [spin((x % ring if ring else x, *rest), +1) for x in xs]

    def reading(self, observable: Observable, xs: list[int]) -> int | list[int]:
        """What the run gives now: at each of the points x, or for a histogram, its count."""
        state, half = self.state, self.experiment.patch // 2
        at_origin = state.sigma[state.origin]
        match observable:
            case Observable.M_ORIGIN:
                return at_origin
            case Observable.M_AGENT:
                return state.sigma[state.R[0]]
            case Observable.CORRUPTED | Observable.DAMAGE:
                return self.corrupted
            case Observable.PROFILE:
                return self.on_axis(xs)
            case Observable.CORRELATION:
                return [at_origin * spin for spin in self.on_axis(xs)]
            case Observable.PATCH:
                return self.on_axis(range(-half, half + 1)).count(-1)
            case Observable.VISITS:
                return self.visits
            case Observable.AUTOCORRELATION:
                return [self.origin_at[wait] * at_origin for wait in xs]
            case Observable.MSD:  # on a ring, the shorter way round
                ring, travelled = state.model.size, state.R[0][: state.model.travel_axes]
                return sum((min(x, ring - x) if ring else x) ** 2 for x in travelled)
            case Observable.SURVIVAL:
                return self.experiment.steps + 1 if self.lifetime is None else self.lifetime
        raise InputError("observe", f"cannot have {observable}: the model does not measure it")


def cost(experiment: Experiment) -> int:
    """The work of one run, in turns. A measurement costs about as much as a turn."""
    points = sum(len(experiment.points(each)[0]) for each in experiment.observe)
    return (experiment.steps + 100) * experiment.model.agents + points


class _Due(NamedTuple):
    """The readings of one observable that are taken at one time."""

    observable: Observable
    columns: Ints  # their places among all its readings
    xs: list[int]


def tally(
    experiment: Experiment, seed: int, runs: range, go_on: Callable[[], bool] = lambda: True
) -> Tally | None:
    readings: dict[Observable, Ints] = {}  # [run, point]
    due: defaultdict[int, list[_Due]] = defaultdict(list)
    for observable in experiment.observe:
        points = points_of(experiment, observable)
        times = observable.kind.reading_times(points)
        readings[observable] = np.zeros((len(runs), len(times)), np.int64)
        for t in set(times.tolist()):
            columns = np.flatnonzero(times == t)
            xs = [] if points.x is None else points.x[columns].tolist()
            due[t].append(_Due(observable, columns, xs))
    waits = [wait for wait in experiment.wait if wait <= experiment.steps]
    stops = sorted({*due, *waits, experiment.steps})

    finals = []
    for row, index in enumerate(runs):
        run = _Measured(experiment, seed, index)
        for t in stops:
            if not run.advance(t, go_on):
                return None
            for observable, columns, xs in due[t]:
                readings[observable][row, columns] = run.reading(observable, xs)
        finals.append(Extreme(run.corrupted, seed, index))

    tables: dict[str, Any] = {}
    for observable in experiment.observe:
        tables |= tables_of(experiment, observable, runs.start, readings[observable])
    held = RunSet((Span(seed, runs.start, runs.stop),))
    if experiment.ends_at_loss:
        return Tally(held, tables)
    return Tally(held, tables, min(finals), max(finals, key=lambda extreme: extreme.corrupted))
