"""The default number of workers, in containers and under Slurm."""

import os

import pytest

from sim._workers import cpus as _cpus

VERSION_2, VERSION_1 = "0::/job/step\n", "5:memory:/job\n4:cpu,cpuacct:/job\n"
QUOTA, PERIOD = (f"cpu,cpuacct/job/cpu.cfs_{name}_us" for name in ("quota", "period"))


@pytest.mark.parametrize(
    ("own", "files", "slurm", "cpus"),
    [
        (VERSION_2, {"job/step/cpu.max": "max 100000"}, "", 64),
        (VERSION_2, {"cpu.max": "250000 100000"}, "", 3),
        (VERSION_2, {"job/step/cpu.max": "800000 100000", "job/cpu.max": "50000 100000"}, "", 1),
        (VERSION_1, {QUOTA: "400000\n", PERIOD: "100000\n"}, "8", 4),
        (VERSION_1, {QUOTA: "-1\n", PERIOD: "100000\n"}, "8", 8),
        (None, {}, "many", 64),
    ],
)
def test_the_least_limit_counts(tmp_path, monkeypatch, own, files, slurm, cpus):
    for name, text in (files | ({"own": own} if own else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(_cpus, "CGROUPS", tmp_path)
    monkeypatch.setattr(_cpus, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", slurm)
    assert _cpus.usable_cpus() == cpus
