"""Textual's driver for Unix terminals, made proof against slow links, signals and hang-ups."""

import asyncio
import fcntl
import os
import select
import signal
import struct
import termios
import threading
import time
from typing import IO, Any, cast

from textual.drivers.linux_driver import LinuxDriver

from batui.live import saving
from batui.live.graphics.abilities import cell_of
from batui.live.graphics.receipts import Receipts
from batui.live.terminal.sequences import ESCAPE_SECONDS, Kind, Reassembler
from batui.live.terminal.translator import Translator

PATIENCE_SECONDS = 1.5
# A terminal answers in order, so its report of good health tells that it has read all before it.
_ASK_RECEIPT, _RECEIPT = "\x1b[5n", b"\x1b[0n"
# An answer that came after the end would be typed into the shell. So the end waits for so long
# after the latest question: briefly, unless the terminal is known to answer.
FIRST_ANSWER_SECONDS, ANSWER_SECONDS = 1.0, 5.0
MOST_UNWRITTEN = 16_000  # characters, beyond which the link is behind


class _CountedFile:
    """Counts the characters that Textual's writing thread has got rid of."""

    def __init__(self, file: IO[str]) -> None:
        self._file = file
        self.written = 0

    def write(self, text: str) -> None:
        self._file.write(text)
        self.written += len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)


class TerminalDriver(LinuxDriver):
    """It is also a `Link`, for pictures."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.last_words = ""
        self._receipts = Receipts()
        self._is_in_a_hurry = False  # whether a signal has told it to end
        self._output = _CountedFile(cast(IO[str], self._file))
        self._file = cast(Any, self._output)
        self._queued = 0  # characters, in all
        self._loop = asyncio.get_running_loop()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda caught, _: self._end(caught))

    def write(self, data: str) -> None:
        self._queued += len(data)
        super().write(data)

    def ask(self, questions: str) -> None:
        self._receipts.expect()
        self.write(questions + _ASK_RECEIPT)

    def write_picture(self, text: str) -> None:
        if self._receipts.are_given:
            self.ask(text)
        else:
            self.write(text)

    @property
    def is_behind(self) -> bool:
        if self._receipts.are_given:
            return self._receipts.is_behind
        return self._queued - self._output.written > MOST_UNWRITTEN

    def cell_in_pixels(self) -> tuple[int, int] | None:
        try:
            size = fcntl.ioctl(self.fileno, termios.TIOCGWINSZ, bytes(8))
        except OSError:
            return None
        rows, columns, width, height = struct.unpack("4H", size)
        cell = cell_of(width // max(columns, 1), height // max(rows, 1))
        return None if cell is None else (cell.across, cell.down)

    def disable_input(self) -> None:
        is_patient = self._receipts.are_given and not self._is_in_a_hurry
        self._receipts.wait_for_all(ANSWER_SECONDS if is_patient else FIRST_ANSWER_SECONDS)
        super().disable_input()

    def stop_application_mode(self) -> None:
        self.write(self.last_words)
        super().stop_application_mode()

    def run_input_thread(self) -> None:
        reassembler = Reassembler()
        translator = Translator()
        while not self.exit_event.is_set():
            data = b""
            if select.select([self.fileno], [], [], ESCAPE_SECONDS)[0]:
                try:
                    data = os.read(self.fileno, 4096)
                except BlockingIOError:
                    continue
                except OSError:
                    data = b""
                if not data:  # the terminal is gone, even if its signal is ignored
                    return self._end(signal.SIGHUP)
            for piece in reassembler.feed(data, time.monotonic()):
                if piece == (Kind.SEQUENCE, _RECEIPT):
                    self._receipts.receive()
                for event in translator.translate(piece):
                    self.process_message(event)
            for event in translator.tick():
                self.process_message(event)
        return None

    def _end(self, number: int) -> None:
        """Quit, and so restore the terminal. If that hangs on one that is gone, just end."""

        def give_up() -> None:
            saving.finish()
            os._exit(128 + number)

        self._is_in_a_hurry = True
        timer = threading.Timer(PATIENCE_SECONDS, give_up)
        timer.daemon = True
        timer.start()
        if not self._loop.is_closed():
            self._loop.call_soon_threadsafe(lambda: self._app.exit(return_code=128 + number))
