"""Edit every parameter. A mistake is shown under its own field."""

from collections.abc import Callable
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Input, Label, Static

from batui.cli.options import pop_whole
from batui.live.dialogs.dialog import Dialog
from batui.live.setup import Setup
from sim import InputError

# name: what an empty field means, and what the field is
FIELDS = {
    "dim": ("2", "dimensions, 1 to 6"),
    "p": ("1", "probability of a jump"),
    "q": ("1", "probability that a jump flips the bit left"),
    "start": ("paper", "paper (the origin is corrupted) or clean"),
    "width": ("none", "makes a strip, so many sites around"),
    "steps": ("10,000", "length of a run"),
    "runs": ("automatic", "size of the ensemble"),
    "seed": ("a fresh one", "makes the runs repeatable"),
    "observe": ("automatic", "observables, with commas between, or all"),
    "times": ("ten a decade", "when to measure, as in 0,10,100"),
    "snapshots": ("automatic", "when to take profiles and histograms"),
    "patch": ("21", "sites in the patch"),
    "repair": ("same as q", "probability of flipping a corrupted bit back"),
    "bias": ("0", "above 0, corrupted bits draw the agent"),
    "agents": ("1", "agents, moving in turn"),
    "wait": ("automatic", "the earlier times of the autocorrelation"),
}


class Form(Dialog[None]):
    """`accept` gets the new setup. It may refuse one too, by raising `InputError`."""

    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority they act before the next key is delivered, however quickly it is typed.
        Binding("down", "app.focus_next", show=False, priority=True),
        Binding("up", "app.focus_previous", show=False, priority=True),
    ]

    def __init__(self, setup: Setup, accept: Callable[[Setup], None]) -> None:
        super().__init__()
        self._accept = accept
        texts = {**setup.values, "seed": str(setup.seed), "runs": str(setup.chosen_runs or "")}
        self._inputs = {
            name: Input(texts.get(name, ""), placeholder=default, id=name)
            for name, (default, _) in FIELDS.items()
        }

    def compose(self) -> ComposeResult:
        with self.box("Parameters", "↑↓ move · enter applies and restarts · esc cancels") as box:
            box.can_focus = False
            for name, (_, about) in FIELDS.items():
                if name == "repair":
                    yield Static("Beyond the paper", classes="about")
                with Horizontal(classes="field", id=f"field-{name}"):
                    yield Label(name)
                    yield self._inputs[name]
                    yield Static(about, classes="about")
                yield Static(classes="error", id=f"error-{name}", markup=False)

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
        texts = {name: field.value.strip() or None for name, field in self._inputs.items()}
        wrong, words = None, ""
        try:
            seed, runs = pop_whole(texts, "seed"), pop_whole(texts, "runs")
            accept(Setup.of(texts, seed=seed, runs=runs))
        except InputError as error:
            wrong, words = error.parameter if error.parameter in FIELDS else "dim", str(error)
        for name in FIELDS:
            self.query_one(f"#field-{name}").set_class(name == wrong, "-wrong")
            line = self.query_one(f"#error-{name}", Static)
            line.display = name == wrong
            line.update(words if name == wrong else "")
        return wrong
