"""Textual's driver for Unix terminals, made proof against slow links, signals and hang-ups."""

import asyncio
import codecs
import os
import select
import signal
import threading
import time
from typing import Any

from textual import events
from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

from batui.live import saving
from batui.live.terminal.sequences import ESCAPE_SECONDS, Kind, Piece, Reassembler

PATIENCE_SECONDS = 1.5
LONGEST_KNOWN = 32  # bytes: Textual reads a longer sequence as keys
_FOCUS_REPORT = "\x1b[I"


class Translator:
    """Turns whole pieces of input into Textual's events. An unknown sequence gives none."""

    def __init__(self) -> None:
        self._parser = XTermParser()
        self._decode = codecs.getincrementaldecoder("utf-8")("ignore").decode

    def translate(self, piece: Piece) -> list[Message]:
        match piece.kind:
            case Kind.ESCAPE_KEY:
                return [events.Key("escape", "\x1b")]
            case Kind.PASTE:
                return [events.Paste(piece.data.decode(errors="ignore").replace("\0", ""))]
            case Kind.KEYS:
                text = self._decode(piece.data)
                return list(self._parser.feed(text)) if text else []
            case Kind.SEQUENCE:
                return self._of_sequence(piece.data)

    def tick(self) -> list[Message]:
        """Textual gives a key with Alt only after a pause."""
        return list(self._parser.tick())

    def _of_sequence(self, sequence: bytes) -> list[Message]:
        if len(sequence) > LONGEST_KNOWN or not sequence.startswith((b"\x1b[", b"\x1bO")):
            return []
        found = list(self._parser.feed(sequence.decode("ascii", "replace")))
        # The parser holds on to a sequence that it does not know, and would later give it as keys.
        # Another sequence makes it do that now, and all that comes of the two is dropped.
        list(self._parser.feed(_FOCUS_REPORT))
        return found


class TerminalDriver(LinuxDriver):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._loop = asyncio.get_running_loop()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, lambda caught, _: self._end(caught))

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

        timer = threading.Timer(PATIENCE_SECONDS, give_up)
        timer.daemon = True
        timer.start()
        if not self._loop.is_closed():
            self._loop.call_soon_threadsafe(lambda: self._app.exit(return_code=128 + number))
