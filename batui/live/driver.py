"""Textual's driver for Unix terminals, made proof against stray bytes, signals and hang-ups."""

import asyncio
import codecs
import os
import re
import select
import signal
import threading
from typing import Any

from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver

from batui.live import saving

PATIENCE_SECONDS = 1.5
# An old terminal reports the mouse in three raw bytes, which are neither UTF-8 nor keys.
_OLD_MOUSE = re.compile(rb"\x1b\[M...", re.S)
_OLD_MOUSE_BEGUN = re.compile(rb"\x1b\[M.{,2}\Z", re.S)


class TerminalDriver(LinuxDriver):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._loop = asyncio.get_running_loop()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda caught, _: self._end(caught))

    def run_input_thread(self) -> None:
        parser = XTermParser(self._debug)
        decode = codecs.getincrementaldecoder("utf-8")("ignore").decode
        held = b""
        while not self.exit_event.is_set():
            if select.select([self.fileno], [], [], 0.1)[0]:
                try:
                    data = os.read(self.fileno, 4096)
                except BlockingIOError:
                    continue
                except OSError:
                    data = b""
                if not data:  # the terminal is gone, even if its signal is ignored
                    return self._end(signal.SIGHUP)
                data = _OLD_MOUSE.sub(b"", held + data)
                cut = begun.start() if (begun := _OLD_MOUSE_BEGUN.search(data)) else len(data)
                text = decode(data[:cut])
                held = data[cut:]
                for event in parser.feed(text) if text else ():
                    self.process_message(event)
            for event in parser.tick():
                self.process_message(event)
        return None

    def _end(self, number: int) -> None:
        """Quit, and so restore the terminal. If that hangs on one that is gone, just end."""

        def give_up() -> None:
            saving.finish()
            os._exit(128 + number)

        timer = threading.Timer(PATIENCE_SECONDS, give_up)
        timer.daemon = True
        timer.start()
        if not self._loop.is_closed():
            self._loop.call_soon_threadsafe(lambda: self._app.exit(return_code=128 + number))
