"""Files that keys write, in the current folder. None ever replaces another."""

import itertools
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from pathlib import Path

import sim
from batui.figures.description import Figure, Picture
from batui.live.setup import Setup
from batui.text.commands import batch_command
from sim.internal import in_background

RECENT_SECONDS = 2.0  # a notice as new as this may not have been read

_saves: list["Future[tuple[str, float]]"] = []


def start(work: Callable[[], Path], report: Callable[[bool, str], None]) -> None:
    """Write a file on a thread, and `report` from there whether that worked, and in what words."""

    def save() -> tuple[str, float]:
        try:
            outcome = True, f"Saved {work()}"
        except Exception as error:
            outcome = (
                False,
                f"Could not save in this folder: {getattr(error, 'strerror', None) or repr(error)}",
            )
        report(*outcome)
        return outcome[1], time.monotonic()

    _saves.append(in_background(save))


def finish() -> list[str]:
    """Wait until every file is whole. Returns the outcomes that the screen had no time to show."""
    since = time.monotonic() - RECENT_SECONDS
    outcomes = [save.result() for save in _saves]
    return [words for words, ended in outcomes if ended > since]


def save_result(result: sim.Result) -> Path:
    command = batch_command(result.experiment, seed=result.seeds[0], runs=result.runs)
    stem = _stem(result.experiment.model, result.seeds[0])
    return write_new(stem, ".json", lambda path: sim.save(result, path, command=command))


def save_figure(figure: Picture | Figure | Sequence[Figure], name: str, setup: Setup) -> Path:
    from batui.figures.drawing import journal

    stem = f"{_stem(setup.model, setup.seed)}-{name}"
    return write_new(stem, ".png", lambda path: journal.save(figure, path))


def _stem(model: sim.Model, seed: int) -> str:
    return f"batui-{model.dim}d-seed{seed}"


def write_new(stem: str, suffix: str, write: Callable[[Path], None]) -> Path:
    """If the name is taken, a number is added to it."""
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
