"""`batui.measure`: a function of the user's own, on the state of every run."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

import sim
from batui.notebook.arguments import check_names, is_list, refuse_lists, require_type, taking
from batui.notebook.measuring.measurement import Measurement, SamplingPlan
from batui.notebook.measuring.sampled import SampledEnsemble
from batui.notebook.session import Session, Task
from batui.running.goal import Goal
from batui.running.precision import read_precision
from batui.running.progress import say
from sim.declarations import (
    DEFAULT_RUNS,
    MAX_RUNS,
    MODEL_PARAMETERS,
    SEED,
    InputError,
    make_experiment,
    whole,
)
from sim.internal import MAX_TURNS, Probe, State, fresh_seed, name_of, run_indices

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
    if runs is None:
        runs = MAX_RUNS if precision else DEFAULT_RUNS
    indices = run_indices(runs)
    if not indices:
        raise InputError("runs", f"must hold at least one run, not {runs}")
    model, t = _model_and_times(given, times, path or visits)
    if dense is None:
        dense = model.dim <= 2
    if reach is None:
        reach = USUAL_REACH if model.dim <= 2 else 0
    layout = bool(dense), whole("reach", reach, 0, 10**8), bool(path), bool(visits)
    if seed is None:
        seed = resume.seed if resume else fresh_seed()
    plan = SamplingPlan(name_of(function), model, t, SEED.check(seed), indices.start, *layout)
    probe = Probe(function, model, tuple(np.unique(t).tolist()), plan.seed, *layout)
    goal = Goal(len(indices), {plan.name: precision} if precision else {})
    ensemble = SampledEnsemble(plan, probe, goal, keeps_samples=bool(samples))
    if resume:
        ensemble.begin_with(resume)

    session = Session(workers, scheduler, progress)
    found = session.run([Task(ensemble, plan.name, probe.times[-1])], goal, ensemble.measurement)
    if precision and not session.interrupted:
        excess = ensemble.excess(plan.name, precision)
        if excess > 1:
            cause = ensemble.early_end or "The cap of `runs` came first"
            say(f"{cause}: the error is {precision.missed_by(excess)}.")
    return found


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
