"""Verdicts follow from the numbers."""

import numpy as np
import pytest

from batui.paper.claims import Claim, ClaimVerdict, Evidence

NAN = np.nan


def claim(value, error, exact, bias=0.0):
    """That each point is 1, give or take 0.1."""
    at = [f"point {n}" for n in range(np.size(value))]
    return Claim("Eq. 0", "It is one", "it", 1, Evidence(value, error, exact, bias), 0.1, at=at)


@pytest.mark.parametrize(
    ("value", "error", "exact", "verdict"),
    [
        (1.06, 0.01, 1.05, ClaimVerdict.HOLDS),
        (1.0, 0.0, 1.0, ClaimVerdict.HOLDS),
        (1.0, 0.001, 1.05, ClaimVerdict.FAILED),  # the claim is met, but by a wrong simulation
        (2.0, 0.01, 2.0, ClaimVerdict.SLIPS),
        (3.0, 0.01, 2.0, ClaimVerdict.FAILED),  # a slip is no excuse
        (1.5, 0.5, 2.0, ClaimVerdict.OPEN),
        ([1.0, 2.0], 0.01, [1.0, 2.0], ClaimVerdict.IN_PART),
        ([1.0, 2.0], 0.01, [1.0, 1.0], ClaimVerdict.FAILED),
        (1.12, 0.01, NAN, ClaimVerdict.HOLDS),
        (1.2, 0.01, NAN, ClaimVerdict.FAILED),
        (NAN, NAN, NAN, ClaimVerdict.OPEN),
        (1.0, NAN, 1.0, ClaimVerdict.OPEN),
    ],
)
def test_verdicts(value, error, exact, verdict):
    assert claim(value, error, exact).verdict is verdict


def test_a_stated_bias_is_allowed_for():
    assert claim(1.02, 0.001, 1.0).verdict is ClaimVerdict.FAILED
    assert claim(1.02, 0.001, 1.0, bias=0.02).verdict is ClaimVerdict.HOLDS


def test_more_points_may_stray_further():
    assert claim(1.06, 0.01, 1).verdict is ClaimVerdict.FAILED
    assert claim([1.06] + [1] * 99, 0.01, 1).verdict is ClaimVerdict.HOLDS


def test_the_point_shown_is_the_one_that_decides():
    assert claim([2.0, 1.09], 0.001, [2.0, 1.0]).worst().at == "point 1"
    assert claim([2.0, 1.0], 0.001, [2.0, 1.0]).worst().at == "point 0"


def test_a_fit_that_could_not_be_made_is_open():
    assert Claim("Eq. 0", "It is one", "it", 1, Evidence.of(None)).verdict is ClaimVerdict.OPEN
