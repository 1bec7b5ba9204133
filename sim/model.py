"""The model of Newman and Triampo, Eq. 1, in plain Python and in the paper's symbols.

A lattice of dimension d holds a spin σ(r) at each site r: +1 for a clean bit, and -1 for a
corrupted one. An agent starts at R = 0. In each time step it jumps with probability p to one of
its 2d neighbours, and a jump flips the spin that it leaves with probability q.

This is the definition that the compiled kernels in `_kernels` follow. With the same seed, both
give the same bits.

>>> state = PlainRun(Model(dim=1, start="clean"), seed=1, run=0)
>>> for t in range(3):
...     event = state.take_turn()
>>> state.R, dict(state.sigma)  # it went 0, -1, 0, 1, and so flipped the origin twice
([(1,)], {(0,): 1, (-1,): -1})
"""

import math
from collections import defaultdict

from sim._streams import Dice
from sim.declarations.model import Model, require_handled

Site = tuple[int, ...]
STAYED, JUMPED, CORRUPTED, RESTORED = range(4)  # what an agent can do in its turn
HANDLED = {"dim", "p", "q", "start", "width", "repair", "bias", "agents", "size"}
HANDLED |= {"code", "interleave", "scrub", "origin"}  # by `CodedRun` in sim/_plain/coded.py


class PlainRun:
    """Run number `run` of a seed. In one time step, each agent takes one turn, in order."""

    def __init__(self, model: Model, seed: int, run: int) -> None:
        require_handled(model, HANDLED, "the model")
        self.model, self.rings = model, model.rings
        self.origin: Site = (0,) * model.dim
        self.R = [self.origin] * model.agents
        self.sigma: dict[Site, int] = defaultdict(lambda: +1)
        self.sigma[self.origin] = -1 if model.start == "paper" else +1  # Eq. 5
        self.dice = [Dice(model, seed, run, agent) for agent in range(model.agents)]

    def take_turn(self, agent: int = 0) -> int:
        dice, r = self.dice[agent], self.R[agent]
        if not next(dice.hops):  # it hops with probability p
            return STAYED
        if self.model.bias:
            self.R[agent] = self.biased_neighbour(r, dice)
        else:
            self.R[agent] = self.neighbour(r, next(dice.directions))
        # Both are true with probability q, unless repair has a probability of its own.
        corrupts, repairs = next(dice.flips), next(dice.repairs)
        if not (corrupts if self.sigma[r] == +1 else repairs):
            return JUMPED
        self.sigma[r] = -self.sigma[r]
        return CORRUPTED if self.sigma[r] == -1 else RESTORED

    def neighbour(self, r: Site, direction: int) -> Site:
        """Direction 2a + 1 is up axis a, and 2a is down it."""
        axis, site = direction // 2, list(r)
        site[axis] += +1 if direction % 2 else -1
        if ring := self.rings[axis]:  # on a strip or a torus
            site[axis] %= ring
        return tuple(site)

    def biased_neighbour(self, r: Site, dice: Dice) -> Site:
        """A neighbour, with the weight exp(-Bσ): fair ones are proposed until one is accepted."""
        around = [self.neighbour(r, direction) for direction in range(2 * self.model.dim)]
        energies = [self.model.bias * self.sigma[site] for site in around]
        while True:
            direction = next(dice.directions)
            excess = energies[direction] - min(energies)
            if excess == 0 or next(dice.uniform) < math.exp(-excess):
                return around[direction]
