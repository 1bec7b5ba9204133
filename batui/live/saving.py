"""Files that keys write, in the current folder. None ever replaces another."""

import itertools
from collections.abc import Callable, Sequence
from pathlib import Path

import sim
from batui.figures.description import Figure, Picture
from batui.live.setup import Setup
from batui.text.commands import batch_command


def save_result(result: sim.Result) -> Path:
    command = batch_command(result.experiment, seed=result.seeds[0], runs=result.runs)
    stem = _stem(result.experiment.model, result.seeds[0])
    return _write(stem, ".json", lambda path: sim.save(result, path, command=command))


def save_figure(figure: Picture | Figure | Sequence[Figure], name: str, setup: Setup) -> Path:
    from batui.figures import journal

    stem = f"{_stem(setup.model, setup.seed)}-{name}"
    return _write(stem, ".png", lambda path: journal.save(figure, path))


def _stem(model: sim.Model, seed: int) -> str:
    return f"batui-{model.dim}d-seed{seed}"


def _write(stem: str, suffix: str, write: Callable[[Path], None]) -> Path:
    for number in itertools.count(1):
        path = Path(f"{stem}{f'-{number}' if number > 1 else ''}{suffix}")
        try:
            path.touch(exist_ok=False)
            break
        except FileExistsError:
            continue
    try:
        write(path)
    except BaseException:
        path.unlink()
        raise
    return path
