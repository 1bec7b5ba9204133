"""What a rare experiment can be, where it is measured, and how large its replicas are.

The sizes define replica k of a seed, so they must never change. They are chosen so that a replica
takes about half a second, and seldom over one, so that `REPLICAS` fit in a minute on two cores.
"""

import math

from sim.declarations.checks import InputError
from sim.declarations.code import CodeLayout
from sim.declarations.model import Model

REPLICAS = 128  # by default
MOST_TURNS = {1: 1_000, 2: 500, 3: 500, 4: 400, 5: 400, 6: 400}  # of the damage, by dimension
SELDOM = 0.02  # the least chance of a move that the bins of the damage do not single out
MOST_DEFICIT_STEPS = 500_000
DEFICIT_SIGMAS = 30  # the deficit ends there, between 10⁻¹⁰⁰ and 10⁻²⁸⁰
DEFICIT_SITES = 1_000  # at most

_NANOSECONDS = 500_000_000  # of a replica, by the estimates below
_BYTES = 2**27  # of a replica, unless it has the fewest walks
_MOST_PER_BIN, _FEWEST_PER_BIN = 1_024, 16


def damage_counts(model: Model, t: int) -> range:
    """The numbers of corrupted bits that t steps might leave."""
    at_start = 1 if model.start == "paper" else 0
    turns = t * model.agents
    if turns == 0:
        return range(at_start, at_start + 1)
    # Each corrupted bit, even the origin's at the start, takes up the turn in which it is left.
    most = min(turns, math.prod(ring or turns for ring in model.rings))
    if model.p == 1 and model.q == 1 and model.repair is None:  # every turn changes it by one
        return range((at_start + turns) % 2, most + 1, 2)
    least = 0
    if model.repair == 0:
        least = 1 if model.p == 1 and model.q == 1 else at_start
    return range(least, most + 1)


def deficit_sites(model: Model, t: int) -> range:
    """Round sites of the first axis, from the origin up. The other side is their mirror image."""
    spread = math.sqrt(model.p * t / model.dim)
    reach = min(max(t - 1, 0), math.ceil(DEFICIT_SIGMAS * spread) + 2)
    strides = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
    return range(0, reach + 1, next(each for each in strides if reach <= each * DEFICIT_SITES))


