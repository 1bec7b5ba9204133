"""`batui.measure`: a function of the user's own, on the state of every run."""

import inspect
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import sim
from batui.notebook.arguments import check_names, is_list, refuse_lists, require_type, taking
from batui.notebook.measurement import Measurement, SamplingPlan
from batui.notebook.session import Session
from batui.notebook.sums import Sums
from batui.running.precision import Precision, between_checks, next_check, read_precision, runs_left
from batui.running.progress import RunCount, say
from sim.declarations import (
    DEFAULT_RUNS,
    MAX_RUNS,
    MODEL_PARAMETERS,
    SEED,
    InputError,
    make_experiment,
    whole,
)
from sim.internal import MAX_TURNS, Probe, Samples, State, fresh_seed, name_of, run_indices, threads

MOST_SAMPLES = 250_000_000  # numbers, which take 2 GB
USUAL_REACH = 10  # the default patch


@taking([*MODEL_PARAMETERS, "steps"])
def measure(
    function: Callable[[State], Any],
    *,
    times: float | Iterable[float] | None = None,
    runs: float | range | None = None,
    error: float | str | None = None,
    samples: bool = True,
    path: bool = False,
    visits: bool = False,
    dense: bool | None = None,
    reach: int | None = None,
    seed: int | None = None,
    resume: Measurement | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
    **given: Any,
) -> Measurement:
    """Apply a function of your own to every run, and return a `Measurement`.

        def left_of_origin(state):
            return (state.spins[: state.origin] < 0).sum()

        found = batui.measure(left_of_origin, dim=1, steps=10_000, runs=100_000, seed=1)
        found.samples, found.mean, found.stderr

    Run k is run k of `simulate` and of `Run`. An interrupt returns the runs so far. If the function
    fails, a `batui.MeasureError` names the run and the time.

    Args:
        function: takes a `batui.State`, which is one run at one time, and returns a number or an
            array of a fixed shape. It is plain Python, or compiled by `numba.njit`.
        times: a time, or a list of up to 2,000, at which it is called. By default, the last step.
        runs: the size of the ensemble, by default 100,000, or a range of run numbers. With
            `error` it is a cap, and by default there is none.
        error: stop once the standard error at the last time is this small: a number, or a
            percentage of the mean such as "0.1%". Every entry of an array must reach it.
        samples: False keeps only the mean and its error, in memory that does not grow with the
            runs. The samples take 8 bytes for each number, and are limited to 2 GB.
        path: True adds `state.path`. This replays each run step by step, which is much slower.
        visits: True adds `state.visits`, in the same way.
        dense: whether `state.spins` is an array with an axis for each of the lattice's, or a list
            that goes with `state.sites`. By default it is dense in 1D and 2D.
        reach: a dense array holds at least the sites this far from the origin, along each axis.
            By default 10 in 1D and 2D.
        resume: an earlier `Measurement` to continue. Give the same function and arguments again.
    """
    check_names(measure, given)
    _check_function(function)
    refuse_lists(given, "call measure for each")
    require_type("resume", resume, Measurement)
    precision = None if error is None else read_precision(error)
    indices = run_indices((MAX_RUNS if precision else DEFAULT_RUNS) if runs is None else runs)
    if not indices:
        raise InputError("runs", f"must hold at least one run, not {runs}")
    model, t = _model_and_times(given, times, path or visits)
    dense = model.dim <= 2 if dense is None else bool(dense)
    reach = whole("reach", USUAL_REACH * (model.dim <= 2) if reach is None else reach, 0, 10**8)
    seed = SEED.check(resume.seed if resume and seed is None else seed)
    seed = fresh_seed() if seed is None else seed
    extras = dense, reach, bool(path), bool(visits)
    question = SamplingPlan(name_of(function), model, t, seed, indices.start, *extras)
    distinct, order = np.unique(np.atleast_1d(t), return_inverse=True)
    probe = Probe(function, model, tuple(distinct.tolist()), seed, *extras)
    gathered = _Gathered(question, len(indices), precision, [] if samples else None)
    if resume:
        gathered.begin_with(resume)
    how: dict[str, Any] = {"workers": workers, "scheduler": scheduler, "progress": progress}
    with Session(
        [gathered.standing()], gathered.result, is_estimate=bool(precision), **how
    ) as work:
        pool = work.cluster or threads(work.workers)
        with closing(probe.samples(gathered.wanted(), pool)) as chunks:
            for chunk in chunks:
                if chunk is not None:
                    gathered.add(chunk[:, order], probe)
                standing = gathered.standing()
                work.progress.update(0, standing, question.name, probe.times[-1])
                if work.interrupted or standing.left == 0:
                    break
    if shortfall := not work.interrupted and gathered.shortfall():
        say(shortfall)
    return gathered.result(work.interrupted)


