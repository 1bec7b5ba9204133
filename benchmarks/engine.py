"""Time the engine against the C baseline, and print the table of docs/speed.md.

Other programs can only slow a measurement down, so the two take turns and the best time counts.
The exit code is 1 if they disagree about the physics, or if a ratio is below its floor.
"""

import argparse
import platform
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import baseline
import scaling
import tables

from sim import Experiment, Model, Result, simulate

STEPS = 10_000
MOST_SIGMAS = 4.5  # of 18 honest comparisons, one goes beyond it in about 8,000 benchmarks


class Case(NamedTuple):
    name: str
    experiment: Experiment
    floor: float
    aim: float
    runs: int  # these, and the baseline's, each take a few tenths of a second
    baseline_runs: int


CASES = (
    Case("1D", Experiment(Model(dim=1), steps=STEPS), 6, 20, 300_000, 20_000),
    Case(
        "1D, all observables",
        Experiment(Model(dim=1), steps=STEPS, observe="all"),
        4,
        10,
        200_000,
        20_000,
    ),
    Case("1D, q = 0.3", Experiment(Model(dim=1, q=0.3), steps=STEPS), 3, 6, 100_000, 15_000),
    Case("2D", Experiment(Model(dim=2), steps=STEPS), 2, 5, 50_000, 10_000),
    Case("2D, q = 0.3", Experiment(Model(dim=2, q=0.3), steps=STEPS), 1.2, 3, 40_000, 8_000),
    Case("3D", Experiment(Model(dim=3), steps=STEPS), 1, 2, 10_000, 6_000),
)


class Turn(NamedTuple):
    result: Result
    steps_per_second: float
    sample: baseline.Sample


def take_turn(case: Case, program: Path) -> Turn:
    simulate(case.experiment, runs=1, seed=1, workers=1)  # compiles or loads the kernel
    began = time.process_time()
    result = simulate(case.experiment, runs=case.runs, seed=1, workers=1)
    speed = STEPS * case.runs / (time.process_time() - began)
    return Turn(
        result, speed, baseline.run(program, case.experiment.model, STEPS, case.baseline_runs)
    )


def compare(repeats: int) -> list[str]:
    """Print the ratios. Returns what is wrong."""
    import limit  # brings in numba, which would add to the memory that `scaling` measures

    turns: list[list[Turn]] = []
    one_stream = in_lanes = 0.0
    with tempfile.TemporaryDirectory() as folder:
        program = baseline.build(Path(folder))
        for repeat in range(repeats):
            print(f"Round {repeat + 1} of {repeats}", file=sys.stderr)
            turns.append([take_turn(case, program) for case in CASES])
            one_stream = max(one_stream, limit.words_per_second(False))
            in_lanes = max(in_lanes, limit.words_per_second(True))
    tables.heading(
        "Case",
        "Engine, steps/s",
        "Baseline, steps/s",
        "Ratio",
        "Floor",
        "Aim",
        "Below the random-bit limit",
        "Physics differs by",
    )
    faults = []
    for case, own in zip(CASES, zip(*turns, strict=True), strict=True):
        ours = max(turn.steps_per_second for turn in own)
        theirs = max(turn.sample.steps_per_second for turn in own)
        sigmas = baseline.disagreement(own[0].sample, own[0].result)
        words = ours / limit.steps_per_word(case.experiment.model)
        tables.row(
            case.name,
            tables.rate(ours),
            tables.rate(theirs),
            f"**{ours / theirs:.1f}×**",
            f"{case.floor}×",
            f"{case.aim}×",
            f"{one_stream / words:.1f}× ({in_lanes / words:.0f}×)",
            f"{sigmas:.1f} σ",
        )
        if not sigmas < MOST_SIGMAS:
            faults.append(f"{case.name}: the two programs did not measure the same physics.")
        if ours < case.floor * theirs:
            faults.append(f"{case.name}: below {case.floor}× the baseline.")
    print(
        f"\nThe limit is {tables.rate(one_stream)} random words a second from one stream "
        f"({tables.rate(in_lanes)} from a stream in each lane).\n{describe_machine()}"
    )
    return faults


def describe_machine() -> str:
    import llvmlite.binding
    import numba

    processor = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    return (
        f"Compiled for {processor} ({platform.machine()}, {platform.system()}) "
        f"by numba {numba.__version__} on Python {platform.python_version()}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=10, help="rounds of the comparison (10)")
    parser.add_argument(
        "--scaling",
        nargs="*",
        choices=scaling.MEASUREMENTS,
        help="measure these instead of the ratios; all of them if none is named",
    )
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    if options.scaling is None:
        sys.exit("\n".join(compare(options.repeats)) or 0)
    for name in options.scaling or scaling.MEASUREMENTS:
        scaling.MEASUREMENTS[name]()


if __name__ == "__main__":
    main()
