"""Pick one of a few named things."""

from collections.abc import Mapping

from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import OptionList

from batui.live.dialogs.dialog import Dialog


class Choices(Dialog[str]):
    """`options` maps names to descriptions. The answer is a name."""

    AUTO_FOCUS = "OptionList"

    def __init__(self, title: str, options: Mapping[str, str], current: str | None = None) -> None:
        super().__init__()
        self._heading = title
        self._options = options
        self._current = current

    def compose(self) -> ComposeResult:
        names = list(self._options)
        width = max(map(len, names)) + 2
        rows = (
            Content.assemble((name.ljust(width), "bold"), self._options[name]) for name in names
        )
        with self.box(self._heading, {"↑↓": "choose", "enter": "opens", "esc": "cancels"}):
            yield (options := OptionList(*rows))
        options.highlighted = names.index(self._current) if self._current in names else 0

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.close(list(self._options)[event.option_index])
