"""Build and run the C baselines, and hold their physics against the engine's."""

import json
import math
import os
import subprocess
from pathlib import Path
from typing import NamedTuple

from sim import Model, Result
from sim.declarations import CodeLayout

SCALARS = "m_origin", "m_agent", "corrupted"


class Sample(NamedTuple):
    runs: int
    means: dict[str, float]  # at the last step, or the lifetime
    steps_per_second: float  # of all the agents together


def build(folder: Path, processor: str) -> None:
    for name in "baseline", "lifetime":
        _compile(Path(__file__).with_name(f"{name}.c"), folder / name, processor)


def _compile(source: Path, program: Path, processor: str) -> None:
    compiler = os.environ.get("CC", "cc")
    for tuning in f"-march={processor}", f"-mcpu={processor}":  # some ARM compilers need -mcpu
        command = [compiler, "-O3", tuning, str(source), "-o", str(program), "-lm"]
        try:
            done = subprocess.run(command, capture_output=True, text=True)
        except OSError:
            raise SystemExit(f"The baseline needs a C compiler: set CC, now {compiler}.") from None
        if done.returncode == 0:
            return
    raise SystemExit(f"The baseline did not compile:\n{done.stderr}")


def run(folder: Path, model: Model, steps: int, runs: int) -> Sample:
    """The program times itself, and leaves out its start."""
    means = json.loads(subprocess.check_output([*map(str, _command(folder, model, steps, runs))]))
    speed = means.pop("steps_per_second")
    return Sample(runs, means, speed)


def _command(folder: Path, model: Model, steps: int, runs: int) -> list[object]:
    width = model.width or 0
    repair = -1 if model.repair is None else model.repair
    if layout := CodeLayout.of(model):
        code = layout.symbols, layout.corrects, layout.interleave, model.scrub or 0
        return [folder / "lifetime", steps, runs, model.size, width, *code]
    variant = width, repair, model.agents, model.bias, model.size or 0
    return [folder / "baseline", model.dim, steps, runs, model.q, *variant]


def disagreement(sample: Sample, result: Result) -> float:
    """The largest difference between the two programs' means, in standard errors.

    The baseline reports no errors. If its physics is the same, so is the variance of a run.
    """
    widening = math.sqrt(1 + result.runs / sample.runs)
    if "lifetime" in sample.means:
        lifetime = result.lifetime
        return (
            abs(lifetime.mean_at_least - sample.means["lifetime"]) / lifetime.mean_error / widening
        )
    return max(
        abs(result[name].mean[-1] - mean) / (result[name].stderr[-1] * widening)
        for name, mean in sample.means.items()
    )
