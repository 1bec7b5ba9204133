"""How many CPUs this process may use."""

import contextlib
import math
import os
from collections.abc import Iterator
from pathlib import Path

CGROUPS, OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def usable_cpus() -> int:
    """The least of the CPUs it may run on, its container's quota, and what Slurm has granted."""
    has_affinity = hasattr(os, "sched_getaffinity")
    limits = [len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1, *_quotas()]
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "").strip()
    if granted.isdecimal():
        limits.append(int(granted))
    return max(1, min(limits))


def _quotas() -> Iterator[int]:
    """Linux limits CPU time for a control group, and for each group above it."""
    try:
        entries = [line.split(":", 2) for line in OWN_CGROUPS.read_text().splitlines()]
    except (OSError, UnicodeError):
        return
    for _, controllers, name in entries:
        if controllers and "cpu" not in controllers.split(","):
            continue
        files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]  # v1, v2
        group = Path(name.lstrip("/"))
        for folder in (CGROUPS / controllers / each for each in (group, *group.parents)):
            with contextlib.suppress(OSError, ValueError):  # no such file, or the word "max"
                quota, period = map(int, " ".join((folder / f).read_text() for f in files).split())
                if quota > 0:
                    yield math.ceil(quota / period)
