"""Simulation of binary data corruption by a Brownian agent, in exact integers.

>>> experiment = Experiment(Model(dim=1), steps=100)
>>> simulate(experiment, runs=1000, seed=1)["corrupted"].runs
1000
"""

from sim._checks import InputError
from sim._ensemble import ensemble, simulate
from sim._estimate import Estimate, jackknife
from sim._experiment import Experiment
from sim._file import load, save
from sim._model import Model
from sim._observables import Observable
from sim._result import Result
from sim._run import Run

__all__ = [
    "Estimate",
    "Experiment",
    "InputError",
    "Model",
    "Observable",
    "Result",
    "Run",
    "ensemble",
    "jackknife",
    "load",
    "save",
    "simulate",
]
