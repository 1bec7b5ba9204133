"""The real app, in a process of its own, on a pseudo-terminal."""

import contextlib
import os
import select
import subprocess
import sys
import time

import pytest

if sys.platform != "win32":
    import pty
    import termios

RESTORED = (b"\x1b[?1049l", b"\x1b[?1000l", b"\x1b[?25h")  # the screen, the mouse and the cursor


class Terminal:
    def __init__(self, process, master):
        self.process, self.master, self.output = process, master, b""

    def read(self):
        with contextlib.suppress(OSError):  # the app has ended
            if select.select([self.master], [], [], 0.01)[0]:
                self.output += os.read(self.master, 1 << 16)

    def until(self, wanted):
        """For some words, or a condition. The limit only keeps a broken test from hanging."""
        limit = time.monotonic() + 120
        while not (wanted() if callable(wanted) else wanted.encode() in self.output):
            assert time.monotonic() < limit, self.output[-500:]
            self.read()

    def type(self, data):
        self.output = b""
        os.write(self.master, data if isinstance(data, bytes) else data.encode())

    def exit_code(self):
        self.until(lambda: self.process.poll() is not None)
        for _ in range(5):
            self.read()
        return self.process.returncode

    @property
    def is_restored(self):
        echoes = termios.tcgetattr(self.master)[3] & termios.ECHO
        return bool(echoes) and all(code in self.output for code in RESTORED)


@contextlib.contextmanager
def on_a_terminal(before="pass", options=(), **environment):
    """The statement `before` is run first. The ensemble is small, so that it needs no kernel."""
    if sys.platform == "win32":
        pytest.skip("Windows has no Unix terminals")
    master, slave = pty.openpty()
    termios.tcsetwinsize(slave, (24, 80))
    alone = "import sim._workers.compiling as c\n"
    alone += "c._compile_elsewhere = lambda *_, **__: time.sleep(999)"
    program = f"import time; {alone}\n{before}\nfrom batui.cli import main\nmain()"
    with subprocess.Popen(
        [sys.executable, "-c", program, "--steps", "20", "--runs", "1", "--seed", "1", *options],
        **dict.fromkeys(("stdin", "stdout", "stderr"), slave),
        env=os.environ | {"TERM": "xterm-256color"} | environment,
        process_group=0,
    ) as process:
        os.close(slave)
        try:
            terminal = Terminal(process, master)
            terminal.until("run 0")
            yield terminal
        finally:
            process.kill()
            with contextlib.suppress(OSError):
                os.close(terminal.master)
