"""Build and run the C baseline, and hold its physics against the engine's."""

import json
import math
import os
import resource
import subprocess
from pathlib import Path
from typing import NamedTuple

from sim import Model, Result

SCALARS = "m_origin", "m_agent", "corrupted"


class Sample(NamedTuple):
    runs: int
    means: dict[str, float]  # at the last step
    steps_per_second: float  # of all the agents together


def build(folder: Path, processor: str) -> Path:
    program, source = folder / "baseline", Path(__file__).with_suffix(".c")
    compiler = os.environ.get("CC", "cc")
    for tuning in f"-march={processor}", f"-mcpu={processor}":  # some ARM compilers need -mcpu
        command = [compiler, "-O3", tuning, str(source), "-o", str(program), "-lm"]
        try:
            done = subprocess.run(command, capture_output=True, text=True)
        except OSError:
            raise SystemExit(f"The baseline needs a C compiler: set CC, now {compiler}.") from None
        if done.returncode == 0:
            return program
    raise SystemExit(f"The baseline did not compile:\n{done.stderr}")


def run(program: Path, model: Model, steps: int, runs: int) -> Sample:
    """Only user time counts against it: the page faults on its lattice would fade in a long job."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    repair = -1 if model.repair is None else model.repair
    values = model.dim, steps, runs, model.q, model.width or 0, repair, model.agents, model.bias
    printed = subprocess.check_output([program, *map(str, values)])
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    means = json.loads(printed)
    return Sample(
        runs, {name: means[name] for name in SCALARS}, steps * runs * model.agents / seconds
    )


def disagreement(sample: Sample, result: Result) -> float:
    """The largest difference between the two programs' means, in standard errors.

    The baseline reports no errors. If its physics is the same, so is the variance of a run.
    """
    widening = math.sqrt(1 + result.runs / sample.runs)
    return max(
        abs(result[name].mean[-1] - mean) / (result[name].stderr[-1] * widening)
        for name, mean in sample.means.items()
    )
