"""How time and memory change with p, threads, runs and steps, and how long a start takes.

Every figure comes from a fresh process. Run as a script, this file is that process.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from statistics import median
from typing import Any, NamedTuple

import tables

from sim import Experiment, Model, simulate
from sim.internal import in_preparation, kernel_for


class Process(NamedTuple):
    output: str
    seconds: float
    megabytes: float  # at its peak


class Job(NamedTuple):
    per_cpu_second: float  # steps
    per_second: float
    megabytes: float


def _spawn(*arguments: str, **environment: str) -> Process:
    began, command = time.perf_counter(), [sys.executable, *arguments]
    with subprocess.Popen(
        command,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed:\n{output}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Process(output, time.perf_counter() - began, usage.ru_maxrss * unit / 1e6)


def _batch(options: str, **environment: str) -> Process:
    return _spawn("-m", "batui", "--batch", "--seed", "1", *options.split(), **environment)


def _job(runs: float, steps: float = 1e4, workers: int = 1, repeats: int = 1, **model: Any) -> Job:
    process = _spawn(__file__, json.dumps([model, steps, runs, workers, repeats]))
    cpu_seconds, seconds = json.loads(process.output)
    return Job(runs * steps / cpu_seconds, runs * steps / seconds, process.megabytes)


def _work(model: dict[str, Any], steps: float, runs: float, workers: int, repeats: int) -> None:
    """Print the best CPU time and the best elapsed time, leaving out the start."""
    experiment = Experiment(Model(**model), steps=steps)
    in_preparation(kernel_for(experiment)).result()
    cpu_seconds, seconds = [], []
    for _ in range(repeats):
        cpu_began, began = time.process_time(), time.perf_counter()
        simulate(experiment, runs=runs, seed=1, workers=workers)
        cpu_seconds.append(time.process_time() - cpu_began)
        seconds.append(time.perf_counter() - began)
    print(json.dumps([min(cpu_seconds), min(seconds)]))


def chances() -> None:
    settings = [(name, chance) for chance in (0.3, 0.9) for name in "pq"]
    tables.heading("Steps/s", *(f"{name} = {chance}" for name, chance in settings))
    for dim, runs in (1, 5e4), (2, 2e4), (3, 4e3):
        models: list[dict[str, Any]] = [{"dim": dim, name: chance} for name, chance in settings]
        jobs = [_job(runs, repeats=8, **model) for model in models]
        tables.row(f"{dim}D", *(tables.rate(job.per_cpu_second) for job in jobs))


def threads() -> None:
    """One thread and two take turns, and the median of their ratios counts."""
    tables.heading("Two threads", "Speed against one thread", "Cores kept busy")
    for dim, runs in (1, 6e5), (2, 1.2e5), (3, 3e4):
        pairs = [[_job(runs, workers=n, dim=dim) for n in (1, 2)] for _ in range(15)]
        gain = median(two.per_second / one.per_second for one, two in pairs)
        busy = median(two.per_second / two.per_cpu_second for _, two in pairs)
        tables.row(f"{dim}D", f"{gain:.1f}×", f"{busy:.2f}")


def runs() -> None:
    tables.heading("Steps/s and memory", "10⁵ runs", "10⁶ runs", "10⁷ runs")
    for dim in 1, 2:
        tables.row(f"{dim}D", *(_speed_and_memory(_job(n, dim=dim)) for n in (1e5, 1e6, 1e7)))


def steps() -> None:
    tables.heading("Steps/s and memory", *(f"10{power} steps" for power in "⁴⁵⁶⁷⁸"))
    for name, in_all, model in (
        ("1D", 4e9, {"dim": 1}),
        ("2D", 8e8, {"dim": 2}),
        ("3D", 1e8, {"dim": 3}),
        ("2D, repair 0.5", 2e8, {"repair": 0.5}),
    ):
        jobs = [_job(in_all / 10**n, 10**n, repeats=3, **model) for n in range(4, 9)]
        tables.row(name, *map(_speed_and_memory, jobs))


def _speed_and_memory(job: Job) -> str:
    return f"{tables.rate(job.per_cpu_second)}, {job.megabytes:.0f} MB"


def memory() -> None:
    usual = [f"-d {dim} --observe all" for dim in (1, 2, 3, 6)]
    longest = (1, "1e9"), (2, "1e8"), (3, "1e7"), (4, "1e7"), (6, "1e7"), (6, "1e8")
    single = [f"-d {dim} --runs 1 --steps {steps}" for dim, steps in longest]
    tables.heading("`batui --batch`", "Time", "Peak memory")
    for options in usual + single:
        process = _batch(options)
        tables.row(f"`{options}`", f"{process.seconds:.1f} s", f"{process.megabytes:.0f} MB")


def start() -> None:
    tables.heading(
        "A batch of 1,000 runs of 10,000 steps", "First start", "Says it compiles", "Warm"
    )
    for model in "-d 1", "-d 2", "-d 3", "--width 8", "--repair 0.5", "--bias 0.5":
        with tempfile.TemporaryDirectory() as cache:
            options = f"{model} --runs 1000 --steps 1e4"
            cold, *warm = (_batch(options, NUMBA_CACHE_DIR=cache) for _ in range(4))
        says = "yes" if "Compiling" in cold.output else "no"
        best = min(process.seconds for process in warm)
        tables.row(f"`{model}`", f"{cold.seconds:.1f} s", says, f"{best:.1f} s")


MEASUREMENTS = {each.__name__: each for each in (chances, threads, runs, steps, memory, start)}

if __name__ == "__main__":
    _work(*json.loads(sys.argv[1]))
