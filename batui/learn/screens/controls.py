"""The keys of an open lesson, and the buttons and the footer's hints that offer them."""

from batui.learn.screens.buttons import NUMBER_KEYS, Button, Rows
from batui.learn.student.attempt import Attempt, Phase
from batui.live import clicks, keys
from batui.live.keys import Key

MOST_NAMED_KEYS = 7

_MOVE = "< >", "back, skip ahead"
_OWN = (
    Key("enter", "proceed", "answer, or go on"),
    Key("less_than_sign", "move(-1)", "back in the lesson", _MOVE),
    Key("greater_than_sign", "move(1)", "skip ahead in the lesson", _MOVE),
    Key("z", "restore", "restore the scene"),
    Key("R", "recap", "recap, and save a record"),
    Key("escape", "leave", "leave the lesson", ("esc", "leave the lesson")),
    Key("tab", "select_next", "lattice or plot"),
    Key("F", "fill", "fill the screen with it"),
)
# The live screen's keys for results work too, unless a lesson has its own use for them. The help
# lists them under two headings.
_TAKEN = {key.keys for key in _OWN}
_FOR_RESULTS = [key for key in keys.GROUPS["Results"] if key.keys not in _TAKEN]
_FOR_THE_ENSEMBLE = [key for key in _FOR_RESULTS if key.action in ("save", "batch_command")]
_FOR_PLOTS = [key for key in _FOR_RESULTS if key not in _FOR_THE_ENSEMBLE]
GROUPS: keys.Groups = {
    "Time": keys.GROUPS["Time"],
    "Lattice": keys.GROUPS["Lattice"],
    "Lesson": (*_OWN, *_FOR_PLOTS),
    "Experiment": (*_FOR_THE_ENSEMBLE, *keys.GROUPS["Experiment"]),
}
_PURPOSES = {key.keys: key.about for group in GROUPS.values() for key in group}

_BACK = Button("<", "< back", share=2)
_SKIP = Button(">", "skip >", share=2)
_NUDGES = Button("j", "p −"), Button("J", "p +"), Button("k", "q −"), Button("K", "q +")


def button_rows(attempt: Attempt, width: int, *, is_roomy: bool) -> Rows:
    """A short screen has room only for the digits. Its footer serves for the other buttons."""
    digits = NUMBER_KEYS if attempt.wants_number else ()
    if not is_roomy:
        return digits
    label = _enter_label(attempt)
    if attempt.phase in (Phase.ASKING, Phase.DESIGNING):
        return [*digits, [_BACK, Button("enter", label, share=5, is_main=True), _SKIP]]
    pause = Button("space", _space_label(attempt))
    onward = Button("enter", label or "running…", share=7, is_main=bool(label))
    return [*_keys_in_text(attempt, width), [pause, *_NUDGES], [_BACK, onward]]


def hints(attempt: Attempt, *, is_filled: bool, hidden_panel: str | None) -> list[tuple[str, str]]:
    """Keys and their labels, for the footer. `hidden_panel` names what Tab would show."""
    shown = []
    if is_filled:
        shown.append(("esc", "back to the lesson"))
    else:
        if attempt.open_choices:
            digits = "123456789"[: len(attempt.open_choices)]
            shown.append(("/".join(digits), "choose"))
        if label := _enter_label(attempt):
            shown.append(("enter", label))
        if attempt.wants_number and attempt.typed:
            # No letter is offered, since it would become part of the number.
            return [*shown, ("<", "back"), (">", "skip"), ("esc", "leave"), ("?", "help")]
    # A narrow footer drops the later hints, and a student who is stuck on a design needs to skip.
    is_designing = attempt.phase is Phase.DESIGNING
    shown.append(("<", "back"))
    if is_designing:
        shown.append((">", "skip"))
    if hidden_panel:
        shown.append(("tab", hidden_panel))
    shown += [("space", _space_label(attempt)), ("l", "lessons"), ("e", "edit"), ("z", "restore")]
    if not is_designing:
        shown.append((">", "skip"))
    shown += [("R", "recap"), ("F", "fill screen"), ("esc", "leave"), ("?", "help"), ("q", "quit")]
    return shown


def _enter_label(attempt: Attempt) -> str:
    """What Enter does now. It is empty while there is nothing to do but wait for the ensemble."""
    if attempt.phase is Phase.ASKING:
        return "run the experiment"
    if attempt.phase is Phase.DESIGNING:
        return "change the design"
    if attempt.phase is not Phase.RUNNING:
        return "finish" if attempt.is_last else "go on"
    if attempt.changed:
        return "run again"
    return "" if attempt.run_has_ended else "hurry"


def _space_label(attempt: Attempt) -> str:
    return "play" if attempt.instrument.player.paused else "pause"


def _keys_in_text(attempt: Attempt, width: int) -> Rows:
    """Buttons for the keys that the text names. In the text, a key is too small for a fingertip."""
    step = attempt.step
    text = step.question.explain if step.question and attempt.phase is Phase.SETTLED else step.text
    named = [key for key in dict.fromkeys(text.keys) if len(key) == 1][:MOST_NAMED_KEYS]
    if not named:
        return []
    labels = [f"{key}  {_PURPOSES.get(clicks.name_of(key), '')}".strip() for key in named]
    if max(map(len, labels)) >= width // len(named):
        labels = named
    return [[Button(key, label) for key, label in zip(named, labels, strict=True)]]
