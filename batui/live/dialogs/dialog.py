"""What every dialog shares: a titled box, and Escape."""

from collections.abc import Mapping
from typing import ClassVar, TypeVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen

from batui.live import clicks

Answer = TypeVar("Answer")


class Dialog(ModalScreen[Answer | None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "close", show=False),
        Binding("q", "app.ask_to_quit", show=False),
    ]

    def box(self, title: str, hints: Mapping[str, str]) -> VerticalScroll:
        """`hints` say what keys do. The box takes the focus only if nothing in it wants that."""
        box = VerticalScroll(classes="box", can_focus=self.AUTO_FOCUS is None)
        line = Text(" · ").join(clicks.hint(*each) for each in hints.items())
        box.border_title = Content(title)
        box.border_subtitle = Content.from_rich_text(line)
        return box

    def close(self, answer: Answer | None = None) -> None:
        if self.is_active:  # a quick second key may arrive after the first has closed it
            self.dismiss(answer)

    def action_close(self) -> None:
        self.close()
