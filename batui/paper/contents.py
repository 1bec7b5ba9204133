"""The studies, in the order of the report. To add one, write its function and list it here."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

from batui.paper.exhibit import Exhibit
from batui.paper.simulator import Simulator
from batui.paper.studies import (
    ballistic,
    bias,
    decay,
    dimensions,
    distribution,
    interleaving,
    planar_law,
    scrubbing,
    smearing,
    space,
    variants,
)


class Part(StrEnum):
    FIGURES = "The paper's figures"
    TESTS = "Further tests of the paper"
    BEYOND = "Beyond the paper"
    LIFETIME = "Beyond the paper: how long data lasts"


class Study(NamedTuple):
    name: str  # of its files
    title: str
    part: Part
    make: Callable[[Simulator], Exhibit]


STUDIES = (
    Study("figure-01", "Figure 1: the process", Part.FIGURES, dimensions.figure_1),
    Study(
        "figure-02", "Figure 2: the distribution of φ at x = 1", Part.FIGURES, distribution.figure_2
    ),
    Study(
        "figure-03", "Figure 3: the distribution of φ at x = 0", Part.FIGURES, distribution.figure_3
    ),
    Study("figure-04", "Figure 4: the decay at the origin", Part.FIGURES, decay.figure_4),
    Study("figure-05", "Figure 5: near the origin", Part.FIGURES, space.figure_5),
    Study("figure-06", "Figure 6: far from the origin", Part.FIGURES, space.figure_6),
    Study("figure-07", "Figure 7: the growth of the damage", Part.FIGURES, decay.figure_7),
    Study("figure-08", "Figure 8: correlations", Part.FIGURES, space.figure_8),
    Study("figure-09", "Figure 9: the plane", Part.FIGURES, dimensions.figure_9),
    Study("figure-10", "Figure 10: a patch of spins", Part.FIGURES, distribution.figure_10),
    Study("ballistic", "The ballistic scale", Part.TESTS, ballistic.ballistic_scale),
    Study("log-normal", "The log-normal law on the lattice", Part.TESTS, distribution.log_normal),
    Study("flip-probability", "The coupling against q", Part.TESTS, decay.flip_probability),
    Study("strip", "The strip", Part.TESTS, decay.strip),
    Study("plateau", "The plateau above two dimensions", Part.TESTS, dimensions.plateau),
    Study("schrodinger", "Paths and the Schrödinger equation", Part.TESTS, smearing.equivalence),
    Study("smeared", "The smeared relations", Part.TESTS, smearing.global_and_local),
    Study("ageing", "Autocorrelation and ageing", Part.BEYOND, variants.ageing),
    Study("planar-law", "The distribution of φ in a plane", Part.BEYOND, planar_law.planar_law),
    Study("repair", "Unequal chances to corrupt and repair", Part.BEYOND, variants.repair),
    Study("bias", "An agent that the bits steer", Part.BEYOND, bias.bias),
    Study("agents", "Several agents", Part.BEYOND, variants.agents),
    Study("interleave", "Lifetime and interleaving", Part.LIFETIME, interleaving.interleave),
    Study("layout", "Lifetime, size and layout", Part.LIFETIME, interleaving.layout),
    Study("scrubbing", "Lifetime and scrubbing", Part.LIFETIME, scrubbing.scrubbing),
)
