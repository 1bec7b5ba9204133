"""Every state of a small memory and its code, followed by the rules of the model alone."""

from collections import Counter, defaultdict
from itertools import product
from math import prod

import numpy as np


def survival_by_states(params, steps, *, scattered=False):
    """For t = 0 to `steps`. A state is the agents' coordinates, and the set of corrupted sites."""
    shape = (params.size,) + (params.width or params.size,) * (params.dim - 1)
    layout, corrects = params.code.split("/")
    symbols, bits = map(int, [*layout.split("x"), 1][:2])
    depth, sites = params.interleave, prod(shape)
    data = sites - sites % (symbols * bits * depth)
    repair = params.q if params.repair is None else params.repair

    def is_lost(corrupted):
        bad = {i // bits for i in corrupted if i < data}
        words = Counter(j // (symbols * depth) * depth + j % depth for j in bad)
        return any(count > int(corrects) for count in words.values())

    def moves(agents, agent):
        """The site that is left, and where the agents are afterwards."""
        if scattered:
            return [(site, agents) for site in range(sites)]
        here, found = agents[agent], []
        for axis, way in product(range(params.dim), (-1, 1)):
            there = (*here[:axis], (here[axis] + way) % shape[axis], *here[axis + 1 :])
            site = sum(x * prod(shape[:a]) for a, x in enumerate(here))
            found.append((site, (*agents[:agent], there, *agents[agent + 1 :])))
        return found

    origins = range(sites) if params.origin == "random" else [params.origin]
    states, curve = {}, []
    for origin in origins:
        place = tuple(map(int, np.unravel_index(origin, shape, order="F")))
        first = frozenset([origin] if params.start == "paper" else [])
        states[(place,) * params.agents, first] = 1 / len(origins)
    for t in range(steps + 1):
        for agent in range(params.agents if t else 0):
            following = defaultdict(float)
            for (agents, corrupted), chance in states.items():
                following[agents, corrupted] += chance * (1 - params.p)
                options = moves(agents, agent)
                for site, after in options:
                    flip = repair if site in corrupted else params.q
                    following[after, corrupted ^ {site}] += chance * params.p * flip / len(options)
                    following[after, corrupted] += chance * params.p * (1 - flip) / len(options)
            states = {state: chance for state, chance in following.items() if chance > 0}
        kept = defaultdict(float)
        for (agents, corrupted), chance in states.items():
            if not is_lost(corrupted):
                if t and params.scrub and t % params.scrub == 0:
                    corrupted = frozenset(i for i in corrupted if i >= data)
                kept[agents, corrupted] += chance
        states = kept
        curve.append(sum(states.values()))
    return np.array(curve)
