"""Time the engine against the C baseline, and print the table of docs/speed.md.

Both are built for each target that this machine can run. Other programs can only slow a
measurement down, so the two take turns and the best time counts. The exit code is 1 if they
disagree about the physics, if a kernel differs from the plain model, or if a floor is missed.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import baseline
import lanes
import scaling
import tables

from sim import Experiment, Model, simulate
from sim._plain import measuring as _plain
from sim.internal import in_preparation, kernel_for

STEPS = 10_000
MOST_SIGMAS = 4.5  # of 43 honest comparisons, one goes beyond it in about 3,000 benchmarks
TARGETS = {"native": "Native", "haswell": "AVX2", "nehalem": "128-bit"}  # by their processors


class Case(NamedTuple):
    name: str
    model: Model
    floor: float
    aims: tuple[float, float] | None  # with 128-bit vectors, and with AVX-512
    runs: tuple[int, int]  # the engine's and the baseline's, which each take 0.1 to 0.3 s
    observe: str = ",".join(baseline.SCALARS)


def _secded(interleave: int, scrub: int | None = None) -> Model:
    return Model(size=1152, width=32, code="secded", interleave=interleave, scrub=scrub)


_RING = Model(dim=1, size=960, code="triple", interleave=32)
CASES = (
    Case("1D", Model(dim=1), 6, (10, 25), (100_000, 8_000)),
    Case("1D, all observables", Model(dim=1), 4, (6, 15), (60_000, 8_000), "all"),
    Case("1D, q = 0.3", Model(dim=1, q=0.3), 3, (5, 10), (40_000, 6_000)),
    Case("2D", Model(dim=2), 2, (4, 8), (16_000, 4_000)),
    Case("2D, q = 0.3", Model(dim=2, q=0.3), 1.2, (3, 6), (12_000, 3_000)),
    Case("3D", Model(dim=3), 1, (2, 3), (4_000, 3_000)),
    Case("2D strip, width 8", Model(width=8), 1, (3, 4), (16_000, 7_000)),
    Case("2D strip, width 64", Model(width=64), 1, (3, 4), (12_000, 7_000)),
    Case("1D, repair 0.5", Model(dim=1, repair=0.5), 1, (2, 3), (8_000, 5_000)),
    Case("2D, repair 0.5", Model(repair=0.5), 1, (2, 3), (8_000, 3_500)),
    Case("2D, 4 agents", Model(agents=4), 1, (2, 3), (4_000, 1_000)),
    Case("1D, bias 0.5", Model(dim=1, bias=0.5), 1, (2, 3), (2_000, 2_000)),
    Case("2D, bias 0.5", Model(bias=0.5), 1, (2, 3), (1_600, 1_400)),
    Case("secded, interleave 1", _secded(1), 1, None, (3_000_000, 4_000_000), "survival"),
    Case("secded, interleave 8", _secded(8), 1, None, (400_000, 400_000), "survival"),
    Case("secded, interleave 8, scrub 16", _secded(8, 16), 1, None, (15_000, 15_000), "survival"),
    Case("Ring, triple, interleave 32", _RING, 1, None, (100_000, 100_000), "survival"),
)


class Timing(NamedTuple):
    """Speeds are in steps a second, of all the agents together."""

    engine: float
    baseline: float
    sigmas: float  # by which their physics differs
    is_exact: bool  # whether the kernel gave the bits of the plain model


def take_turn(case: Case, folder: Path) -> Timing:
    experiment, few = Experiment(case.model, steps=STEPS, observe=case.observe), range(2)
    from sim._kernels.engine import Engine  # numba would add to the memory that `scaling` measures

    is_exact = Engine(experiment).tally(1, few) == _plain.tally(experiment, 1, few)
    in_preparation(kernel_for(experiment)).result()
    began = time.process_time()
    result = simulate(experiment, runs=case.runs[0], seed=1, workers=1)
    seconds = time.process_time() - began
    steps = result.lifetime.mean_at_least if experiment.ends_at_loss else STEPS
    speed = steps * case.model.agents * result.runs / seconds
    sample = baseline.run(folder, case.model, STEPS, case.runs[1])
    return Timing(speed, sample.steps_per_second, baseline.disagreement(sample, result), is_exact)


def measure(target: str, repeats: int) -> list[Timing]:
    """The best of so many rounds. numba must know of the target before it is imported."""
    rounds = []
    with tempfile.TemporaryDirectory() as folder:
        baseline.build(Path(folder), target)
        for repeat in range(repeats):
            print(f"{TARGETS[target]}: round {repeat + 1} of {repeats}", file=sys.stderr)
            rounds.append([take_turn(case, Path(folder)) for case in CASES])
    return [
        Timing(
            engine=max(timing.engine for timing in timings),
            baseline=max(timing.baseline for timing in timings),
            sigmas=max(timing.sigmas for timing in timings),
            is_exact=all(timing.is_exact for timing in timings),
        )
        for timings in zip(*rounds, strict=True)  # those of one case
    ]


def run_for(target: str, script: str, *arguments: str) -> Any:
    """The JSON that a script prints, in a process where numba compiles for the target."""
    named = {} if target == "native" else {"NUMBA_CPU_NAME": target, "NUMBA_CPU_FEATURES": ""}
    command = [sys.executable, script, *arguments]
    return json.loads(subprocess.check_output(command, env=os.environ | named))


def measure_elsewhere(target: str, repeats: int) -> list[Timing]:
    timings = run_for(target, __file__, "--repeats", str(repeats), "--as-json", target)
    return [Timing(*values) for values in timings]


def targets_here() -> list[str]:
    """On ARM, the native target is the one with 128-bit vectors."""
    import llvmlite.binding

    features = llvmlite.binding.get_host_cpu_features()
    needs = {"native": None, "haswell": "avx2", "nehalem": "sse4.2"}
    return [target for target, feature in needs.items() if not feature or features.get(feature)]


def compare(targets: list[str], repeats: int) -> list[str]:
    """Print the ratios. Returns what is wrong."""
    import limit

    timings = [measure_elsewhere(target, repeats) for target in targets]
    words = max(limit.words_per_second() for _ in range(repeats))
    tables.heading(
        "Case",
        "Engine, steps/s",
        "Baseline, steps/s",
        *(TARGETS[target] for target in targets),
        "Floor",
        "Aim: 128-bit, AVX-512",
        "Below the random-bit limit",
        "Physics differs by",
    )
    faults = []
    for case, own in zip(CASES, zip(*timings, strict=True), strict=True):
        first, sigmas = own[0], max(timing.sigmas for timing in own)
        tables.row(
            case.name,
            tables.rate(first.engine),
            tables.rate(first.baseline),
            *(f"**{timing.engine / timing.baseline:.1f}×**" for timing in own),
            f"{case.floor}×",
            "{}×, {}×".format(*case.aims) if case.aims else "",
            f"{words * limit.steps_per_word(case.model) / first.engine:.0f}×",
            f"{sigmas:.1f} σ",
        )
        if not sigmas < MOST_SIGMAS:
            faults.append(f"{case.name}: the two programs did not measure the same physics.")
        for target, timing in zip(targets, own, strict=True):
            where, ratio = f"{case.name}, {TARGETS[target]}", timing.engine / timing.baseline
            if not timing.is_exact:
                faults.append(f"{where}: the kernel differs from the plain model.")
            if ratio < case.floor:
                faults.append(f"{where}: {ratio:.2f}× is below the floor of {case.floor}×.")
    print(f"\nThe limit is {tables.rate(words)} random words a second.\n{describe_machine()}")
    return faults


def compare_lanes(targets: list[str], repeats: int) -> None:
    gains = []
    for target in targets:
        print(f"{TARGETS[target]}: {repeats} rounds of each case", file=sys.stderr)
        gains.append(run_for(target, lanes.__file__, str(repeats)))
    tables.heading("Lanes against tables", *(TARGETS[target] for target in targets))
    for case, *by_target in zip(lanes.CASES, *gains, strict=True):
        tables.row(case.name, *(f"{gain:.2f}×" for gain in by_target))
    print(f"\n{describe_machine()}")


def describe_machine() -> str:
    import llvmlite.binding
    import numba

    return (
        f"Native is {llvmlite.binding.get_host_cpu_name()} ({platform.machine()}, "
        f"{platform.system()}), numba {numba.__version__}, Python {platform.python_version()}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=10, help="rounds of the comparison (10)")
    parser.add_argument(
        "--targets", nargs="+", choices=TARGETS, help="by default, all that can run"
    )
    parser.add_argument("--as-json", choices=TARGETS, help=argparse.SUPPRESS)
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--lanes", action="store_true", help="compare the lanes with the tables instead"
    )
    instead.add_argument(
        "--scaling",
        nargs="*",
        choices=scaling.MEASUREMENTS,
        help="measure these instead of the ratios; all of them if none is named",
    )
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    if options.as_json:
        print(json.dumps(measure(options.as_json, options.repeats)))
    elif options.lanes:
        compare_lanes(options.targets or targets_here(), options.repeats)
    elif options.scaling is None:
        if faults := compare(options.targets or targets_here(), options.repeats):
            sys.exit("\n".join(faults))
    else:
        for name in options.scaling or scaling.MEASUREMENTS:
            scaling.MEASUREMENTS[name]()


if __name__ == "__main__":
    main()
