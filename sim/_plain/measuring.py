"""Tallies and histories from the plain model. They are those of the kernels, bit for bit.

`go_on` is asked every thousand turns. If it says no, the work is dropped and None is returned.
"""

from collections.abc import Callable, Iterable

import numpy as np

from sim._plain.coded import CodedRun
from sim._plain.history import TURNS_BETWEEN_POLLS, new_run
from sim._tallies.lifetime import lifetime_tables
from sim._tallies.runset import BLOCKS, RunSet, Span
from sim._tallies.tally import Extreme, Tally, TallyTable, histograms, squares_of
from sim.declarations import Experiment, InputError, Observable
from sim.model import CORRUPTED, RESTORED, STAYED


class _Measured:
    """A run, with the counts that its present state does not tell."""

    def __init__(self, experiment: Experiment, seed: int, run: int) -> None:
        self.experiment, self.state = experiment, new_run(experiment.model, seed, run)
        self.turns, self.visits = 0, 0
        self.gained = int(experiment.model.start == "paper")  # corrupted bits, but for scrubs
        self._next_poll = 0
        self.origin_at: dict[int, int] = {}

    @property
    def corrupted(self) -> int:
        return self.gained - (len(self.state.scrubs) if isinstance(self.state, CodedRun) else 0)

    @property
    def lifetime(self) -> int | None:
        return self.state.lifetime if isinstance(self.state, CodedRun) else None

    def advance(self, t: int, go_on: Callable[[], bool]) -> bool:
        state = self.state
        agents, R, origin, take_turn = state.model.agents, state.R, state.origin, state.take_turn
        for first in range(self.turns, t * agents, TURNS_BETWEEN_POLLS):
            if self.experiment.ends_at_loss and self.lifetime is not None:
                break
            if first >= self._next_poll:
                self._next_poll = first + TURNS_BETWEEN_POLLS
                if not go_on():
                    return False
            events = []
            for turn in range(first, min(first + TURNS_BETWEEN_POLLS, t * agents)):
                left = R[turn % agents]
                events.append(take_turn(turn % agents))
                if left == origin and events[-1] != STAYED:
                    self.visits += 1
            self.gained += events.count(CORRUPTED) - events.count(RESTORED)
        self.turns, self.origin_at[t] = t * agents, state.sigma[origin]
        return True

    def on_axis(self, xs: Iterable[int]) -> list[int]:
        spin, rest, ring = self.state.sigma.get, self.state.origin[1:], self.state.model.size
        return [spin((x % ring if ring else x, *rest), +1) for x in xs]

    def values(self, observable: Observable, xs: list[int]) -> int | list[int]:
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
        raise InputError("observe", f"cannot have {observable}: the model does not measure it")


def cost(experiment: Experiment) -> int:
    """The work of one run, in turns. A measurement costs about as much as a turn."""
    points = sum(len(experiment.points(each)[0]) for each in experiment.observe)
    return (experiment.steps + 100) * experiment.model.agents + points


def tally(
    experiment: Experiment, seed: int, runs: range, go_on: Callable[[], bool] = lambda: True
) -> Tally | None:
    waits = [wait for wait in experiment.wait if wait <= experiment.steps]
    due: dict[int, list[tuple[Observable, TallyTable, list[int]]]] = {
        t: [] for t in (*waits, experiment.steps)
    }
    values: dict[Observable, TallyTable] = {}  # [run, point]
    for observable in experiment.observe:
        times, xs = experiment.points(observable)
        if observable is Observable.SURVIVAL:  # it follows from the lifetimes
            due |= {t: [] for t in times.tolist() if t not in due}  # chances to end at the loss
            continue
        values[observable] = np.zeros((len(runs), len(times)), np.int64)
        for t in set(times.tolist()):
            points = np.flatnonzero(times == t)
            due.setdefault(t, []).append(
                (observable, points, [] if xs is None else xs[points].tolist())
            )
    finals, lifetimes = [], []
    for row, index in enumerate(runs):
        run = _Measured(experiment, seed, index)
        for t in sorted(due):
            if not run.advance(t, go_on):
                return None
            for observable, points, x in due[t]:
                values[observable][row, points] = run.values(observable, x)
        finals.append(Extreme(run.corrupted, seed, index))
        lifetimes.append(experiment.steps + 1 if run.lifetime is None else run.lifetime)
    tables: dict[str, TallyTable] = {}
    for observable, table in values.items():
        tables |= _tables(experiment, observable, table, np.array(runs) % BLOCKS)
    if Observable.SURVIVAL in experiment.observe:
        tables |= lifetime_tables(experiment, runs.start, np.array(lifetimes, np.int64))
    held = RunSet((Span(seed, runs.start, runs.stop),))
    if experiment.ends_at_loss:
        return Tally(held, tables)
    return Tally(held, tables, min(finals), max(finals, key=lambda extreme: extreme.corrupted))


def _tables(
    experiment: Experiment, observable: Observable, values: TallyTable, blocks: TallyTable
) -> dict[str, TallyTable]:
    def by_block(each: TallyTable) -> TallyTable:
        return np.array([each[blocks == block].sum(axis=0) for block in range(BLOCKS)], each.dtype)

    name = observable.value
    if observable.is_spin:
        return {name: by_block((values < 0).astype(np.int64))}
    if observable.is_histogram:
        return {name: histograms(experiment, observable, values.T)}
    counts = values.astype(object)
    return {name: by_block(counts), squares_of(observable): by_block(counts**2)}
