"""What a visitor may ask of the host.

`admit` keeps ordinary use well within bounds, and says why. `confine` is the backstop: the system
ends a process that gets past them.
"""

import math
import os
import sys
from dataclasses import replace

from batui.live.setup import Setup
from sim import InputError
from sim.declarations import CodeLayout

MAX_TURNS = 10**6  # steps times agents
MAX_POINTS = {"times": 200, "snapshots": 5, "wait": 5}
MAX_PATCH = 101
MAX_WIDTH = 64
MAX_SITES = 2**20  # of a finite lattice: its theory and its pictures grow with it
MAX_WORD = 2**12  # bits
MAX_SCREEN = (250, 80)  # columns and rows
MAX_CELL = (16, 32)  # the pixels of a character, in a picture. The page enlarges them to its own.
RAM_BYTES = 2**30
CPU_SECONDS = 1_800
NICENESS = 10


def admit(setup: Setup) -> None:
    """Raises `InputError` for an experiment that is too large for a shared machine."""
    experiment, model = setup.experiment, setup.model
    usual_runs = replace(setup, chosen_runs=None).runs
    sizes = {
        "steps": (experiment.steps, MAX_TURNS // model.agents),
        "runs": (setup.runs, usual_runs),
        "patch": (experiment.patch, MAX_PATCH),
        "width": (model.width or 0, MAX_WIDTH),
    }
    for name, (size, most) in sizes.items():
        if size > most:
            raise InputError(name, f"can be at most {most:,} on a shared server, not {size:,}")
    sites = math.prod(ring for ring in model.rings if ring)
    if model.size and sites > MAX_SITES:
        raise InputError("size", f"gives {sites:,} sites, and a shared server allows {MAX_SITES:,}")
    layout = CodeLayout.of(model)
    if layout and layout.symbols * layout.bits > MAX_WORD:
        raise InputError("code", f"can have words of at most {MAX_WORD:,} bits on a shared server")
    for name, most in MAX_POINTS.items():
        if len(getattr(experiment, name)) > most:
            raise InputError(name, f"can hold at most {most} times on a shared server")


def fit(columns: int, rows: int) -> tuple[int, int]:
    """The size of screen that a visitor gets, whatever the browser asks for."""
    most_columns, most_rows = MAX_SCREEN
    return min(max(columns, 1), most_columns), min(max(rows, 1), most_rows)


def fit_cell(width: int, height: int) -> tuple[int, int]:
    """On a fine display, several of its pixels each way stand for one of the picture's."""
    widest, tallest = MAX_CELL
    factor = max(-(-width // widest), -(-height // tallest), 1)
    return width // factor, height // factor


def confine() -> None:
    """Bound this process's RAM and CPU time for good, and let the host's own work go first."""
    import resource  # Windows has none

    wanted = {
        resource.RLIMIT_DATA: RAM_BYTES,
        resource.RLIMIT_CPU: CPU_SECONDS,
        resource.RLIMIT_CORE: 0,
    }
    for kind, most in wanted.items():
        least = min(n for n in (most, *resource.getrlimit(kind)) if n != resource.RLIM_INFINITY)
        try:
            resource.setrlimit(kind, (least, least))
        except (ValueError, OSError):
            if sys.platform == "linux" or kind != resource.RLIMIT_DATA:  # macOS has no such limit
                raise
    os.nice(NICENESS)
