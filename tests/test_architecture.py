"""The agreement of `sim` and `theory` is evidence only while they share nothing."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.partition(".")[0]


def importers(package, module):
    sources = sorted((ROOT / package).rglob("*.py"))
    assert sources
    return [path.relative_to(ROOT).as_posix() for path in sources if module in imports(path)]


@pytest.mark.parametrize(
    ("package", "other"),
    [("sim", "theory"), ("sim", "batui"), ("theory", "sim"), ("theory", "batui")],
)
def test_the_libraries_stand_alone(package, other):
    assert importers(package, other) == []


def test_the_twin_shares_no_code_with_the_engine():
    assert not {"sim", "theory", "batui"} & set(imports(ROOT / "tests/sim/twin.py"))


def test_each_plotting_library_has_one_door():
    assert importers("batui", "plotext") == ["batui/figures/terminal.py"]
    assert importers("batui", "matplotlib") == ["batui/figures/journal.py"]
