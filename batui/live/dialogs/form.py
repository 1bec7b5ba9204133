"""Edit every parameter. A mistake is shown under its own field."""

from collections.abc import Callable, Collection
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Input, Label, Static

from batui.live.dialogs.dialog import Dialog
from batui.live.setup import Setup
from batui.text.commands import INPUTS, read_inputs, text_of
from sim.declarations import Group, InputError

_HEADINGS = {  # by the field that each stands over
    next(name for name, each in INPUTS.items() if each.group is group): group
    for group in (Group.BEYOND, Group.MEMORY)
}


class Form(Dialog[None]):
    """`accept` gets the new setup. It may refuse one too, by raising `InputError`."""

    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority they act before the next key is delivered, however quickly it is typed.
        Binding("down", "app.focus_next", show=False, priority=True),
        Binding("up", "app.focus_previous", show=False, priority=True),
    ]

    def __init__(
        self, setup: Setup, accept: Callable[[Setup], None], first: str, shown: Collection[str]
    ) -> None:
        """`first` names the field that has the focus. Those not `shown` keep their values."""
        super().__init__()
        self._accept = accept
        self._first = first
        self._shown = shown
        texts = {name: text_of(value) for name, value in setup.inputs.items() if value is not None}
        self._inputs = {
            name: Input(
                texts.get(name, ""), placeholder=each.unset or text_of(each.default), id=name
            )
            for name, each in INPUTS.items()
        }
        if setup.model.code:
            self._inputs["start"].placeholder = "clean"

    def compose(self) -> ComposeResult:
        with self.box(
            "Parameters", {"↑↓": "move", "enter": "applies and restarts", "esc": "cancels"}
        ):
            for name, parameter in INPUTS.items():
                if name in _HEADINGS and name in self._shown:
                    yield Static(_HEADINGS[name], classes="about")
                with Horizontal(classes="field", id=f"field-{name}") as field:
                    field.display = name in self._shown
                    yield Label(name)
                    yield self._inputs[name]
                    yield Static(parameter.about, classes="about")
                yield Static(classes="error", id=f"error-{name}", markup=False)

    def on_mount(self) -> None:
        self.set_focus(self._inputs[self._first])

    def on_input_changed(self) -> None:
        """A mistake is pointed out on Enter, not while typing, but goes as soon as it is mended."""
        if self.query(".-wrong"):
            self._attempt(lambda setup: None)

    def on_input_submitted(self) -> None:
        wrong = self._attempt(self._accept)
        if wrong is None:
            self.close()
        else:
            self._inputs[wrong].focus()

    def _attempt(self, accept: Callable[[Setup], None]) -> str | None:
        """Returns the name of the field that is wrong, if any."""
        wrong = None
        words = ""
        try:
            values = read_inputs({name: field.value for name, field in self._inputs.items()})
            accept(Setup.of(**values))
        except InputError as error:
            words = str(error)
            wrong = error.parameter if error.parameter in self._shown else next(iter(self._shown))
        for name in INPUTS:
            self.query_one(f"#field-{name}").set_class(name == wrong, "-wrong")
            line = self.query_one(f"#error-{name}", Static)
            line.display = name == wrong
            line.update(words if name == wrong else "")
        return wrong
