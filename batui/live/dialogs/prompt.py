"""Ask for one line of text."""

from collections.abc import Callable

from textual.app import ComposeResult
from textual.widgets import Input, Static

from batui.live.dialogs.dialog import Dialog
from sim import InputError


class Prompt(Dialog[None]):
    """`accept` gets the text. If it raises `InputError`, the prompt stays open and says why."""

    AUTO_FOCUS = "Input"

    def __init__(
        self, title: str, about: str, accept: Callable[[str], None], text: str = ""
    ) -> None:
        super().__init__()
        self._heading = title
        self._about = about
        self._accept = accept
        self._text = "".join(letter for letter in text if letter.isprintable())
        self._error = Static(classes="error", markup=False)

    def compose(self) -> ComposeResult:
        with self.box(self._heading, {"enter": "accepts", "esc": "cancels"}):
            yield Static(self._about, classes="about", markup=False)
            yield Input(self._text)
            yield self._error

    def on_input_submitted(self, event: Input.Submitted) -> None:
        try:
            self._accept(event.value)
        except InputError as error:
            self._error.update(str(error)[0].upper() + str(error)[1:])
        else:
            self.close()
