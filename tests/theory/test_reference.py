"""The exact theory against reference values that were computed by other means."""

import csv
from collections import defaultdict
from pathlib import Path

import pytest

from theory import Parameters, exact


def reference_curves():
    curves = defaultdict(list)
    with (Path(__file__).parents[1] / "data" / "exact.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            params = Parameters(
                dim=int(row["dim"]),
                p=float(row["p"]),
                q=float(row["q"]),
                start=row["start"],
                width=int(row["width"]) if row["width"] else None,
            )
            arguments = [int(row[name]) for name in ("t", "x") if row[name]]
            curves[params, row["observable"]].append((*arguments, float(row["value"])))
    return [(params, name, rows) for (params, name), rows in curves.items()]


@pytest.mark.parametrize(("params", "observable", "rows"), reference_curves())
def test_reference_table(params, observable, rows):
    *arguments, expected = zip(*rows, strict=True)
    assert getattr(exact, observable)(params, *arguments) == pytest.approx(expected, abs=1e-9)


def test_origin_of_the_chain_at_long_times():
    values = exact.m_origin(Parameters(dim=1), [1e5, 1e6])
    assert values == pytest.approx([0.00126157, 0.00039894], abs=5e-9)


def test_origin_of_the_plane_at_long_times():
    values = exact.m_origin(Parameters(dim=2), [1e4, 1e5, 1e6])
    assert values == pytest.approx([0.14990459, 0.12325124, 0.10456124], abs=5e-9)


def test_autocorrelation_of_the_chain():
    values = exact.autocorrelation(Parameters(dim=1), [2000, 10_000], 1000)
    assert values == pytest.approx([0.4909975, 0.2007954], abs=5e-8)
