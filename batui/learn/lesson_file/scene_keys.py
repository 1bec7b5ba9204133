"""The keys that set a step's scene. Each may also stand at the top of the file, for every step."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from batui.figures.plots.catalogue import plots_for
from batui.learn.content.first_figures import SPINS
from batui.learn.content.lesson import Scene
from batui.learn.content.presentation import ROLES, SCALES, Presentation
from batui.learn.lesson_file import values
from batui.learn.lesson_file.toml_file import TomlTable
from batui.live.lattice.message import Message
from batui.live.panels.table import COLUMNS, ROWS
from batui.live.player import SPEEDS
from batui.text.commands import INPUTS
from sim import Experiment
from sim.declarations import RUN, parse_whole, real, whole


def _speed(key: str, value: object) -> int:
    return whole(key, parse_whole(key, values.typed(key, value)), 0, SPEEDS[-1])


# Each key, with the function that reads its value.
SCENE_KEYS: Mapping[str, Callable[[str, object], Any]] = {
    **dict.fromkeys(INPUTS, values.parameter),
    "run": lambda key, value: RUN.read(values.typed(key, value)),
    "message": values.typed,
    "speed": _speed,
    "zoom": lambda key, value: real(key, values.number(key, value), 1e-5, 4),
    "plot": lambda key, value: values.typed(key, value).strip().lower() or None,
    "curves": values.some_of([*ROLES, *SPINS]),
    **dict.fromkeys(("x_range", "y_range"), values.span),
    **dict.fromkeys(("x_scale", "y_scale"), values.one_of(SCALES)),
    "scaled": values.flag,
    "differences": values.flag,
    "compare": values.changes,
    "table": values.flag,
    "rows": values.some_of(ROWS),
    "columns": values.some_of(COLUMNS),
}

_FAULTY = object()  # stands for a value whose mistake has been noted already


def read_scene_keys(table: TomlTable) -> dict[str, Any]:
    """A blank text is None. In a step, it undoes what was given for the whole lesson."""
    found = {key: _FAULTY for key in SCENE_KEYS if key in table}
    for key in found:
        with table.checking():
            value = table.values[key]
            found[key] = None if value == "" else SCENE_KEYS[key](key, value)
    return found


def make_scene(table: TomlTable, found: Mapping[str, Any]) -> Scene | None:
    """None if there is no sound experiment, against which the rest of the step can be checked."""
    if any(found.get(key) is _FAULTY for key in INPUTS):
        return None
    given = {key: value for key, value in found.items() if value not in (None, _FAULTY)}
    presentation_keys = [each.name for each in fields(Presentation)]
    scene = Scene(
        values={key: value for key, value in given.items() if key in INPUTS},
        compare=given.get("compare"),
        run=given.get("run", 0),
        message=given.get("message") or None,
        shows_table=given.get("table", False),
        speed=given.get("speed"),
        zoom=given.get("zoom"),
        presentation=Presentation(**{key: given[key] for key in presentation_keys if key in given}),
    )
    with table.checking():
        _check_scene(table, scene, scene.experiment)
        return scene
    return None


def _check_scene(table: TomlTable, scene: Scene, experiment: Experiment) -> None:
    shown = scene.presentation
    plots = plots_for(experiment, with_run=True)
    if shown.plot is not None and shown.plot not in plots:
        remedy = f"With this model and observe, choose from {', '.join(plots)}."
        table.complain("plot", f"cannot be {shown.plot!r}. {remedy}")
    axes = {"x_range": (shown.x_range, shown.x_scale), "y_range": (shown.y_range, shown.y_scale)}
    for key, (ends, scale) in axes.items():
        if ends and ends[0] <= 0 and scale == "log":
            table.complain(key, "must lie above 0 on a log scale.")
    with table.checking():
        if scene.message:
            Message(scene.message, experiment.model)  # it raises if the message does not suit
    with table.inner({}, "compare").checking():
        other = scene.other_setup(seed=0)
        if other and shown.plot not in plots_for(other.experiment):
            table.complain("compare", "needs a plot that both experiments have, other than run.")
