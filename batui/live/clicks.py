"""Names of keys that press the key when they are clicked or tapped."""

import re

from rich.style import Style
from rich.text import Text
from textual import events

_NAMES = {
    **{name: name for name in ("space", "enter", "tab", "home", "end", "ctrl+p")},
    **{"esc": "escape", "page up": "pageup", "page down": "pagedown", "⌫": "backspace"},
    **{"←": "left", "↑": "up", "↓": "down", "→": "right"},
    **{"?": "question_mark", "+": "plus", "-": "minus", ",": "comma", ".": "full_stop"},
    **{"<": "less_than_sign", ">": "greater_than_sign"},
    **{"[": "left_square_bracket", "]": "right_square_bracket"},
}
_KEY = re.compile(r"page up|page down|ctrl\+p|[a-z]{2,}|[^\s/]")


def keys(shown: str, style: str = "") -> Text:
    """Each key in a text such as "esc", "+/-", "i o" or "123" can be clicked by itself."""
    text = Text.assemble((shown, style))
    for key in _KEY.finditer(shown):
        if key[0] in _NAMES or (len(key[0]) == 1 and key[0].isalnum()):
            text.stylize(Style(meta={"press": key[0]}), *key.span())
    return text


def hint(shown: str, words: str, key_style: str = "", style: str = "") -> Text:
    """Keys, and what they do. A click on the words, an easier target, presses the first key."""
    first = _KEY.findall(shown)[0]
    text = Text.assemble((f" {words}", style))
    text.stylize(Style(meta={"press": first}))
    return keys(shown, key_style) + text


def name_of(shown: str) -> str:
    """Textual's name for a key."""
    return _NAMES.get(shown, shown)


def key_under(click: events.Click) -> events.Key | None:
    shown = click.style.meta.get("press")
    if shown is None:
        return None
    return events.Key(name_of(shown), shown if len(shown) == 1 and shown.isascii() else None)
