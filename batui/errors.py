"""Errors that the user is told of in a line or two. Bad input is `sim.InputError`."""

import importlib
import importlib.metadata
import importlib.util
import sys
from types import ModuleType

from batui.text import shell


class Failure(Exception):
    """Work that could not be done, through no fault of the input."""


class MissingExtra(Failure, ImportError):
    """An optional library that is not installed."""


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import a module of an extra, or say how to install it for this very Python."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        command = shell.join([*_installer(), *(_requirements(extra) or [module])])
        raise MissingExtra(
            f"{purpose} needs the {extra} extra. Install it with:\n  {command}"
        ) from error


def _installer() -> list[str]:
    if importlib.util.find_spec("pip"):
        return [sys.executable, "-m", "pip", "install"]
    return ["uv", "pip", "install", "--python", sys.executable]  # uv's environments have no pip


def _requirements(extra: str) -> list[str]:
    """The extra's own libraries. `batui[extra]` would ask PyPI for batui, which is not there."""
    try:
        lines = importlib.metadata.requires("batui") or []
    except importlib.metadata.PackageNotFoundError:
        return []
    parts = (line.replace('"', "'").partition(";") for line in lines)
    return [name.strip() for name, _, marker in parts if f"extra == '{extra}'" in marker]
