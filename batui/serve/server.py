"""textual-serve, with a bound on the visitors and a page that needs nothing from elsewhere."""

import asyncio
import contextlib
import ipaddress
import json
import re
import signal
import sys
from concurrent.futures import Future
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler
from textual_serve.app_service import AppService
from textual_serve.server import Server, to_int

from batui.errors import Failure
from batui.live.terminal.sequences import PASTE_END
from batui.serve import limits
from batui.serve.visitor import COLD_CACHE
from sim.internal import Kernel, in_background, in_preparation, share_cache

PAGE, SCRIPT = (Path(__file__).with_name(name) for name in ("page.html", "page.js"))
HEARTBEAT_SECONDS = 15  # a closed laptop gives up its seat after this
GRACE_SECONDS = 3
LONGEST_MESSAGE = 2**20  # bytes: enough for the most progress that the page sends
LONGEST_TYPING, LONGEST_PLACE = 2**14, 100  # characters
# It tries again by itself, since a reload asks for a new seat just before it gives up the old one.
WAITING_PAGE = """<!DOCTYPE html><title>batui</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<p>Every seat is taken. This page will open as soon as one is free.</p>
<script>setTimeout(() => location.reload(), 2000)</script>"""


class VisitorProcess(AppService):
    """One visitor's process."""

    def _build_environment(self, width: int = 80, height: int = 24) -> dict[str, str]:
        sized = super()._build_environment(*limits.fit(width, height))
        return sized | {"OPENBLAS_NUM_THREADS": "1"}

    async def set_terminal_size(self, width: int, height: int) -> None:
        await super().set_terminal_size(*limits.fit(int(width), int(height)))

    async def receive(self, kind: str, content: Any = None) -> None:
        """Pass on a message from the page. One that the page would never send raises an error."""
        match kind, content:
            case "stdin", str():
                await self.send_bytes(_shortened(content))
            case "resize", dict():
                await self.set_terminal_size(content["width"], content["height"])
            case "focus" | "blur" | "drawn", None:
                await self.send_meta({"type": kind})
            case "page", {"progress": str() | None as progress, "place": str() as place}:
                place = place[:LONGEST_PLACE]
                await self.send_meta({"type": kind, "progress": progress, "place": place})
            case "hidden", bool():
                await self.send_meta({"type": kind, "is_hidden": content})
            case "cell", [int(width), int(height)]:
                width, height = limits.fit_cell(width, height)
                await self.send_meta({"type": kind, "width": width, "height": height})
            case "ping", _:
                pass
            case _:
                raise ValueError(kind)

    async def on_meta(self, data: bytes) -> None:
        if (meta := json.loads(data))["type"] == "batui":
            await self.remote_write_str(json.dumps(["batui", meta["message"]]))
        else:
            await super().on_meta(data)

    async def run(self) -> None:
        await super().run()
        await self.remote_close()  # a process that was killed has not said goodbye

    async def stop(self) -> None:
        """A process that does not quit when asked is killed, so that a free seat is really free."""
        with contextlib.suppress(TimeoutError, ConnectionError):
            await asyncio.wait_for(super().stop(), GRACE_SECONDS)
        if process := self._process:
            try:
                await asyncio.wait_for(process.communicate(), GRACE_SECONDS)
            except TimeoutError:
                with contextlib.suppress(ProcessLookupError):
                    process.kill()
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(process.communicate(), GRACE_SECONDS)


