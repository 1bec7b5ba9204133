"""Files that keys write, in the current folder. None ever replaces another."""

import itertools
from collections.abc import Callable
from pathlib import Path

import sim
from batui.figures.description import Figure
from batui.text.commands import batch_command


def save_result(result: sim.Result) -> Path:
    command = batch_command(result.experiment, seed=result.seeds[0], runs=result.runs)
    return _write(_stem(result), ".json", lambda path: sim.save(result, path, command=command))


def save_plot(figure: Figure, name: str, result: sim.Result) -> Path:
    from batui.figures import journal

    return _write(f"{_stem(result)}-{name}", ".png", lambda path: journal.save(figure, path))


def _stem(result: sim.Result) -> str:
    return f"batui-{result.experiment.model.dim}d-seed{result.seeds[0]}"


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
