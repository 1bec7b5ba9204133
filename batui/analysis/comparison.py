"""A result beside its theory."""

from functools import lru_cache

from batui.analysis.compared import ComparedEstimate, ComparedLifetime
from batui.analysis.prediction import Prediction
from batui.text.commands import Spelling
from batui.text.memory import edge_note
from sim import Result
from sim.declarations import Observable, fields_of
from sim.internal import summaries_of

_prediction_for = lru_cache(maxsize=16)(Prediction)  # results of one experiment share theirs


class ComparedResult:
    """A result beside its theory: `comparison["m_origin"].exact`."""

    def __init__(self, result: Result, prediction: Prediction | None = None) -> None:
        self.result = result
        self.prediction = prediction or _prediction_for(result.experiment)
        self._compared: dict[str, ComparedEstimate] = {}

    def __getitem__(self, name: str) -> ComparedEstimate:
        if name not in self._compared:
            self._compared[name] = self.prediction.beside(self.result[name])
        return self._compared[name]

    @property
    def lifetime(self) -> ComparedLifetime:
        """The mean and the median time until the data is lost. It comes with `survival`."""
        rows = self.prediction.beside_summaries(summaries_of(self.result, Observable.SURVIVAL))
        values = fields_of(rows, Observable.SURVIVAL.kind.theories)
        experiment = self.result.experiment
        note = "" if experiment.rare else edge_note([experiment.model], Spelling.PYTHON)
        return ComparedLifetime(**values, z=rows[0].z, _note=note)