class ClassServer(Server):
    def __init__(self, command: str, host: str, port: int, seats: int, allowed: list[str]) -> None:
        super().__init__(command, host, port, title="batui")
        self._seats = seats
        self._allowed = {_name_in(each) for each in allowed}
        self._is_local = True  # until it is known to listen on more than loopback addresses
        self._visitors: set[web.WebSocketResponse] = set()
        self._compiling: Future[None] | None = None

    async def open(self, kernels: list[Kernel]) -> None:
        """Serve until Ctrl+C or SIGTERM. Meanwhile, compile those `kernels` that are not cached."""
        app = web.Application(middlewares=[self._check_host])
        app.router.add_get("/", self._page)
        app.router.add_get("/page.js", self._script)
        app.router.add_get("/ws", self._visit)
        app.router.add_static("/static", self.statics_path)
        app.on_shutdown.append(self._dismiss)
        runner = web.AppRunner(app, access_log=None)
        closing = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, closing.set)
        await runner.setup()
        try:
            await self._listen(runner)
            self._compiling = in_background(lambda: _fill_cache(kernels))
            await closing.wait()
        finally:
            await runner.cleanup()

    async def _listen(self, runner: web.AppRunner) -> None:
        try:
            await web.TCPSite(runner, self.host, self.port).start()
        except (OSError, UnicodeError) as error:
            cause = getattr(error, "strerror", None) or error
            remedy = "Try another --port, or a --host that is an address of this machine."
            raise Failure(f"cannot serve on {self.host}:{self.port}: {cause}\n{remedy}") from None
        host = f"[{self.host}]" if ":" in self.host else self.host
        address = f"http://{host}:{runner.addresses[0][1]}"
        print(f"Serving on {address} for up to {self._seats} visitors. Ctrl+C stops.", flush=True)
        self._is_local = all(_is_loopback(each[0]) for each in runner.addresses)
        if sys.platform != "linux":
            print(
                "This system does not limit a visitor's memory, only the experiment's size.",
                file=sys.stderr,
            )
        if not self._is_local:
            warning = "Anyone who can reach this port can use it: no password, no encryption."
            print(warning, file=sys.stderr)

    @web.middleware
    async def _check_host(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        """Any site can point its own name at 127.0.0.1, and then pass as the same origin."""
        name = _name_in(request.host)
        if self._is_local and not (_is_loopback(name) or name in self._allowed):
            raise web.HTTPForbidden(
                text="Unknown host. For a proxy, give its name to --allow-host."
            )
        return await handler(request)

    @property
    def _full(self) -> bool:
        return len(self._visitors) >= self._seats

    async def _page(self, request: web.Request) -> web.StreamResponse:
        if self._full:
            raise web.HTTPServiceUnavailable(text=WAITING_PAGE, content_type="text/html")
        return web.FileResponse(PAGE, headers={"Cache-Control": "no-store"})

    async def _script(self, request: web.Request) -> web.StreamResponse:
        return web.FileResponse(SCRIPT, headers={"Cache-Control": "no-store"})

    async def _visit(self, request: web.Request) -> web.WebSocketResponse:
        origin = request.headers.get("Origin")
        if origin and urlsplit(origin).netloc != request.host:
            raise web.HTTPForbidden(text="A page of another site may not take a seat.")
        if self._full:
            raise web.HTTPServiceUnavailable(text="Every seat is taken.")
        socket = web.WebSocketResponse(heartbeat=HEARTBEAT_SECONDS, max_msg_size=LONGEST_MESSAGE)

        async def close() -> None:
            await socket.close()

        is_warm = self._compiling is not None and self._compiling.done()
        process = VisitorProcess(
            self.command if is_warm else f"{self.command} {COLD_CACHE}",
            write_bytes=socket.send_bytes,
            write_str=socket.send_str,
            close=close,
            download_manager=self.download_manager,
        )
        self._visitors.add(socket)
        try:
            await socket.prepare(request)
            width = to_int(request.query.get("width", ""), 80)
            height = to_int(request.query.get("height", ""), 80)
            await process.start(width, height)
            async for message in socket:
                await process.receive(*message.json())
        except (ValueError, LookupError, TypeError, AttributeError, AssertionError, OverflowError):
            await close()  # the page never sends such a message
        finally:
            try:
                await process.stop()
            finally:
                self._visitors.discard(socket)
        return socket

    async def _dismiss(self, app: web.Application) -> None:
        await asyncio.gather(*(socket.close() for socket in self._visitors if socket.prepared))


def _fill_cache(kernels: list[Kernel]) -> None:
    """One kernel at a time, and once for all the visitors."""
    share_cache(is_being_filled=False)
    for kernel in kernels:
        in_preparation(kernel).result()


def _shortened(typing: str) -> bytes:
    """A paste that is cut short keeps its end, or it would swallow every key after it."""
    end = PASTE_END.decode()
    if typing.endswith(end):
        return typing.removesuffix(end)[:LONGEST_TYPING].encode() + PASTE_END
    return typing[:LONGEST_TYPING].encode()


def _name_in(host: str) -> str:
    """The name alone, from a Host header or from an address that the user has pasted."""
    scheme_port_or_slash = r"^\w+://|(?<!:):\d+/?$|/$"  # the end of ::1 is not a port
    name = re.sub(scheme_port_or_slash, "", host.strip().lower())
    return name.strip("[]").rstrip(".")


def _is_loopback(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost"
