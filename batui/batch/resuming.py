"""What a job starts from: the runs that its files hold already, and its seed."""

from pathlib import Path

import sim
from batui.batch.job import Job
from batui.running.ensemble import TalliedEnsemble
from batui.running.goal import RunCount
from batui.running.points import Point
from batui.storage.checkpoint import require_writable
from batui.text import shell
from batui.text.commands import option_for, options_of
from sim.declarations import MAX_RUNS, FileError, InputError
from sim.internal import Result, RunSet, Span, common_experiment, fresh_seed


def survey(job: Job) -> tuple[int, list[RunCount]]:
    """Check every file before any work. Return the seed, and how far each point has got."""
    if job.out and job.is_sweep:
        if job.out.exists() and not job.out.is_dir():
            raise FileError(str(job.out), "is a file, but the --out of a sweep is a folder")
        job.out.mkdir(exist_ok=True)
    seed = job.seed
    counts = []
    for point in job.points:
        result = earlier(job, point, seed)
        if result.runs:
            seed = result.seeds[0] if seed is None else seed
        counts.append(job.goal.count(TalliedEnsemble(result, seed or 0)))
    if seed is None and job.goal.shard:
        raise InputError("shard", "needs a --seed, the same for every shard")
    return fresh_seed() if seed is None else seed, counts


def earlier(job: Job, point: Point, seed: int | None) -> Result:
    """The result that a point continues; an empty one if it starts afresh."""
    path = job.path_of(point)
    if path and path.suffix.lower() == ".csv":
        problem = f"would hold JSON, as a result file does. For CSV: --format csv > {path}"
        raise FileError(str(path), problem)
    if path:
        require_writable(path)
    if path is None or job.force or not path.exists():
        return Result(point.experiment)
    if not job.resume:
        raise FileError(str(path), "exists. Add --resume to continue it, or --force to replace it.")
    result = sim.load(path)
    try:
        common_experiment(result.experiment, point.experiment)
    except InputError as error:
        options = shell.join(options_of(result.experiment)) or "none"
        raise FileError(
            str(path),
            f"holds another experiment. {option_for(error.parameter)} {error.problem} "
            "(the file's, then yours).\n"
            f"Choose another --out, or give the file's options: {options}",
        ) from None
    job.goal.check(result.experiment)  # the file of an earlier release may have fewer observables
    if result.runs:
        _require_same_runs(job, path, result, seed)
    return result


def _require_same_runs(job: Job, path: Path, result: Result, seed: int | None) -> None:
    seeds = ", ".join(map(str, result.seeds))
    if seed is None and len(result.seeds) > 1:
        raise FileError(str(path), f"merges the seeds {seeds}. Name the one to extend with --seed.")
    if seed is not None and seed not in result.seeds:
        raise FileError(
            str(path),
            f"holds seed {seeds}, not {seed}. Leave out --seed to continue it, "
            "or choose another --out and use batui merge.",
        )
    if shard := job.goal.shard:
        own = RunSet(tuple(Span(0, runs.start, runs.stop) for runs in shard.share(MAX_RUNS)))
        if any(own.missing(0, range(span.start, span.stop)) for span in result.tally.runs.spans):
            raise FileError(
                str(path),
                f"holds runs that are not of shard {shard.index}/{shard.count}. "
                "Give each shard its own --out, and keep the number of shards.",
            )
