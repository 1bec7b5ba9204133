"""A result beside its theory."""

from functools import lru_cache
from typing import TYPE_CHECKING

from batui.analysis.compared import Compared
from batui.analysis.dataset import to_dataset
from batui.analysis.prediction import Prediction
from sim import Result

if TYPE_CHECKING:
    import xarray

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
