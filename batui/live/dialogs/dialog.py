"""What every dialog shares: a titled box, and Escape."""

from typing import ClassVar, TypeVar

from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen

Answer = TypeVar("Answer")


class Dialog(ModalScreen[Answer | None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "close", show=False),
        Binding("q", "app.quit", show=False),
    ]

    def box(self, title: str, hint: str) -> VerticalScroll:
        box = VerticalScroll(classes="box")
        box.border_title, box.border_subtitle = Content(title), Content(hint)
        return box

    def close(self, answer: Answer | None = None) -> None:
        if self.is_active:  # a quick second key may arrive after the first has closed it
            self.dismiss(answer)

    def action_close(self) -> None:
        self.close()
