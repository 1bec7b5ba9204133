"""The Textual application: themes, the command palette, and quitting."""

from collections.abc import Iterable
from functools import partial
from typing import Any, ClassVar

from textual import events
from textual.app import App, SystemCommand
from textual.binding import Binding
from textual.screen import Screen

from batui.live import keys
from batui.live.instrument import Instrument
from batui.live.palette import Palette, palette, textual_theme
from batui.live.screen import LiveScreen


class LiveApp(App[None]):
    TITLE = "batui"
    CSS_PATH = "live.tcss"
    BINDINGS: ClassVar = [Binding("ctrl+c", "quit", show=False, priority=True)]

    def __init__(
        self, instrument: Instrument, *, theme: str = "dark", braille: bool = True
    ) -> None:
        super().__init__()
        self.instrument = instrument
        self.stage = LiveScreen(instrument)
        self._braille = braille
        for name in ("dark", "light"):
            self.register_theme(textual_theme(self._palette(name)))
        self._use_theme(theme)

    def get_default_screen(self) -> Screen[Any]:
        return self.stage

    def get_theme_variable_defaults(self) -> dict[str, str]:
        return textual_theme(palette("dark")).variables

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if screen is not self.stage:
            return
        for group in keys.GROUPS.values():
            for key in group:
                for action, name in key.actions.values():
                    if name:
                        act = partial(self.run_action, action, self.stage)
                        yield SystemCommand(name[0].upper() + name[1:], f"key: {key.shown}", act)
        if snapshot := self.instrument.feed.snapshot:
            for name, plot in snapshot.plots.items():
                yield SystemCommand(f"Plot {name}", plot.about, partial(self.stage.show_plot, name))

    async def run_action(self, *args: Any, **kwargs: Any) -> bool:
        """Any action may end the screen's sleep."""
        self.stage.wake()
        return await super().run_action(*args, **kwargs)

    def action_switch_theme(self) -> None:
        self._use_theme("light" if self.theme == "dark" else "dark")

    def on_unmount(self, _: events.Unmount) -> None:
        self.instrument.close()

    def _use_theme(self, name: str) -> None:
        self.theme = name
        self.stage.recolour(self._palette(name))

    def _palette(self, theme: str) -> Palette:
        sixteen = self.console.color_system in ("standard", "windows")
        return palette(theme, sixteen=sixteen, braille=self._braille)
