"""The list of scenes."""

from textual.app import ComposeResult
from textual.content import Content
from textual.widgets import OptionList, Static

from batui.live.dialogs.dialog import Dialog
from batui.live.scenes import SCENES, Scene


class SceneList(Dialog[Scene]):
    """Under the list stands the command of the scene that is highlighted."""

    AUTO_FOCUS = "OptionList"

    def __init__(self) -> None:
        super().__init__()
        self._command = Static(classes="line", markup=False)

    def compose(self) -> ComposeResult:
        rows = (
            Content.assemble((scene.title, "bold"), "\n  ", scene.watch_for) for scene in SCENES
        )
        with self.box("Scenes", {"↑↓": "choose", "enter": "plays", "esc": "cancels"}):
            yield OptionList(*rows)
            yield self._command

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        self._command.update(SCENES[event.option_index].command())

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.close(SCENES[event.option_index])