def tile_side(model: Model) -> int:
    """Of the cubes of at most 64 sites in which a walk keeps its damage."""
    return 2 ** (6 // model.dim)


def most_tiles(model: Model, turns: int) -> int:
    """In as many turns as a tile is wide, an agent meets at most two tiles along each axis."""
    if model.dim == 1:
        return turns // tile_side(model) + 2
    stretches = turns // tile_side(model) + model.agents
    return min(turns + 1, 2**model.dim * stretches)


def walks_at(count: int, per_bin: int) -> int:
    """The walks that are kept with so many corrupted bits.

    The lowest counts get up to nine times as many. They are reached by walks that have stayed
    confined from the start, which are few among those of their bins.
    """
    return per_bin + per_bin * 2_048 // (16 + count) ** 2


def more_walks_at(model: Model, gap: int, per_bin: int) -> int:
    """The further walks that are kept with `gap` fewer corrupted bits than turns.

    The highest counts are reached only by walks that have avoided their own paths from the start.
    They get as many more as the lowest do, except on a line, where such walks are all alike.
    """
    return 0 if model.dim == 1 else walks_at(gap, per_bin) - per_bin


def most_walks(model: Model, steps: int, per_bin: int) -> int:
    """At any turn. Where only odd or only even counts can occur, the even ones have more."""
    counts = damage_counts(model, steps)
    return sum(
        walks_at(n, per_bin) + more_walks_at(model, n, per_bin)
        for n in range(0, counts[-1] + 2, counts.step)
    )


def walks_per_count(model: Model, steps: int) -> int:
    """The `per_bin` of a replica of the damage."""
    turns = max(steps * model.agents, 1)
    tiles = most_tiles(model, turns)
    last_walks = most_walks(model, steps, _MOST_PER_BIN) // _MOST_PER_BIN
    mean_walks = most_walks(model, steps // 2, _MOST_PER_BIN) // _MOST_PER_BIN
    nanoseconds = turns * mean_walks * (48 + tiles // 2)
    size = last_walks * (32 * tiles + 16 * model.agents + 100)
    return max(min(_NANOSECONDS // nanoseconds, _BYTES // size, _MOST_PER_BIN), _FEWEST_PER_BIN)


def farthest_symbol(layout: CodeLayout, scrub: int) -> int:
    """Walks that are this far or farther from a word's next symbol share a bin."""
    return min(2 * layout.interleave * layout.bits + 2, scrub)


def walks_per_distance(model: Model) -> int:
    """The walks that a replica of a lifetime keeps in each bin."""
    return max(min(_affordable_per_distance(model), _MOST_PER_BIN), _FEWEST_PER_BIN)


def _affordable_per_distance(model: Model) -> int:
    layout = CodeLayout.of(model)
    assert layout and model.scrub
    bins = min(layout.corrects, model.scrub) * (farthest_symbol(layout, model.scrub) + 1) + 2
    flips = math.ceil(min(2 * model.p * model.q, 1) * model.scrub)
    nanoseconds = model.scrub * bins * (100 + 2 * (model.dim + 2) * flips)
    size = bins * (16 * (model.dim + 5) * model.scrub + 200)
    return min(_NANOSECONDS // nanoseconds, _BYTES // size)


def walks_per_drift(steps: int) -> int:
    """The walks that a replica of the deficit makes with each of its drifts, of which there are
    about twenty. `steps` is the sum of the snapshots.
    """
    return min(max(_NANOSECONDS // (80 * steps + 1), 1), _MOST_PER_BIN)


def check_damage(model: Model, snapshots: tuple[int, ...]) -> None:
    _check_agent(model)
    if model.scrub:
        raise _refusal("damage with a scrub", "which would undo the sorting of the walks")
    _check_no_hidden_moves(model)
    most_steps = MOST_TURNS[model.dim] // model.agents
    if snapshots[-1] > most_steps:
        raise _refusal(
            f"damage after {most_steps:,} steps of this model",
            "since its work grows as their square. Take fewer steps, or earlier snapshots",
        )


def check_deficit(model: Model, snapshots: tuple[int, ...]) -> None:
    _check_agent(model)
    if model.agents > 1:
        raise _refusal("the deficit of several agents", "since its drift leads only one")
    if model.size:
        raise _refusal("the deficit with a size", "since its drift goes only one way round")
    if snapshots[-1] > MOST_DEFICIT_STEPS:
        raise _refusal(
            f"the deficit after {MOST_DEFICIT_STEPS:,} steps",
            "since a replica would have too few walks. Take fewer steps, or earlier snapshots",
        )


def check_lifetime(model: Model, snapshots: tuple[int, ...]) -> None:
    layout = CodeLayout.of(model)
    if layout is None:
        raise InputError("observe", "cannot have survival without a code, such as secded")
    _check_agent(model)
    alike = "since it needs periods between scrubs that are all alike"
    if model.scrub is None:
        raise _refusal("a lifetime without a scrub", alike)
    if model.agents > 1:
        raise _refusal("a lifetime with several agents", f"{alike}, and agents drift apart")
    if model.start == "paper":
        raise _refusal("a lifetime with the paper's start", alike)
    if layout.shape[0] % layout.group_sites:
        raise _refusal(
            "a lifetime where a row ends within a group of words",
            "since it could miss the few weak places there. "
            f"The size must be a multiple of {layout.group_sites:,}",
        )
    if _affordable_per_distance(model) < _FEWEST_PER_BIN // 2:
        raise _refusal(
            f"a lifetime with a scrub as long as {model.scrub:,} for this code and interleave",
            "since a replica would have too few walks",
        )


def _check_no_hidden_moves(model: Model) -> None:
    """Some counts are reached only by a stay, a missed flip or a repair, which can leave a walk in
    a bin of far heavier ones. If that move is too unlikely, every replica drops such walks, and
    they all agree on a wrong value.
    """
    repair = model.q if model.repair is None else model.repair
    if model.p < SELDOM or 0 < 1 - model.p < SELDOM:
        remedy = f"Take p from {SELDOM} to {1 - SELDOM}, or 1"
    elif 0 < 1 - model.q < SELDOM:
        remedy = f"Take q up to {1 - SELDOM}, or 1"
    elif 0 < repair < SELDOM * model.q or 0 < 1 - repair < SELDOM:
        remedy = f"Take a repair from {SELDOM * model.q:g} to {1 - SELDOM}, or 0 or 1"
    else:
        return
    why = "since it could miss the walks that make a very unlikely move"
    raise _refusal("the damage of this model", f"{why}. {remedy}")


def _check_agent(model: Model) -> None:
    if model.bias:
        raise _refusal("results for a biased agent", "since it could miss its unlikely moves")
    if model.p * model.q == 0:
        raise _refusal("results at p = 0 or q = 0", "where no bit is ever corrupted")


def _refusal(what: str, why: str) -> InputError:
    return InputError("rare", f"cannot give {what}, {why}.")
