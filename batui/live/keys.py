"""Every key, once: for the bindings, the footer, the help and the command palette."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from textual.binding import Binding


class Key(NamedTuple):
    """The help gives one line to neighbours that have the same `line`."""

    keys: str  # Textual's names, with commas between
    action: str
    about: str  # in the command palette, unless it is empty
    line: tuple[str, str] | None = None  # the keys and the words, where they are not those above

    @property
    def help(self) -> tuple[str, str]:
        return self.line or (self.keys, self.about)


Groups = Mapping[str, Sequence[Key]]  # by heading

_STEP, _SPEED = (", .", "step back, forward"), ("+ -", "faster, slower")
_ENDS, _TURN = ("home end", "first, last step"), ("p P", "next, previous plot")
_ZOOM, _PAN = ("i o", "zoom in, out (or wheel)"), ("←↑↓→", "pan, inspect (or mouse)")
_SKIP = "[ ]", "skip (or drag the line)"
_P, _Q = ("j J", "lower, raise jump chance p"), ("k K", "lower, raise flip chance q")
_INSTEAD = "d D", "residuals, differences"
_LOOK = "t G", "theme; pixels or cells"
_TOURS = "n l", "scenes; lessons"
_VIEWS = "v w", "the mean; a memory's details"
_FILL = "enter", "fill the screen with it"

GROUPS: Groups = {
    "Time": (
        Key("space", "pause", "pause or go on"),
        Key("comma", "step(-1)", "step back", _STEP),
        Key("full_stop", "step(1)", "step forward", _STEP),
        Key("left_square_bracket", "skip(False)", "skip back", _SKIP),
        Key("right_square_bracket", "skip(True)", "skip forward", _SKIP),
        Key("plus,equals_sign", "speed(True)", "faster", _SPEED),
        Key("minus", "speed(False)", "slower", _SPEED),
        Key("a", "auto_speed", "speed up by itself"),
        Key("g", "go_to", "go to a time"),
        Key("home", "end(False)", "first step", _ENDS),
        Key("end", "end(True)", "last step, or the loss of the data", _ENDS),
    ),
    "Lattice": (
        Key("v", "mean", "this run, or the mean of many", _VIEWS),
        Key("w", "details", "one word of a memory, or its details", _VIEWS),
        Key("i", "zoom(-1)", "zoom in", _ZOOM),
        Key("o", "zoom(1)", "zoom out", _ZOOM),
        Key("left", "pan(-1, 0)", "", _PAN),
        Key("right", "pan(1, 0)", "", _PAN),
        Key("up", "pan(0, -1)", "", _PAN),
        Key("down", "pan(0, 1)", "", _PAN),
        Key("f", "fit", "fit the view"),
        Key("r", "new_run", "new run"),
        Key("x", "extreme", "most, then least corrupted"),
        Key("m", "message", "write a message"),
    ),
    "Results": (
        Key("p", "turn(1)", "next plot", _TURN),
        Key("P", "turn(-1)", "previous plot", _TURN),
        Key("c", "choose_plot", "choose a plot"),
        Key("d", "instead('residuals')", "residuals, in errors", _INSTEAD),
        Key("D", "instead('differences')", "differences from the exact value", _INSTEAD),
        Key("z", "forget", "clear the earlier curve"),
        Key("tab", "select_next", "select the next panel"),
        Key("enter", "fill", "fill the screen with the panel", _FILL),
        Key("escape", "unfill", "", _FILL),
        Key("S", "export", "export the panel as PNG"),
        Key("s", "save", "save the result"),
        Key("b", "batch_command", "show the batch command"),
    ),
    "Experiment": (
        *(Key(d, f"dimension({d})", f"dimension {d}", ("123456", "dimension")) for d in "123456"),
        Key("j", "nudge('p', False)", "lower p", _P),
        Key("J", "nudge('p', True)", "raise p", _P),
        Key("k", "nudge('q', False)", "lower q", _Q),
        Key("K", "nudge('q', True)", "raise q", _Q),
        Key("e", "edit", "edit the parameters"),
        Key("n", "scenes", "scenes worth watching", _TOURS),
        Key("l", "app.lessons", "lessons", _TOURS),
        Key("t", "app.switch_theme", "dark or light theme", _LOOK),
        Key("G", "app.switch_graphics", "real pixels, or character cells", _LOOK),
        Key("ctrl+p", "app.command_palette", "", ("ctrl+p", "search all commands")),
        Key("question_mark", "help", "help", ("?", "help")),
        Key("q", "app.ask_to_quit", "quit"),
    ),
}

# The footer drops hints from the end when it must, but keeps the last two.
HINTS = (
    ("space", "pause"),
    ("n", "scenes"),
    ("v", "mean"),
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
    ("k/K", "q down, up"),
    ("t", "theme"),
    ("s", "save"),
    ("?", "help"),
    ("q", "quit"),
)

HINTS_OF_A_MEMORY = (
    ("space", "pause"),
    (",/.", "step"),
    ("end", "to the loss"),
    ("w", "details"),
    ("n", "scenes"),
    ("r", "new run"),
    ("e", "edit"),
    ("m", "message"),
    *(hint for hint in HINTS if hint[0] not in ("space", ",/.", "n", "r", "e", "m", "v")),
)

HINTS_OF_RARE_EVENTS = (
    ("space", "pause"),
    ("x", "rarest"),
    ("r", "ordinary run"),
    *(hint for hint in HINTS if hint[0] not in ("space", "r", "v", "m")),
)

# The Latin letters that share their keys with those of the Russian and Ukrainian layouts.
_CYRILLIC, _LATIN = "йцукенгшщзфывапролдячсмитьі", "qwertyuiopasdfghjklzxcvbnms"
FROM_CYRILLIC = str.maketrans(_CYRILLIC + _CYRILLIC.upper(), _LATIN + _LATIN.upper())


def bindings(groups: Groups = GROUPS) -> list[Binding]:
    return [Binding(*key[:3], show=False) for group in groups.values() for key in group]
