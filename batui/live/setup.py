"""What the live screen simulates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from batui.text.commands import batch_command
from sim.declarations import (
    RANDOM,
    REPLICAS,
    Experiment,
    InputError,
    Model,
    Observable,
    all_observables,
    latest_visits,
    make_experiment,
    usual_observables,
)
from sim.internal import fresh_seed

RARE_STEPS = 200  # by default: the tails of the usual number would take far too long
_BEYOND_THE_PAPER = {Observable.AUTOCORRELATION, Observable.MSD}


@dataclass(frozen=True)
class Setup:
    """`values` holds the parameters that the user gave. The rest suit the model."""

    values: Mapping[str, object]
    seed: int
    chosen_runs: int | None
    experiment: Experiment

    @classmethod
    def of(cls, *, seed: int | None = None, runs: int | None = None, **values: object) -> "Setup":
        """Raises `sim.InputError`."""
        given = {name: value for name, value in values.items() if value is not None}
        seed = fresh_seed() if seed is None else seed
        if given.get("rare"):
            return cls(given, seed, runs, _rare_for_the_screen(given))
        return cls(given, seed, runs, _for_the_screen(make_experiment(given), given))

    @property
    def inputs(self) -> dict[str, Any]:
        """The arguments of `of` that give this setup."""
        return {**self.values, "seed": self.seed, "runs": self.chosen_runs}

    def changed(self, **values: Any) -> "Setup":
        return Setup.of(**(self.inputs | values))

    def in_dimension(self, dim: int) -> "Setup":
        """Without a strip. Where the size does not suit, a memory keeps its number of bits.

        A site's number means another place in the new shape, so only a random origin is kept.
        """
        shape = {"dim": dim, "width": None}
        origin = RANDOM if self.model.origin == RANDOM else None
        try:
            return self.changed(**shape, origin=origin)
        except InputError as error:
            if error.parameter != "size":
                raise
        sites = math.prod(filter(None, self.model.rings))
        size = round(sites ** (1 / dim))
        return self.changed(**shape, origin=origin, size=size + (size**dim < sites))

    @property
    def model(self) -> Model:
        return self.experiment.model

    @property
    def runs(self) -> int:
        """The size of the ensemble: by default, what one core does in half a minute or so."""
        model = self.model
        if self.experiment.rare:
            return self.chosen_runs or REPLICAS
        if model.is_variant:
            budget = 10**9
        elif model.width or model.dim > 2:
            budget = 2 * 10**9
        else:
            budget = 10**11 if model.dim == 1 else 10**10
        affordable = budget // (self.experiment.steps * model.agents)
        return self.chosen_runs or min(max(affordable, 32), 10**7)

    def batch_command(self, runs: int) -> str:
        """A command for the same numbers. It leaves out the times that only Figure 7 needs."""
        if self.experiment.rare:
            return batch_command(self.experiment, seed=self.seed, runs=runs)
        observe = self.experiment.observe  # "all" is the short way to cover every plot
        covers = {*all_observables(self.model)} - {*observe} <= _BEYOND_THE_PAPER
        plan = {"steps": self.experiment.steps, "observe": "all" if covers else observe}
        return batch_command(make_experiment({**self.values, **plan}), seed=self.seed, runs=runs)


def _rare_for_the_screen(given: Mapping[str, object]) -> Experiment:
    """The run on the lattice ends at the last snapshot, which is the one that the plots show."""
    if given.get("code"):
        raise InputError("rare", "has no live screen for a memory with a code. Add --batch.")
    steps = {} if "snapshots" in given else {"steps": RARE_STEPS}
    plan = make_experiment({**steps, **given})
    return Experiment(
        plan.model,
        steps=plan.snapshots[-1],
        observe=plan.observe,
        snapshots=plan.snapshots,
        rare=True,
    )


def _for_the_screen(plan: Experiment, given: Mapping[str, object]) -> Experiment:
    """The plan with what the panels need: the table's scalars, and by default every plot's data.

    With a code the table is of lifetimes, and by default the runs end at their loss.
    """
    observe = {*usual_observables(plan.model), *plan.observe}
    if plan.model.code:
        return make_experiment({**given, "observe": observe})
    if "observe" not in given:
        observe = set(all_observables(plan.model))
        if not (plan.model.is_variant or "wait" in given):
            observe -= _BEYOND_THE_PAPER
        if plan.snapshots[-1] > latest_visits(plan.model):
            observe.remove(Observable.VISITS)
    times = set(plan.times)
    if "times" not in given:  # a rate is the difference of two counts, one step apart
        times |= {t - 1 for t in plan.times[::-2] if t > 12}
    return make_experiment({**given, "steps": plan.steps, "observe": observe, "times": times})
