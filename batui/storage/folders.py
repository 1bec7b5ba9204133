"""The result files of a sweep's folder."""

import re
from collections.abc import Sequence
from pathlib import Path

from batui.analysis.grid import differing
from sim.declarations import SWEEPABLE, Experiment, FileError


def results_in(folder: Path) -> list[Path]:
    """The files, in the order of the values in their names."""
    paths = [path for path in folder.glob("*.json") if not path.name.startswith(".")]
    if not paths:
        raise FileError(str(folder), "holds no result files (*.json)")
    return sorted(paths, key=_by_value)


def values_in(path: Path) -> dict[str, str]:
    """The swept values in a name such as dim=2_q=0.5.json. Other files go by their names."""
    values = dict(re.findall(r"([a-z]+)=([^_]+)", path.stem))
    if "code" in values:
        values["code"] = values["code"].replace("-", "/")
    return values or {"file": path.name}


def _by_value(path: Path) -> list[tuple[str, float, str]]:
    return [(name, _number(text), text) for name, text in values_in(path).items()]


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("inf")


def swept_in(paths: Sequence[Path], experiments: Sequence[Experiment]) -> list[str]:
    """The parameters that the files' names give, and any others in which they differ."""
    named = set(SWEEPABLE).intersection(*map(values_in, paths))
    return [*named, *differing(experiments)]
