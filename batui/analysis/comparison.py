"""A result beside its theory."""

from dataclasses import fields
from functools import lru_cache
from typing import TYPE_CHECKING, Self

import numpy as np

import theory
from batui.analysis.compared import Compared, Floats, z_scores
from batui.analysis.dataset import to_dataset
from sim import Estimate, Experiment, Model, Observable, Result

if TYPE_CHECKING:
    import xarray


def beyond_theory(model: Model) -> str:
    """The words for what the theory cannot handle in a model. Empty if it can handle all."""
    unknown = sorted(model.changed.keys() - {field.name for field in fields(theory.Parameters)})
    return " or ".join("a biased agent" if name == "bias" else f"this {name}" for name in unknown)


def parameters_of(model: Model) -> theory.Parameters | None:
    """The same model in the theory's terms, if it has a theory."""
    return None if beyond_theory(model) else theory.Parameters(**model.changed)


class Prediction:
    """The theory of one experiment. It keeps its answers, since a growing ensemble asks again.

    One that is `abandoned` has no answers. It stands in for one that there is no time to wait for.
    """

    def __init__(self, experiment: Experiment, *, abandoned: bool = False) -> None:
        self.experiment, self.abandoned = experiment, abandoned
        self._parameters = None if abandoned else parameters_of(experiment.model)
        self._known: dict[object, list[Floats]] = {}  # by the observable and its points

    def worked_out(self) -> Self:
        for name in self.experiment.observe:
            self.beside(Result(self.experiment)[name])
        return self

    def beside(self, estimate: Estimate) -> Compared:
        name, points = estimate.observable, [p for p in (estimate.t, estimate.x) if p is not None]
        key = name, *(each.tobytes() for each in points)
        if key not in self._known:
            size = {"size": self.experiment.patch} if name is Observable.PATCH else {}
            self._known[key] = [
                getattr(source, name)(self._parameters, *points, **size)
                if self._parameters and hasattr(source, name)
                else np.full(len(estimate.t), np.nan)
                for source in (theory.exact, theory.limit)
            ]
        exact, continuum = (values.copy() for values in self._known[key])
        z = z_scores(estimate, exact)
        return Compared(**vars(estimate), exact=exact, continuum=continuum, z=z)


_prediction_for = lru_cache(maxsize=16)(Prediction)  # results of one experiment share theirs


class Comparison:
    """A result beside its theory: `comparison["m_origin"].exact`."""

    def __init__(self, result: Result, prediction: Prediction | None = None) -> None:
        self.result, self.prediction = result, prediction or _prediction_for(result.experiment)
        self._compared: dict[str, Compared] = {}

    def __getitem__(self, name: str) -> Compared:
        if name not in self._compared:
            self._compared[name] = self.prediction.beside(self.result[name])
        return self._compared[name]

    def __repr__(self) -> str:
        names = ", ".join(self.result.experiment.observe)
        return f"<Comparison of {self.result.runs:,} runs: {names}>"

    def to_xarray(self) -> "xarray.Dataset":
        """Every observable as labelled arrays. It needs the `xarray` extra."""
        return to_dataset(self.result, [self[name] for name in self.result.experiment.observe])
