"""A coded memory with its simulated lifetime, and the panels that draw several of them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

import theory
from batui.analysis.prediction import parameters_of, with_z
from batui.figures.captions import ensemble_words
from batui.figures.description import Axis, Figure, Role, Series
from batui.figures.summaries import summary_axis, summary_series
from batui.paper.simulator import Simulator
from batui.text.notation import model_words, plain, with_error
from sim import Experiment, Model
from sim.declarations import RANDOM, CodeLayout, Row

STEPS = 100_000
REPLICAS = 32
ROW, ROWS = 1_152, 32  # a row holds 16 words of 72 bits
LATTICES = {"ring": Model(dim=1, size=ROW * ROWS), "torus": Model(dim=2, size=ROW, width=ROWS)}


@dataclass(frozen=True)
class MeasuredMemory:
    model: Model
    lifetime: Row  # the mean

    @classmethod
    def of(
        cls,
        simulator: Simulator,
        lattice: Model,
        code: str,
        interleave: int = 1,
        scrub: int | None = None,
        runs: int = 1_000,
        origin: int | str = RANDOM,
        steps: int = STEPS,
    ) -> "MeasuredMemory":
        model = replace(
            lattice, code=code, interleave=interleave, scrub=scrub, origin=origin, start="clean"
        )
        return cls(model, simulator.lifetime(Experiment(model, times=steps), runs))

    def without_bound(self, simulator: Simulator) -> "MeasuredMemory":
        """With the value from weighted walks, if the runs gave only a bound and those give more."""
        if not self.lifetime.is_bound:
            return self
        lifetime = simulator.lifetime(Experiment(self.model, rare=True), REPLICAS)
        return self if lifetime.is_unresolved else replace(self, lifetime=lifetime)

    @cached_property
    def layout(self) -> CodeLayout:
        layout = CodeLayout.of(self.model)
        assert layout is not None
        return layout

    @property
    def distance(self) -> int:
        """The fewest jumps between two symbols of one word."""
        return self.layout.least_distance or 0

    @property
    def mean(self) -> float:
        """The mean lifetime, or its lower bound."""
        return self.lifetime.value

    @property
    def measured(self) -> str:
        """The mean lifetime in words."""
        return self._in_words(self.mean, self.lifetime.error)

    @property
    def name(self) -> str:
        return ", ".join(model_words(self.model))

    def ratio_to(self, other: "MeasuredMemory") -> tuple[float, float]:
        """With its error, which is a little too large because the two share their seed."""
        ratio = self.mean / other.lifetime.known_value
        errors = [each.lifetime.error / each.mean for each in (self, other)]
        return ratio, ratio * math.hypot(*errors)

    def gain_over(self, other: "MeasuredMemory") -> str:
        return self._in_words(*self.ratio_to(other))

    def _in_words(self, value: float, error: float) -> str:
        if self.lifetime.is_bound:
            return f"at least {float(f'{value:.2g}'):,g}"
        return with_error(value, error)

    @cached_property
    def exact(self) -> float:
        parameters = parameters_of(self.model)
        assert parameters is not None
        return theory.exact.mean_lifetime(parameters)

    @property
    def scattered(self) -> float:
        """The mean lifetime under scattered errors. Every site must hold data."""
        assert self.layout.data_sites == self.layout.sites
        return _scattered(self.layout.sites, self.model.code, self.model.scrub, self.model.q)

    @property
    def assumed(self) -> str:
        """That lifetime in words: it is what engineers usually assume."""
        return plain(self.scattered, 3)


@lru_cache(maxsize=128)
def _scattered(sites: int, code: str, scrub: int | None, q: float) -> float:
    """Scattered errors see neither the shape of a memory nor its interleave."""
    parameters = theory.Parameters(dim=1, size=sites, code=code, scrub=scrub, q=q)
    return theory.scattered.mean_lifetime(parameters)


def exact_means(curve: Sequence[MeasuredMemory]) -> list[float]:
    """Along a curve of ever harder cases. It stops at the first failure, since those are slow."""
    means = [np.nan] * len(curve)
    for index, memory in enumerate(curve):
        means[index] = memory.exact
        if np.isnan(memory.exact):
            break
    return means


def lifetime_panel(
    axis: Axis,
    value: Callable[[MeasuredMemory], float | None],
    curves: Mapping[str, Sequence[MeasuredMemory]],
    with_theory: bool = True,
) -> Figure:
    """The mean lifetime against a `value` of each memory. With theory, lines join the points."""
    series: list[Series] = []
    for group, (label, curve) in enumerate(curves.items()):
        x = np.array([value(memory) for memory in curve], float)
        rows = [memory.lifetime for memory in curve]
        if with_theory:
            rows = [
                memory.lifetime._replace(exact=exact, scattered=memory.scattered)
                for memory, exact in zip(curve, exact_means(curve), strict=True)
            ]
            means = np.array([row.known_value for row in rows])
            series.append(Series("", Role.GUIDE, x, means, group=group))
        series += summary_series(label, x, [with_z(row) for row in rows], group)
    # A curve of scattered errors that all the groups share is drawn once.
    scattered_curves = [each for each in series if each.role is Role.SCATTERED]
    if all(np.array_equal(each.y, scattered_curves[0].y) for each in scattered_curves):
        series = [each for each in series if each not in scattered_curves[1:]]
    every = [memory for curve in curves.values() for memory in curve]
    runs = [each.lifetime.runs for each in every if not each.lifetime.is_rare]
    heading = ensemble_words([each.model for each in every], runs)
    return Figure(heading, axis, summary_axis("mean_lifetime"), tuple(series))
