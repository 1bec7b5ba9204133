"""`batui.load`: whatever was saved."""

import os
from pathlib import Path

import sim
from batui.notebook.measuring import archive
from batui.notebook.measuring.measurement import Measurement
from batui.notebook.result import Result
from batui.notebook.swept import Sweep
from batui.storage.folders import results_in, swept_in
from batui.text.shell import read_path
from sim.declarations import FileError

_ZIP = b"PK"  # how an .npz file begins


def load(path: str | os.PathLike[str]) -> Result | Sweep | Measurement:
    """Read what `save` or `batui --batch --out` wrote.

    A file that is damaged, or of a newer format, raises `batui.InputError`.

    Args:
        path: a result file, which gives a `Result`; a sweep's folder, which gives a `Sweep`; or
            the .npz file of a `Measurement`.
    """
    source = read_path(os.fspath(path))
    if source.is_dir():
        return _sweep_in(source)
    if source.is_file():  # a pipe can be read only once
        with source.open("rb") as file:
            if file.read(len(_ZIP)) == _ZIP:
                return Measurement(archive.read(source))
    return Result(sim.load(source))


def _sweep_in(folder: Path) -> Sweep:
    paths = results_in(folder)
    results = [sim.load(path) for path in paths]
    found = Sweep(swept_in(paths, [each.experiment for each in results]), results)
    if not found.swept or found._grid.has_twins:
        raise FileError(
            str(folder),
            "is not a sweep: its files do not each have their own parameters. "
            "Load one of them, or add them up with batui merge.",
        )
    return found
