"""`batui serve`: the app and its lessons in a browser."""

import sys
from typing import Annotated

from batui.cli.options import option, with_experiment
from batui.errors import Failure, require
from batui.text.commands import read_inputs
from sim.declarations import InputError, parse_whole, whole

MAX_VISITORS = 1_000


@with_experiment
def serve(
    texts: dict[str, str | None],
    host: Annotated[
        str, option("--host", "ADDRESS", "127.0.0.1, this machine only; 0.0.0.0 lets anyone in")
    ] = "127.0.0.1",
    port: Annotated[str, option("--port", "N", "The port (8000); 0 for any free one")] = "8000",
    visitors: Annotated[str, option("--visitors", "N", "The most at one time (12)")] = "12",
    lesson: Annotated[
        list[str] | None,
        option("--lesson", "NAME|FILE", "Open with this lesson; repeat to list more files"),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        option("--allow-host", "NAME", "The name under which a proxy serves it; repeat for more"),
    ] = None,
) -> None:
    """Put the app and its lessons in a browser, for a class."""
    import asyncio

    port_number = whole("port", parse_whole("port", port), 0, 65_535)
    seats = whole("visitors", parse_whole("visitors", visitors), 1, MAX_VISITORS)
    values = read_inputs(texts)
    if not host.strip():  # to the system, no address means every address
        raise InputError("host", "needs an address, such as 127.0.0.1. Is a shell variable empty?")
    if sys.platform == "win32":
        raise Failure("serving needs Linux or macOS, to limit each visitor. On Windows, use WSL.")
    require("textual_serve", extra="serve", purpose="batui serve")

    from batui.serve.server import ClassServer
    from batui.serve.visitor import Settings

    settings = Settings(values, lesson or [])
    settings.app()  # a mistake shows here and now, and not to each visitor
    server = ClassServer(settings.command(), host.strip(), port_number, seats, allow_host or [])
    asyncio.run(server.open(settings.kernels()))