def _check_function(function: Any) -> None:
    if not callable(function):
        raise InputError("function", f"must be a function of one state, not {function!r}")
    try:
        inspect.signature(getattr(function, "py_func", function)).bind(None)
    except TypeError as error:
        raise InputError("function", f"must take one argument, the state: {error}") from None
    except ValueError:  # some built-in functions have no signature to check
        pass


def _model_and_times(given: Any, times: Any, replays: bool) -> tuple[sim.Model, Any]:
    """One time, or a tuple of them in the order in which they were given."""
    times = list(times) if is_list(times) else times
    plan = make_experiment({**given, "times": times})
    t = tuple(map(int, times)) if is_list(times) else plan.times[-1]
    if replays and plan.times[-1] * plan.model.agents > MAX_TURNS:
        most = MAX_TURNS // plan.model.agents
        raise InputError("steps", f"can be at most {most:,} with `path` or `visits`")
    return plan.model, t


@dataclass
class _Gathered:
    """The samples so far. `parts` is None if they are not to be kept."""

    question: SamplingPlan
    most: int  # runs
    precision: Precision | None
    parts: list[Samples] | None
    sums: Sums | None = None
    cause: str = "The cap of `runs` came first"  # of an error that is too large

    @property
    def runs(self) -> int:
        return self.sums.runs if self.sums else 0

    def begin_with(self, earlier: Measurement) -> None:
        for name, value in vars(earlier._question).items():
            if value != (ours := getattr(self.question, name)):
                problem = f"is of another measurement: its {name} is {value}, not {ours}"
                raise InputError("resume", problem.replace("first_run", "first run"))
        if self.parts is not None:
            if earlier._samples is None:
                raise InputError("resume", "has kept no samples. Add samples=False.")
            self.parts.append(earlier._samples)
        self.sums = earlier._sums

    def wanted(self) -> list[range]:
        """The runs that are missing, cut where the error is to be checked."""
        pieces = between_checks(self.most) if self.precision else [range(self.most)]
        first = self.question.first_run
        missing = [range(first + max(each.start, self.runs), first + each.stop) for each in pieces]
        return missing if self.standing().left != 0 else []

    def add(self, samples: Samples, probe: Probe) -> None:
        sums = self.sums or Sums.like(samples[0])
        if samples.shape[1:] != sums.first.shape:
            run, shapes = self.question.first_run + self.runs, (samples[0], sums.first)
            raise probe.another_shape(run, probe.times[0], *(each.shape[1:] for each in shapes))
        if self.parts is not None:
            self._require_room(samples[0].size)
            samples = samples[: self.most - self.runs]
            self.parts.append(samples)
        self.sums = sums.plus(samples)
        if self.precision and not np.isfinite(self.sums.first[np.argmax(self.question.t)]).all():
            self.most, self.cause = self.runs, "It was stopped, since a sample is not finite"

    def standing(self) -> RunCount:
        missing = max(self.most - self.runs, 0)
        if not (self.precision and missing):
            return RunCount(self.runs, missing)
        excess = self._excess()
        if excess <= 1 and self.runs == next_check(self.runs):
            return RunCount(self.runs, 0)
        return RunCount(self.runs, runs_left(self.runs, excess, missing))

    def shortfall(self) -> str:
        if not self.precision or (excess := self._excess()) <= 1:
            return ""
        return f"{self.cause}: the error is {self.precision.reached(excess)}, not {self.precision}."

    def result(self, interrupted: bool = True) -> Measurement:
        assert self.sums
        return Measurement(self.question, self.sums, self._joined(), interrupted)

    def _require_room(self, size: int) -> None:
        """With an error to reach, the runs may well stop in time, so the limit is just a cap."""
        room = MOST_SAMPLES // max(size, 1)
        if self.most > room and self.precision and room > self.runs:
            self.most = room
            self.cause = "The samples filled their 2 GB first, which samples=False avoids"
        elif self.most > room:
            raise InputError(
                "samples",
                f"would take {8 * size * self.most / 1e9:,.1f} GB for {self.most:,} runs, and the "
                "limit is 2 GB. Add samples=False to keep only the mean and its error, or take "
                f"at most {room:,} runs.",
            )

    def _excess(self) -> float:
        if not (self.sums and self.precision):
            return np.inf
        at = [np.argmax(self.question.t)]
        sums = self.sums
        last = replace(sums, shift=sums.shift[at], first=sums.first[at], second=sums.second[at])
        return self.precision.excess(last.mean, last.stderr, 1 / self.runs)

    def _joined(self) -> Samples | None:
        """Each part is let go as it is copied, so that the samples are never held twice."""
        if self.parts is None:
            return None
        kind, end = np.result_type(*{part.dtype for part in self.parts}), self.runs
        joined = np.empty((end, *self.parts[0].shape[1:]), kind)
        while self.parts:
            part = self.parts.pop()
            joined[end - len(part) : end], end = part, end - len(part)
        return joined
