"""The result files of a sweep's folder."""

import re
from pathlib import Path

from sim.declarations import FileError


def results_in(folder: Path) -> list[Path]:
    """The files, in the order of the values in their names."""
    paths = [path for path in folder.glob("*.json") if not path.name.startswith(".")]
    if not paths:
        raise FileError(str(folder), "holds no result files (*.json)")
    return sorted(paths, key=_by_value)


def values_in(path: Path) -> dict[str, str]:
    """The swept values in a name such as dim=2_q=0.5.json. Other files go by their names."""
    return dict(re.findall(r"([a-z]+)=([^_]+)", path.stem)) or {"file": path.name}


def _by_value(path: Path) -> list[tuple[str, float, str]]:
    return [(name, _number(text), text) for name, text in values_in(path).items()]


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("inf")
