"""NumPy for the kinds. `batui --help` imports them, and must not wait for it."""

import importlib
from typing import TYPE_CHECKING, Any


class _ImportedOnUse:
    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module("numpy"), name)


if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Floats = NDArray[np.float64]
    Ints = NDArray[np.int64]
    TallyTable = NDArray[Any]  # of int64, or of Python's integers where those could overflow
else:
    np = _ImportedOnUse()
    Floats = Ints = TallyTable = Any

__all__ = ["Floats", "Ints", "TallyTable", "np"]
