"""One run at one time, as arrays for a user's own function, and how they are laid out."""

from collections import namedtuple
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.declarations import InputError, Model

MOST_CELLS = 2**27  # of one dense array, which then takes 512 MB
_CELLS_AT_ONCE = 2**19  # so many are filled in one go, and stay in the processor's cache

Ints = NDArray[np.int64]


def _on_request(name: str, remedy: str) -> Any:
    def refuse(_: object) -> None:
        raise AttributeError(f"state.{name} comes on request. Add {remedy} to the call of measure.")

    return property(refuse, doc=f"It comes with `{remedy}`.")


class State(tuple[Any, ...]):
    """One run at one time: what `batui.measure` passes to your function.

    It is a named tuple, so a function compiled by numba can read it too.

    Attributes:
        spins: +1 for a clean bit and -1 for a corrupted one, as int32. In 1D and 2D this is a
            dense array, [x] or [x, y]: the smallest box that holds the origin, the agents and
            every corrupted site, with a border of one clean site, and out to `reach` sites from
            the origin. So its shape differs from run to run, and every bit outside it is clean.
            A ring is there whole. Above 2D it has one entry for each of `sites`.
        origin: the origin's index, so that `spins[origin]` is its spin: a number, or for a dense
            array with several axes, a tuple.
        positions: where the agents are, [agent, axis], relative to the origin. On a ring,
            coordinates run from 0 to its length - 1.
        t: the time.
        run: the number of the run.
        sites: above 2D, or with `dense=False`, the coordinates [site, axis] of the origin, the
            agents' sites and every corrupted site, each once, in sorted order.
        path: with `path=True`, the agents' coordinates at times 0 to t: [time, agent, axis].
        visits: with `visits=True`, the number of jumps out of each site, laid out like `spins`.
            Both then hold every visited site.
    """

    __slots__ = ()
    spins: NDArray[np.int32]
    origin: Any
    positions: Ints
    t: int
    run: int
    sites: Ints = _on_request("sites", "dense=False")
    path: Ints = _on_request("path", "path=True")
    visits: Ints = _on_request("visits", "visits=True")


@cache
def _state_with(fields: tuple[str, ...]) -> type[State]:
    """A kind of state that lacks the other fields. None in their place could pass for an answer."""
    named = namedtuple("State", fields)  # type: ignore[misc]
    return type("State", (named, State), {"__slots__": (), "__doc__": State.__doc__})


class Batch(NamedTuple):
    """Some states, each with a list of sites. The lists follow one another."""

    runs: Ints  # [state]
    times: Ints  # [state]
    positions: Ints  # [state, agent, axis]
    counts: Ints  # [state]: the length of its list
    sites: NDArray[np.int32]  # [axis, entry]
    spins: NDArray[np.int8] | None = None  # [entry]; None if every listed site is corrupted
    visits: NDArray[np.int32] | None = None  # [entry]
    paths: list[Ints] | None = None  # [state]


