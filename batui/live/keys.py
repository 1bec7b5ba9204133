"""Every key, once: for the bindings, the footer, the help and the command palette."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from textual.binding import Binding


class Key(NamedTuple):
    shown: str
    about: str
    actions: dict[str, tuple[str, str]]  # keys, with commas between → action, and its palette name


Groups = Mapping[str, Sequence[Key]]  # by heading


def _key(shown: str, about: str, keys: str, action: str) -> Key:
    return Key(shown, about, {keys: (action, about)})


GROUPS: Groups = {
    "Time": (
        _key("space", "pause or go on", "space", "pause"),
        Key(
            ", .",
            "step back, forward",
            {"comma": ("step(-1)", "step back"), "full_stop": ("step(1)", "step forward")},
        ),
        Key(
            "+ -",
            "faster, slower",
            {"plus,equals_sign": ("speed(True)", "faster"), "minus": ("speed(False)", "slower")},
        ),
        _key("a", "speed up by itself", "a", "auto_speed"),
        _key("g", "go to a time", "g", "go_to"),
        Key(
            "home end",
            "first, last step",
            {"home": ("end(False)", "first step"), "end": ("end(True)", "last step")},
        ),
    ),
    "Lattice": (
        Key(
            "i o",
            "zoom in, out (or wheel)",
            {"i": ("zoom(-1)", "zoom in"), "o": ("zoom(1)", "zoom out")},
        ),
        Key(
            "arrows",
            "pan, inspect (or mouse)",
            {
                "left": ("pan(-1, 0)", ""),
                "right": ("pan(1, 0)", ""),
                "up": ("pan(0, -1)", ""),
                "down": ("pan(0, 1)", ""),
            },
        ),
        _key("f", "fit the view", "f", "fit"),
        _key("r", "new run", "r", "new_run"),
        _key("x", "most, then least corrupted", "x", "extreme"),
        _key("m", "write a message", "m", "message"),
    ),
    "Plots": (
        Key(
            "p P",
            "next, previous plot",
            {"p": ("turn(1)", "next plot"), "P": ("turn(-1)", "previous plot")},
        ),
        _key("c", "choose a plot", "c", "choose_plot"),
        _key("d", "residuals", "d", "residuals"),
        _key("tab", "select the next panel", "tab", "select_next"),
        Key(
            "enter",
            "fill the screen with it",
            {"enter": ("fill", "fill the screen with the panel"), "escape": ("unfill", "")},
        ),
        _key("S", "export the plot as PNG", "S", "export"),
    ),
    "Experiment": (
        Key(
            "1 … 6",
            "dimension",
            {str(d): (f"dimension({d})", f"dimension {d}") for d in range(1, 7)},
        ),
        _key("e", "edit the parameters", "e", "edit"),
        _key("s", "save the result", "s", "save"),
        _key("b", "show the batch command", "b", "batch_command"),
        _key("l", "lessons", "l", "app.lessons"),
        _key("t", "dark or light theme", "t", "app.switch_theme"),
        Key("ctrl+p", "search all commands", {}),
        _key("?", "help", "question_mark", "help"),
        _key("q", "quit", "q", "app.quit"),
    ),
}

# The footer drops hints from the end when it must, but keeps the last two.
HINTS = (
    ("space", "pause"),
    ("l", "lessons"),
    ("+/-", "speed"),
    ("r", "new run"),
    ("1/2/3", "dimension"),
    ("p", "plot"),
    ("e", "edit"),
    ("i/o", "zoom"),
    ("m", "message"),
    ("enter", "fill screen"),
    (",/.", "step"),
    ("d", "residuals"),
    ("t", "theme"),
    ("s", "save"),
    ("?", "help"),
    ("q", "quit"),
)


def bindings(groups: Groups = GROUPS) -> list[Binding]:
    return [
        Binding(keys, action, name, show=False)
        for group in groups.values()
        for key in group
        for keys, (action, name) in key.actions.items()
    ]
