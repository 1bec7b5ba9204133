"""The command palette."""

from typing import Any

from textual.await_complete import AwaitComplete
from textual.command import CommandPalette


class Commands(CommandPalette):
    def dismiss(self, result: Any = None) -> AwaitComplete:
        """Two quick keys can dismiss Textual's palette twice, which would crash the app."""
        return super().dismiss(result) if self.is_active else AwaitComplete.nothing()
