"""A Textual application that can lay a picture in real pixels over its screen."""

import os
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from textual import events
from textual._compositor import CompositorUpdate
from textual.app import App
from textual.color import Color
from textual.message import Message
from textual.screen import Screen
from textual.timer import Timer

from batui.live.graphics import abilities
from batui.live.graphics.abilities import Abilities
from batui.live.graphics.bitmap import Bitmap
from batui.live.graphics.layer import PixelLayer
from batui.live.graphics.outlet import Link, OneWayLink, Outlet, TerminalOutlet

USUAL_CELL = 10, 20  # for a terminal that does not tell the size of its own
RETRY_SECONDS = 0.01


@dataclass
class Answer(Message):
    """A terminal's answer to one of the questions of `abilities`."""

    sequence: str


class PicturedScreen(Screen[None]):
    """A screen that may have a picture in real pixels."""

    @property
    def pixels(self) -> PixelLayer:
        assert isinstance(self.app, GraphicsApp)
        return self.app.pixels

    def bitmap(self) -> Bitmap | None:
        raise NotImplementedError

    def redraw(self) -> None:
        """The grain may have changed."""
        raise NotImplementedError


class GraphicsApp(App[None]):
    """`graphics` is auto, kitty, sixel or cells."""

    def __init__(self, graphics: str = "auto") -> None:
        super().__init__()
        self.pixels = PixelLayer()
        self._protocol = graphics if graphics in ("kitty", "sixel") else None  # the user's choice
        self._wants_pixels = graphics != "cells"
        self._reason_for_cells = None if self._protocol else abilities.reason_for_cells(os.environ)
        self._abilities = Abilities()
        self._settings: tuple[object, ...] | None = None  # of the outlet in use
        self._retry: Timer | None = None

    @cached_property
    def _link(self) -> Link:
        assert self._driver
        return self._driver if isinstance(self._driver, Link) else OneWayLink(self._driver)

    # Pixels or cells

    def on_mount(self) -> None:
        self.app_resume_signal.subscribe(self, lambda _: self._start_afresh())
        if not self._reason_for_cells:
            self._link.ask(abilities.FIRST_QUESTIONS)
        self.choose_outlet()

    def on_answer(self, answer: Answer) -> None:
        asked = self._abilities.later_questions
        self._abilities = self._abilities.after(answer.sequence)
        if self._abilities.later_questions != asked:
            self._link.ask(self._abilities.later_questions)
        self.choose_outlet()

    def on_resize(self, _: events.Resize) -> None:
        """The font may have changed too."""
        if self._abilities.cell:
            self._link.ask(abilities.ASK_SIZES)
        self.call_later(self._after_resize)

    def _after_resize(self) -> None:
        self.choose_outlet()
        if self.pixels.outlet:
            self._start_afresh()

    def action_switch_graphics(self) -> None:
        self.clear_notifications()
        if self.outlet_settings() is None:
            reason = self._reason_for_cells or "this terminal has not said that it has them"
            remedy = "batui serve shows them in a browser, and --graphics can insist on them."
            self.notify(f"No real pixels: {reason}. {remedy}", severity="warning", markup=False)
            return
        self._wants_pixels = not self._wants_pixels
        self.choose_outlet()

    def choose_outlet(self) -> None:
        """Call it whenever `outlet_settings` may have changed."""
        settings = self.outlet_settings() if self._wants_pixels else None
        if settings != self._settings:
            self._settings = settings
            self.pixels.use(None if settings is None else self.make_outlet(*settings))
            self._start_afresh()

    def outlet_settings(self) -> tuple[Any, ...] | None:
        """The arguments of `make_outlet`, or None if real pixels cannot be had."""
        known = self._abilities
        cell = known.exact_cell(*self.size) or self._link.cell_in_pixels()
        if self._protocol:
            return self._protocol, cell or USUAL_CELL, known.sixel_colours
        if known.best_protocol and cell:
            return known.best_protocol, cell, known.sixel_colours
        return None

    def make_outlet(self, *settings: Any) -> Outlet:
        return TerminalOutlet(self._link, *settings)

    def _start_afresh(self) -> None:
        self.pixels.forget()
        for screen in self.screen_stack:
            if isinstance(screen, PicturedScreen):
                screen.redraw()
        self.refresh(layout=True)

    # Keeping the picture up to date

    def _display(self, screen: Screen[Any], renderable: Any) -> None:
        """All that Textual draws passes through here."""
        if isinstance(renderable, CompositorUpdate):
            renderable = self.pixels.following(renderable)
        super()._display(screen, renderable)

    def post_display_hook(self) -> None:
        self.show_picture()

    def show_picture(self) -> None:
        """Send the picture if it has changed: now, or when a slow link has caught up."""
        if self._retry:
            self._retry.stop()
        if self.pixels.outlet and self.is_running and not self.pixels.show(self.bitmap()):
            self._retry = self.set_timer(RETRY_SECONDS, self.show_picture)

    def bitmap(self) -> Bitmap | None:
        """That of the highest screen which has one. Dialogs dim it, as they do the text."""
        veils: list[Color] = []
        for screen in reversed(self.screen_stack):
            if isinstance(screen, PicturedScreen):
                bitmap = screen.bitmap()
                if bitmap is None or bitmap.grain != self.pixels.grain:
                    return None
                return replace(bitmap, colours=_behind(bitmap.colours, tuple(veils)))
            veils.insert(0, screen.styles.background)
        return None


@lru_cache(maxsize=4)
def _behind(colours: bytes, veils: tuple[Color, ...]) -> bytes:
    """The colours, seen through others that are partly transparent."""
    seen = bytearray()
    for start in range(0, len(colours), 3):
        colour = Color(*colours[start : start + 3])
        for veil in veils:
            colour += veil
        seen.extend(colour.rgb)
    return bytes(seen)
