"""`sim` and `theory` are common names, and Python looks beside a script before it looks here."""

import importlib.util
from pathlib import Path


def require_own_packages() -> None:
    home = Path(__file__).resolve().parents[1]
    for name in ("sim", "theory"):
        found = importlib.util.find_spec(name)
        if found and found.origin and Path(found.origin).resolve().parents[1] != home:
            raise ImportError(
                f"batui needs its own package {name}, but {found.origin} hides it. "
                f"Rename that, for example to my_{name}."
            )
