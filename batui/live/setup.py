"""What the live screen simulates."""

from collections.abc import Mapping
from dataclasses import dataclass

from batui.parsing import batch_command, build_experiment
from sim import Experiment, Model, Observable
from sim._ensemble import fresh_seed
from sim._experiment import latest_visits
from sim._observables import SCALARS

_BEYOND_THE_PAPER = {Observable.AUTOCORRELATION, Observable.MSD}


@dataclass(frozen=True)
class Setup:
    """`values` holds the parameters that the user gave, as texts. The rest suit the model."""

    values: Mapping[str, str]
    seed: int
    chosen_runs: int | None
    experiment: Experiment

    @classmethod
    def of(
        cls, values: Mapping[str, str | None], *, seed: int | None = None, runs: int | None = None
    ) -> "Setup":
        """Raises `sim.InputError`."""
        given = {name: text for name, text in values.items() if text and text.strip()}
        seed = fresh_seed() if seed is None else seed
        return cls(given, seed, runs, _for_the_screen(build_experiment(given), given))

    def changed(self, **values: str | None) -> "Setup":
        return Setup.of({**self.values, **values}, seed=self.seed, runs=self.chosen_runs)

    @property
    def model(self) -> Model:
        return self.experiment.model

    @property
    def runs(self) -> int:
        """The size of the ensemble: by default, what one core does in half a minute or so."""
        model = self.model
        if model.is_variant:
            budget = 10**9
        else:
            budget = {1: 10**11, 2: 10**10}.get(0 if model.width else model.dim, 2 * 10**9)
        affordable = budget // (self.experiment.steps * model.agents)
        return self.chosen_runs or min(max(affordable, 32), 10**7)

    def batch_command(self, runs: int) -> str:
        """A command for the same numbers. It leaves out the times that only Figure 7 needs."""
        texts = {**self.values, "steps": str(self.experiment.steps)}
        observe = self.experiment.observe  # "all" is the short way to cover every plot
        texts["observe"] = (
            "all" if set(Observable) - {*observe} <= _BEYOND_THE_PAPER else ",".join(observe)
        )
        return batch_command(build_experiment(texts), seed=self.seed, runs=runs)


def _for_the_screen(plan: Experiment, given: Mapping[str, str]) -> Experiment:
    """The plan with what the panels need: the table's scalars, and by default every plot's data."""
    observe = {*SCALARS, *plan.observe}
    if "observe" not in given:
        beyond = plan.model.is_variant or "wait" in given
        observe = {name for name in Observable if beyond or name not in _BEYOND_THE_PAPER}
        if plan.snapshots[-1] > latest_visits(plan.model):
            observe.remove(Observable.VISITS)
    times = set(plan.times)
    if "times" not in given:  # a rate is the difference of two counts, one step apart
        times |= {t - 1 for t in plan.times[::-2] if t > 12}
    return Experiment(
        plan.model,
        steps=plan.steps,
        observe=observe,
        times=times,
        snapshots=plan.snapshots,
        patch=plan.patch,
        wait=plan.wait if "wait" in given else None,
    )
