"""The words around the pictures of a memory."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from rich.text import Text

from batui.live import clicks
from batui.live.lattice.raster import along
from batui.live.memory.closeup import AGENT, FATAL, LOST, SCRUBBED, Window
from batui.live.memory.contents import CHECK, Contents
from batui.live.memory.damage import Damage, Level
from batui.live.memory.overview import DOTS, Overview
from batui.live.palette import Palette, Tone
from batui.text.notation import compact, counted
from sim import Model, Run
from sim.declarations import CodeLayout

JOINED, CLOSE_UP = "opposite edges are joined", "close up"
STATES = {  # of a word
    Level.CLEAN: "clean",
    Level.WORN: "damaged",
    Level.AT_LIMIT: "at its limit",
    Level.LOST: "lost",
}


def fitting(room: int, *choices: str) -> str:
    """The first that fits, or else the last."""
    return next((words for words in choices if len(words) <= room), choices[-1])


def unit(words: CodeLayout) -> str:
    """What the code counts."""
    return "bit" if words.bits == 1 else "symbol"


def title(run: Run, label: str, follows: bool, colours: Palette, room: int) -> Text:
    model = run.model
    fit = Text() if follows else Text(" · ") + clicks.hint("f", "follows", colours.key)
    scrub = f"scrub {model.scrub:,}" if model.scrub else ""
    interleave = f"interleave {model.interleave:,}" * (model.interleave > 1)
    parts = [f"run {run.index:,}", label, f"code {model.code}", interleave, scrub]
    code = ", ".join(filter(None, [str(model.code), interleave, scrub]))
    titles = " · ".join(filter(None, parts)), f"{parts[0]}: {code}", code, parts[0]
    return Text(fitting(room - len(fit), *titles)) + fit


@lru_cache(maxsize=16)
def legend(model: Model, colours: Palette) -> list[Text]:
    words = CodeLayout.of(model)
    assert words

    def mark(glyph: str, ink: Tone, paper: Tone = Tone.PAPER) -> Text:
        return Text.assemble((glyph, colours.style(ink, paper)))

    on_a_ring = mark("▼", Tone.AGENT) + mark("▌", Tone.TRAIL)
    lost = mark(LOST, Tone.TEXT, Tone.LOST_WORD) + mark(FATAL, Tone.PAPER, Tone.LOST)
    entries = [  # the mark, its name, and whether this memory can show it
        (on_a_ring if model.dim == 1 else mark(AGENT, Tone.PAPER, Tone.AGENT), "agent", True),
        (mark("█", Tone.BAD), "corrupted", True),
        (mark(SCRUBBED, Tone.PAPER, Tone.SCRUBBED), "scrubbed", model.scrub),
        (mark("█", Tone.WORN), "damaged word", words.corrects > 1),
        (mark("█", Tone.AT_LIMIT), "word at limit", words.corrects > 0),
        (lost, "lost word", True),
        (mark("blank:", Tone.MUTED), "no data", words.data_sites < words.sites),
    ]
    return [sample + mark(f" {name}", Tone.MUTED) for sample, name, occurs in entries if occurs]


def of_whole(whole: Overview, model: Model, room: int) -> str:
    across, down, count = whole.across, whole.down, math.prod(filter(None, model.rings))
    total = f"{count:,} bits" if count < 10**7 else f"{compact(count)}bit"
    span = f"{across.span:,}" + f"×{down.span:,}" * (model.dim > 1)
    scale = f"{'dot' if whole.grain == DOTS else 'pixel'} = {span}" * (across.span * down.span > 1)
    head, joined = f"all {total}" + " along z" * (model.dim > 2), "edges joined"
    if across.sites < across.ring:
        head, joined = f"{across.sites:,} bits of {total}", "around the origin"
    elif model.dim == 1:
        head, joined = f"{head} over time", "ends joined"
    choices = [head, scale and f"{scale} bits", joined], [head, scale, joined], [head, scale]
    return fitting(room, *(" · ".join(filter(None, parts)) for parts in choices), head)


def of_closeup(window: Window, model: Model, contents: Contents, room: int) -> str:
    depth = ", ".join(str(along(window.through[None], model, n)[0]) for n in range(2, model.dim))
    name = CLOSE_UP + f" at z = {depth}" * bool(depth)
    letters = of_letters(window.size, contents, room - len(name) - 6)
    return f" {name}: {letters} " if letters else f" {name} "


def of_letters(size: int, contents: Contents, room: int) -> str:
    """What is written on the bits of a close-up, where each has so many columns."""
    if size == 1 or not contents.capacity:
        return ""
    more = " and word" * (size == 4)
    has_checks = contents.words.corrects and not contents.has_copies
    check = f"; {CHECK} is a check bit" if has_checks else ""
    full, brief = f"each bit shows its letter{more}", f"a bit's letter{more}"
    return fitting(room, full + check, brief + check, brief, "")


def of_site(damage: Damage, contents: Contents, site: NDArray[np.int64], room: int) -> str:
    model, words = damage.run.model, damage.words
    number = words.number(site[None])
    word, level = words.word_of(number), damage.level_of_sites(number)[0]
    place = ", ".join(str(along(site[None], model, axis)[0]) for axis in range(model.dim))
    where = f"x {place}" if model.dim == 1 else f"({place})"
    state = "corrupted" if level in (Level.CORRUPTED, Level.FATAL) else "clean"
    if word[0] < 0:
        return f" {where}: {state}, holds no data "
    bit = f"bit {words.place_of(number)[0]:,} of word {word[0]:,}"
    kind = "check " if contents.digits(number, damage)[0] == ord(CHECK) else ""
    standing = STATES[Level(damage.level_of_words(word)[0])]
    return fitting(
        room,
        f" {where}: {state} {kind}{bit}, which is {standing} ",
        f" {where}: {state} {bit} ",
        f" {where}: word {word[0]:,} ",
    )


def verdict(damage: Damage, steps: int, room: int) -> str:
    """One line on how the data stands. `steps` is the length of the run."""
    words, loss, census = damage.words, damage.loss, damage.census()
    bad = f"bad {unit(words)}"
    if loss and loss.t == damage.t:
        has, limit = f"word {loss.word:,} has {counted(loss.bad, bad)}", words.corrects
        corrects = f"and the code corrects {f'only {limit:,}' if limit else 'none'}"
        lost = f"Lost at t = {loss.t:,}"
        return fitting(
            room,
            f"{lost}: {has}, {corrects}.",
            f"{lost}: {has}.",
            f"{lost}, in word {loss.word:,}.",
        )
    if loss:
        lost = f"Lost at t = {loss.t:,}, in word {loss.word:,}."
        count = census[Level.LOST]
        return fitting(room, f"{lost} By now {counted(count, 'word')} cannot be read.", lost)
    if damage.t == steps:
        outlasted = f"The data has outlasted {counted(steps, 'step')}"
        return fitting(room, f"{outlasted}, and the run ends here.", f"{outlasted}.")
    if count := census[Level.AT_LIMIT]:
        state = f"{counted(count, 'word')} at the limit of {counted(words.corrects, bad)}."
    elif len(damage.hit):
        worst = counted(int(damage.bad.max()), bad)
        state = f"The worst word has {worst}, of {words.corrects:,} allowed."
    else:
        state = "Every word is clean."
    brief = f"{counted(count, 'word')} at the limit." if count else state
    period, scrub = damage.run.model.scrub, ""
    if period and damage.t and damage.t == damage.last_scrub:
        scrub = f" The scrub has cleaned {counted(len(damage.scrubbed), 'bit')}."
    elif period:
        scrub = f" Next scrub at t = {damage.last_scrub + period:,}."
    return fitting(
        room,
        f"Safe so far. {state}{scrub}",
        f"Safe. {brief}{scrub}",
        f"Safe. {brief}",
        "Safe so far.",
    )
