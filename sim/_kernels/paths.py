"""The paths and the visits of agents on a line or a ring, for a user's own measurement.

Without a bias a path does not depend on the bits, so this kernel has no lattice. It follows the
agents on a line, and only afterwards winds what it found around a ring.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim._kernels.compiler.jit import call, inline
from sim._kernels.primitives.bits import around, unsigned
from sim._kernels.primitives.lanes import look_up, minimum, rarely
from sim._kernels.primitives.streams import SEGMENT, Coin, coin_with, draw, open_stream, toss
from sim._streams import DIRECTIONS, HOPS
from sim.declarations import Model


class Visits(NamedTuple):
    """For each state, a list of the jumps out of consecutive sites. The lists follow one another.

    A list covers the origin and every site that has been left, and goes at most once round a ring.
    """

    first_sites: NDArray[np.int64]  # [state]: the site of its first entry, which may be negative
    counts: NDArray[np.int64]  # [state]: the length of its list
    jumps: NDArray[np.int32]  # [entry]


def line_paths(model: Model, seed: int, runs: range, steps: int) -> NDArray[np.int64]:
    """Where the agents are: [run, time, agent, axis]."""
    paths = np.empty((len(runs), steps + 1, model.agents), np.int64)
    call(_trace_runs, coin_with(model.p), model.size or 0, seed, runs.start, paths)
    return paths[..., None]


def line_visits(model: Model, seed: int, runs: range, times: NDArray[np.int64]) -> Visits:
    """Run after run, and time after time. If the lists are too long, they are made again."""
    states, steps = len(runs) * len(times), int(times[-1])
    path = np.empty((steps + 1, model.agents), np.int64)
    on_line = np.zeros(2 * steps + 3, np.int32)
    first_sites, counts = np.empty((2, states), np.int64)
    arguments = coin_with(model.p), model.size or 0, seed, runs.start, times, path, on_line
    room, needed = 0, len(runs) * int((3 * np.sqrt(times) + 1).sum())  # twice the usual number
    while room < needed:
        room = needed
        visits = Visits(first_sites, counts, np.zeros(room, np.int32))
        needed = call(_list_visits, *arguments, visits)
    return visits._replace(jumps=visits.jumps[:needed])


def _trace_runs(hop: Coin, size: int, seed: int, first_run: int, paths: NDArray[np.int64]) -> None:
    for row in range(len(paths)):
        path = paths[row]
        _trace(hop, seed, first_run + row, path)
        for agent in range(path.shape[1] if size else 0):
            for t in range(unsigned(len(path))):
                path[t, agent] = around(path[t, agent], size)


def _list_visits(
    hop: Coin,
    size: int,
    seed: int,
    first_run: int,
    times: NDArray[np.int64],
    path: NDArray[np.int64],
    on_line: NDArray[np.int32],
    visits: Visits,
) -> int:
    """Returns the number of entries, with those that had no room. `on_line` is left all 0."""
    origin, filled = len(on_line) // 2, 0
    for row in range(len(visits.counts) // len(times)):
        _trace(hop, seed, first_run + row, path)
        low, high, now = origin, origin + 1, 0
        for n in range(len(times)):
            for agent in range(unsigned(path.shape[1])):
                for t in range(unsigned(now), unsigned(times[n])):
                    x = path[t, agent]
                    on_line[unsigned(origin + x)] += x != path[t + unsigned(1), agent]
            while look_up(on_line, low - 1):
                low -= 1
            while look_up(on_line, high):
                high += 1
            state, count = row * len(times) + n, minimum(high - low, size if size else high)
            visits.first_sites[state], visits.counts[state] = low - origin, count
            if filled + count <= len(visits.jumps):
                for x in range(low, high):
                    visits.jumps[filled + around(x - low, size)] += on_line[x]
            now, filled = times[n], filled + count
        for x in range(low, high):
            on_line[x] = 0
    return filled


@inline
def _trace(hop: Coin, seed: int, run: int, path: NDArray[np.int64]) -> None:
    """Fill in one run's path on a line: [time, agent]."""
    for agent in range(unsigned(path.shape[1])):
        directions, hop_stream = (
            open_stream(seed, run, agent, DIRECTIONS),
            open_stream(seed, run, agent, HOPS),
        )
        x, signs, used = 0, 0, SEGMENT
        for start in range(0, len(path), SEGMENT):
            hop_stream, hops = toss(hop_stream, hop)
            for t in range(start, minimum(start + SEGMENT, len(path))):
                if rarely(used == SEGMENT):
                    (directions, signs), used = draw(directions), 0
                path[unsigned(t), agent] = x
                jumps, hops = hops & 1, hops >> 1
                x, used = x + ((2 * ((signs >> used) & 1) - 1) & -jumps), used + jumps
