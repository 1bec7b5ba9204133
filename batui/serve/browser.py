"""A visitor's browser as the place where progress is kept, and where records go.

The server stores nothing. The page sends what it has kept, and gets each new version back:

    from the page   ["page", {"progress": text, "place": "origin/3"}]
    to the page     ["batui", {name: value}], where page.js has a function of each name
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from textual.drivers.web_driver import WebDriver
from textual.message import Message


@dataclass
class FromPage(Message):
    """`progress` is None if the browser refuses to keep any. `place` is the address after its #."""

    progress: str | None
    place: str


class PageDriver(WebDriver):
    def on_meta(self, packet_type: str, payload: dict[str, Any]) -> None:
        if packet_type == "page":
            self._app.post_message(FromPage(payload["progress"], payload["place"]))
        else:
            super().on_meta(packet_type, payload)


class BrowserStorage:
    """A `Storage`. `tell` sends a message to the page."""

    def __init__(self, tell: Callable[..., None]) -> None:
        self.kept: str | None = ""
        self._tell = tell

    def __str__(self) -> str:
        return "this browser"

    def read(self) -> str:
        if self.kept is None:
            raise OSError("its storage is blocked or full")
        return self.kept

    def write(self, text: str) -> None:
        self.kept = text
        self._tell(progress=text)

    def set_aside(self) -> None:
        self._tell(damaged=True)

    def hand_over(self, stem: str, record: str) -> str:
        self._tell(file={"name": f"{stem}.json", "text": record})
        return f"Sent to your browser's downloads as {stem}.json"