@dataclass(frozen=True)
class Layout:
    """How a model's lists of sites become arrays. That depends on each state alone."""

    model: Model
    dense: bool
    reach: int = 0

    def states(self, batch: Batch) -> Iterator[State]:
        """The columns are zipped into states without a line of Python for each, for speed."""
        shared: dict[str, Any] = {"positions": batch.positions}
        shared |= {"t": batch.times.tolist(), "run": batch.runs.tolist()}
        if batch.paths is not None:
            shared["path"] = batch.paths
        for part, own in self._in_boxes(batch) if self.dense else [_in_lists(batch)]:
            columns = own | {name: column[part] for name, column in shared.items()}
            new = partial(tuple.__new__, _state_with(tuple(columns)))
            yield from map(new, zip(*columns.values(), strict=True))

    def _in_boxes(self, batch: Batch) -> Iterator[tuple[slice, dict[str, Any]]]:
        low, shapes = self._boxes(batch)
        sizes, entries = shapes.prod(axis=1), np.append(0, np.cumsum(batch.counts))
        strides = sizes[:, None] // np.cumprod(shapes, axis=1)
        starts = np.cumsum(sizes) - sizes
        cuts = np.flatnonzero(np.diff(starts // _CELLS_AT_ONCE, prepend=-1, append=-1)).tolist()
        for part in map(slice, cuts, cuts[1:]):
            listed, counts = slice(entries[part.start], entries[part.stop]), batch.counts[part]
            first = starts[part] - starts[part.start]
            cells = np.repeat(first - (low[part] * strides[part]).sum(axis=1), counts)
            cells += batch.sites[-1, listed]
            for axis in range(self.model.dim - 1):
                cells += batch.sites[axis, listed] * np.repeat(strides[part, axis], counts)
            flat: dict[str, Any] = {"spins": np.ones(sizes[part].sum(), np.int32)}
            flat["spins"][cells] = -1 if batch.spins is None else batch.spins[listed]
            if batch.visits is not None:
                flat["visits"] = np.zeros(len(flat["spins"]), np.int64)
                flat["visits"][cells] = batch.visits[listed]
            columns: dict[str, Any] = {name: _cut(each, sizes[part]) for name, each in flat.items()}
            if self.model.dim == 1:
                yield part, columns | {"origin": (-low[part, 0]).tolist()}
                continue
            for name in flat:
                columns[name] = list(map(np.ndarray.reshape, columns[name], shapes[part].tolist()))
            yield part, columns | {"origin": list(map(tuple, (-low[part]).tolist()))}

    def _boxes(self, batch: Batch) -> tuple[Ints, Ints]:
        """The first site and the shape of each state's box: [state, axis]."""
        low, high = batch.positions.min(axis=1), batch.positions.max(axis=1)
        filled = np.flatnonzero(batch.counts)
        starts = (np.cumsum(batch.counts) - batch.counts)[filled]
        for ends, outer in (low, np.minimum), (high, np.maximum):
            ends[filled] = outer(ends[filled], outer.reduceat(batch.sites, starts, axis=1).T)
        reach = max(self.reach, 1)
        low, high = np.minimum(low - 1, -reach), np.maximum(high + 1, reach)
        for axis, ring in enumerate(self.model.rings):
            if ring:
                low[:, axis], high[:, axis] = 0, ring - 1
        shapes = high - low + 1
        for n in np.flatnonzero(shapes.prod(axis=1, dtype=float) > MOST_CELLS):
            sides = " × ".join(f"{side:,}" for side in shapes[n])
            raise InputError(
                "a dense array",
                f"cannot hold run {batch.runs[n]} at t = {batch.times[n]}: it takes {sides} sites, "
                f"and the limit is {MOST_CELLS:,}. Use the list of sites: `dense=False` in "
                "measure, or the `sites` of a Run.",
            )
        return low, shapes


def _in_lists(batch: Batch) -> tuple[slice, dict[str, Any]]:
    """The origin and the agents' sites are added as clean ones, and dropped where listed twice."""
    states, agents, dim = batch.positions.shape
    added = np.pad(batch.positions, ((0, 0), (1, 0), (0, 0))).reshape(-1, dim)
    numbers, listed = np.arange(states), batch.sites.shape[1]
    owners = np.append(np.repeat(numbers, batch.counts), np.repeat(numbers, agents + 1))
    sites = np.hstack([batch.sites, added.T.astype(np.int32)])
    keys = _sort_keys([owners, *sites, np.arange(len(owners)) >= listed])
    order = np.argsort(keys)
    order = order[np.diff(keys[order] >> 1, prepend=-1) > 0]
    sizes = np.bincount(owners[order])
    flat: dict[str, Any] = {"spins": np.ones(len(owners), np.int32)}
    flat["spins"][:listed] = -1 if batch.spins is None else batch.spins
    if batch.visits is not None:
        flat["visits"] = np.append(batch.visits, np.zeros(len(added), np.int64))
    columns = {name: _cut(each[order], sizes) for name, each in flat.items()}
    origins = np.flatnonzero(~np.logical_or.reduce(sites)[order]) - (np.cumsum(sizes) - sizes)
    ordered = np.stack([axis[order] for axis in sites], axis=1, dtype=np.int64)
    return slice(None), columns | {"origin": origins.tolist(), "sites": _cut(ordered, sizes)}


def _sort_keys(columns: list[NDArray[Any]]) -> Ints:
    """A number for each entry, which sorts by the first column, then the second, and so on.

    The columns are its digits. Sorting by that is several times as fast as `np.lexsort`.
    """
    keys, limit = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        low = min(int(column.min()), 0)
        span = int(column.max()) - low + 1
        if limit * span >= 2**63:  # the ranks of the keys so far keep their order, in fewer digits
            keys, limit = np.unique(keys, return_inverse=True)[1], len(keys)
        keys *= span
        keys += column - low
        limit *= span
    return keys


def _cut(array: NDArray[Any], sizes: Ints) -> list[NDArray[Any]]:
    ends = np.cumsum(sizes).tolist()
    return [array[start:end] for start, end in zip([0, *ends], ends, strict=False)]
