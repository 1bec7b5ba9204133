"""Signs that a visitor is not watching, so that nothing need run.

The page sends ["hidden", true] when its tab goes out of sight, and ["hidden", false] on its return.
"""

from dataclasses import dataclass
from typing import Any

from textual import events, messages
from textual.app import ComposeResult
from textual.message import Message
from textual.widgets import Static

from batui.live.dashboard import COVERING
from batui.live.dialogs.dialog import Dialog
from batui.serve.browser import PageDriver


@dataclass
class VisibilityChanged(Message):
    is_hidden: bool


class VisitorDriver(PageDriver):
    def on_meta(self, packet_type: str, payload: dict[str, Any]) -> None:
        if packet_type == "hidden":
            self._app.post_message(VisibilityChanged(payload["is_hidden"]))
        else:
            super().on_meta(packet_type, payload)

    def run_input_thread(self) -> None:
        """The input ends with the server, even if that is killed. Then the app must end too."""
        super().run_input_thread()
        self._app.post_message(messages.ExitApp())


class Paused(Dialog[None]):
    """Any key or tap closes it, and does nothing else."""

    DEFAULT_CLASSES = COVERING

    def compose(self) -> ComposeResult:
        with self.box("Paused", {}):
            yield Static("Nothing was touched for some minutes, so batui is sparing the server.")
            yield Static("Press any key, or tap, to go on from here.")

    def on_key(self, event: events.Key) -> None:
        event.stop()
        event.prevent_default()
        self.close()

    def on_click(self) -> None:
        self.close()
