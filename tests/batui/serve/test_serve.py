"""A real server on a free port of this machine, and what its visitors may do."""

import asyncio
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import aiohttp
import pytest

from batui.live.setup import Setup
from batui.serve import limits
from batui.serve.browser import FromPage
from batui.serve.server import LONGEST_TYPING, _shortened
from batui.serve.visitor import Settings
from batui.text.commands import read_inputs
from sim import InputError
from tests.batui.commands import finish, refusal, started, wait_until
from tests.batui.learn.student import SAMPLE, watching
from tests.batui.live.driver import on_screen

resource = pytest.importorskip("resource", reason="Windows cannot serve")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they look into Linux's /proc")


async def _until(visit, words):
    seen = b""
    while words.encode() not in seen:
        message = await visit.receive(timeout=120)
        assert not visit.closed
        seen += message.data if message.type is aiohttp.WSMsgType.BINARY else b""


def _visitors(server):
    return Path(f"/proc/{server.pid}/task/{server.pid}/children").read_text().split()


@on_screen
async def test_a_visit_from_first_page_to_last():
    hurry = "import batui.serve.server as s; s.GRACE_SECONDS = 0.2"
    with started(
        f"serve --port 0 --visitors 1 --allow-host https://Hub.example/ -d 1 --lesson {SAMPLE}",
        hurry,
    ) as server:
        url = re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0]
        async with aiohttp.ClientSession(url) as browser:
            page = await (await browser.get("/")).text()
            assert "://" not in page
            for name in re.findall(r'"(static/[^"]+)', page):
                assert await (await browser.get(f"/{name}", raise_for_status=True)).read()
            with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                await browser.ws_connect("/ws", origin="http://elsewhere.example")
            rebound = {"origin": "http://evil.example:80", "headers": {"Host": "evil.example:80"}}
            with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
                await browser.ws_connect("/ws", **rebound)
            hosts = {
                "localhost:1": 200,
                "[::1]:1": 200,
                "hub.example": 200,
                "127.0.0.1.example": 403,
            }
            for host, status in hosts.items():
                async with browser.get("/", headers={"Host": host}) as answer:
                    assert answer.status == status, host

            async with browser.ws_connect("/ws?width=99999&height=24", origin=url) as visit:
                await visit.send_json(["page", {"progress": "", "place": ""}])
                await _until(visit, "Look")
                await visit.send_json(["stdin", "\r"])
                await _until(visit, "Choose")
                (process,) = (Path("/proc", pid) for pid in _visitors(server))
                bounds = " ".join((process / "limits").read_text().split())
                assert f"data size {limits.RAM_BYTES} {limits.RAM_BYTES}" in bounds
                assert f"cpu time {limits.CPU_SECONDS} {limits.CPU_SECONDS}" in bounds
                assert (
                    f"COLUMNS={limits.MAX_SCREEN[0]}\0".encode()
                    in (process / "environ").read_bytes()
                )
                async with browser.get("/") as full:
                    assert full.status == 503
                with pytest.raises(aiohttp.WSServerHandshakeError, match="503"):
                    await browser.ws_connect("/ws")
                os.kill(int(process.name), signal.SIGSTOP)  # even a process that hangs must go
            await asyncio.to_thread(wait_until, lambda: not process.exists(), server)
            async with asyncio.timeout(60):  # the seat is freed a moment after the process ends
                while (await browser.head("/")).status != 200:
                    await asyncio.sleep(0.02)
        server.send_signal(signal.SIGTERM)
        assert finish(server) == (0, "", "")


@on_screen
async def test_a_visitor_saves_nothing_and_asks_for_nothing_large(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app = Settings({"dim": 1, "steps": 10, "seed": 1, "runs": 2}, [str(SAMPLE)]).app()
    app.instrument._pace = 0
    async with watching(app, (120, 36)) as visitor:
        app.post_message(FromPage("", ""))
        await visitor.pilot.pause()
        for _ in ("in a lesson", "on the live screen"):
            await visitor.settle()
            for key in "sS":
                app.clear_notifications()
                await visitor.press(key)
                assert "cannot be saved here" in visitor.text()
            await visitor.press("e")
            app.screen.query_one("#steps").value = "1e7"
            await visitor.press("enter")
            assert "at most 1,000,000 on a shared server" in visitor.text()
            assert visitor.instrument.setup.experiment.steps <= 100
            await visitor.pilot.press("escape", "escape")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("values", "runs", "name"),
    [
        ({"steps": "1e5", "agents": "64"}, None, "steps"),
        ({}, 10**9, "runs"),
        ({"patch": "1001"}, None, "patch"),
        ({"width": "1e5"}, None, "width"),
        ({"snapshots": "1,2,3,4,5,6"}, None, "snapshots"),
    ],
)
def test_each_limit_names_its_field(values, runs, name):
    with pytest.raises(InputError, match=f"^{name} .* on a shared server"):
        limits.admit(Setup.of(**read_inputs(values), runs=runs))


def test_a_paste_that_is_too_long_still_ends():
    sent = _shortened(f"\x1b[200~{'x' * LONGEST_TYPING}\x1b[201~")
    assert sent.endswith(b"x\x1b[201~") and len(sent) == LONGEST_TYPING + 6


def test_the_system_refuses_a_visitor_more_memory():
    program = "from batui.serve import limits as l; l.confine(); bytes(l.RAM_BYTES)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stderr.endswith("MemoryError\n")


def test_mistakes_show_before_anything_is_served(tmp_path):
    large = tmp_path / "large.toml"
    large.write_text(SAMPLE.read_text("utf-8").replace("2_000", "1e9"), "utf-8")
    assert "large.toml: step 1: runs can be at most" in refusal(f"serve --lesson {large}")
    assert "--steps can be at most" in refusal("serve --steps 1e8")
    assert "--port must be" in refusal("serve --port 70000")
    assert "--host needs an address" in refusal("serve --host ''")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "another --port" in refusal(f"serve --port {taken.getsockname()[1]}", code=1)


def test_macos_serves_with_the_limits_that_it_allows(monkeypatch):
    def set_limit(kind, _):
        if kind == resource.RLIMIT_DATA:
            raise ValueError("not allowed")
        kinds.append(kind)

    kinds = []
    monkeypatch.setattr(resource, "setrlimit", set_limit)
    monkeypatch.setattr(os, "nice", kinds.append)
    with pytest.raises(ValueError):
        limits.confine()
    monkeypatch.setattr(sys, "platform", "darwin")
    limits.confine()
    assert kinds == [resource.RLIMIT_CPU, resource.RLIMIT_CORE, limits.NICENESS]
    as_a_mac = "import sys, batui.serve.server, batui.serve.visitor; sys.platform = 'darwin'"
    with started("serve --port 0", as_a_mac) as server:
        assert "Serving on" in server.stdout.readline()
        assert "does not limit a visitor's memory" in server.stderr.readline()
