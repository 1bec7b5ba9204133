"""A real Dask scheduler and two worker processes, on loopback."""

import contextlib
import json
import pickle
import socket
import subprocess
import sys
from concurrent.futures import Future
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import distributed
import psutil
import pytest

import batui
import sim
from batui.errors import Failure
from batui.running import cluster
from tests.batui.commands import SMALL, finish, refusal, runs_in, started, wait_until

FILE = Path("r.json")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask():
    with contextlib.ExitStack() as stack:

        def start(*words):
            log = stack.enter_context(Path("dask.log").open("a"))
            command = [
                sys.executable,
                "-m",
                "dask",
                *words,
                *LOOPBACK,
                "--scheduler-file",
                "s.json",
            ]
            process = stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
            stack.callback(process.kill)
            return process

        scheduler, card = start("scheduler", "--port", "0"), Path("s.json")
        wait_until(lambda: card.exists() and card.read_text().endswith("}"), scheduler)
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", "."]
        workers = {name: start("worker", *options, "--name", name) for name in ("one", "two")}
        address = json.loads(card.read_text())["address"]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        wait_until(lambda: len(client.nthreads()) == 2, *workers.values())
        yield SimpleNamespace(address=address, client=client, scheduler=scheduler, workers=workers)


def test_a_worker_killed_midway_costs_nothing(dask):
    line = f"{SMALL} --observe all --agents 2 --scheduler {dask.address} --out r.json --resume"
    with started(f"{line} --runs 500") as process:
        assert finish(process).code == 0
    # Frozen, it keeps the chunks that it is given: so the job cannot end before the kill.
    victim = dask.workers["two"]
    psutil.Process(victim.pid).suspend()
    with started(f"{line} --runs 20k") as process:
        wait_until(lambda: runs_in(FILE) > 500 and any(dask.client.processing().values()), process)
        assert sum(map(len, dask.client.processing().values())) <= 2 * cluster.CHUNKS_PER_THREAD
        assert runs_in(FILE) < 20_000
        victim.kill()
        assert finish(process).code == 0
    result = sim.load(FILE)
    assert result == sim.simulate(result.experiment, runs=20_000, seed=1)


def test_python_measures_and_stops_at_an_error_on_a_cluster(dask):
    plan = {"dim": 1, "steps": 100, "seed": 1}
    for scheduler in dask.address, dask.client:
        found = batui.measure(lambda s: int(s.spins.sum()), **plan, runs=250, scheduler=scheduler)
        assert (
            found.samples.tolist()
            == batui.measure(lambda s: s.spins.sum(), **plan, runs=250).samples.tolist()
        )
    with pytest.raises(batui.MeasureError, match=r"on run 300 .* ZeroDivisionError"):
        batui.measure(lambda s: 1 / (s.run - 300), **plan, runs=400, scheduler=dask.client)
    with pytest.raises(Failure, match="cannot be sent"):
        batui.measure(lambda s: dask.scheduler.pid, **plan, runs=1, scheduler=dask.client)
    plan["error"] = "corrupted=1%"
    assert batui.simulate(**plan, scheduler=dask.client) == batui.simulate(**plan)
    plan = {"size": 6, "code": "triple", "interleave": 2, "scrub": 3, "runs": 500, "seed": 1}
    plan["origin"] = "random"
    assert batui.simulate(**plan, scheduler=dask.client) == batui.simulate(**plan)
    plan = {"steps": 20, "observe": "deficit", "rare": True, "runs": 16, "seed": 1}
    assert batui.simulate(**plan, scheduler=dask.client) == batui.simulate(**plan)


def test_another_version_and_a_lost_scheduler_are_clear_errors(dask):
    line = f"{SMALL} --runs 1e12 --scheduler {dask.address} --out r.json --resume"
    with started(line, "import sim; sim.__version__ = '0.1'") as process:
        outcome = finish(process)
    assert outcome.code == 1
    assert f"has batui {sim._version.__version__}, and this is 0.1" in outcome.err
    assert not FILE.exists()

    dask.client.close()
    with started(line) as process:
        wait_until(FILE.exists, process)
        dask.scheduler.kill()
        outcome = finish(process)
    assert outcome.code == 1
    assert "lost the Dask scheduler" in outcome.err
    assert "Traceback" not in outcome.err
    assert f" {runs_in(FILE):,} run" in outcome.out


def test_an_unreachable_scheduler_is_a_clear_error():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        line = f"{SMALL} --scheduler tcp://127.0.0.1:{closed.getsockname()[1]}"
        with started(line, "import batui.running.cluster as c; c.CONNECT_SECONDS = 0.2") as process:
            outcome = finish(process)
    assert outcome.code == 1
    assert outcome.err.startswith("batui: cannot reach a Dask scheduler at tcp://127.0.0.1:")
    assert len(outcome.err.splitlines()) == 2


def test_an_address_needs_a_port():
    assert "must look like tcp://HOST:8786" in refusal(f"{SMALL} --scheduler 127.0.0.1")


def test_a_missing_extra_names_the_command_that_installs_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    message = refusal(f"{SMALL} --scheduler anything", code=1)
    assert sys.executable in message
    assert "pip install" in message
    quote = '"' if sys.platform == "win32" else "'"
    assert f"{quote}distributed<" in message or f"{quote}distributed>" in message


@pytest.mark.parametrize("answer", [pickle.dumps("a chunk"), b"not a pickle"])
def test_a_finished_chunk_is_released_and_an_unreadable_one_is_a_clear_failure(answer, monkeypatch):
    remote = Future()
    remote.release = Mock()
    client = Mock(submit=lambda *_, **__: remote, nthreads=dict)
    monkeypatch.setattr(distributed, "Client", lambda *_, **__: client)
    local = cluster.Cluster("tcp://127.0.0.1:1").submit(print, cancelled=None)
    remote.set_result(answer)
    remote.release.assert_called_once()
    if answer.startswith(b"not"):
        assert isinstance(local.exception(0), Failure) and "cannot be read" in str(
            local.exception()
        )
    else:
        assert local.result(0) == "a chunk"
