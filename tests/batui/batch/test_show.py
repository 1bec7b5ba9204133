import sys
from pathlib import Path

import pytest

import sim
from batui.cli import run
from tests.batui.commands import EXPERIMENT, SMALL, batui, refusal


@pytest.mark.parametrize("format", ["table", "csv"])
def test_it_prints_what_the_job_printed(format):
    printed = batui(f"{SMALL} --runs 50 --observe all --out [b]r.json --format {format}").out
    assert batui(f"show [b]r.json --format {format}")[:2] == (0, printed)


def test_a_terminal_gets_plots_above_the_table(monkeypatch, capsys):
    table = batui(f"{SMALL} --runs 500 --out r.json").out
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert run(["show", "r.json"]) == 0
    shown = capsys.readouterr().out
    assert shown.endswith(table)
    assert any("\u2801" <= character <= "\u28ff" for character in shown)  # braille


def test_figures_are_drawn_into_a_folder():
    batui(f"{SMALL} --runs 50 --observe corrupted --out r.json")
    assert batui("show r.json --figures new/figures").code == 0
    assert Path("new/figures/corrupted.pdf").read_bytes().startswith(b"%PDF")
    assert Path("new/figures/corrupted.png").read_bytes().startswith(b"\x89PNG")


def test_what_is_not_a_result_is_refused():
    Path("table.csv").write_text("observable,t\n")
    assert "table.csv is not a batui result file" in refusal("show table.csv")
    assert "absent.json: No such file" in refusal("show absent.json")
    assert "holds no result files" in refusal("show .")


def test_a_sweep_is_drawn_on_shared_axes_and_against_its_parameter(monkeypatch, capsys):
    table = batui(f"{SMALL} --runs 50 --observe m_agent --sweep q=0.5,1 --out grid").out
    assert batui("show grid --figures figures").code == 0
    drawn = {path.name for path in Path("figures").glob("*.*") if path.is_file()}
    assert drawn == {
        f"m_agent{end}.{kind}" for end in ("", "-against-q") for kind in ("pdf", "png")
    }
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert run(["show", "grid"]) == 0
    shown = capsys.readouterr().out
    assert shown.endswith(table)
    assert all(words in shown for words in ("q = 0.5", "q = 1", "at t = 100, against q"))
    Path("grid/copy.json").write_bytes(Path("grid/q=1.json").read_bytes())
    assert run(["show", "grid"]) == 0
    assert "not drawn together" in capsys.readouterr().err


def test_two_sweeps_in_one_folder_show_all_that_differs():
    assert batui(f"{SMALL} --runs 9 --sweep q=0.1,0.2 --out d").code == 0
    second = "--batch -d 1 --steps 100 --seed 2 --times 100 --start clean --force"
    assert batui(f"{second} --runs 9 --sweep q=0.2,0.3 --out d").code == 0
    Path("d/q=0.3.json").rename("d/q=0.9.json")
    shown = " ".join(batui("show d").out.split())
    assert shown.startswith("Sweep of q and start,")
    assert "0.1 paper 9" in shown and "0.2 clean 9" in shown and "0.3 clean 9" in shown
    assert "also differ in: times, seed." in shown


@pytest.mark.skipif(sys.platform == "win32", reason="Windows forbids such names")
def test_a_files_name_cannot_steer_the_terminal():
    Path("d").mkdir()
    for seed, name in enumerate(["a\x1b[2Jb.json", "c\nd\x9b.json"]):
        sim.save(sim.simulate(EXPERIMENT, runs=2, seed=seed), Path("d", name))
    assert "a\\x1b[2Jb.json" in batui("show d").out and "c\\nd\\x9b.json" in batui("show d").out
    merged = batui("merge d --out 'e\x1b[2J'")
    Path("d/\x1b]0;title\a.json").write_text("{")
    refused = batui("show d")
    assert "\\x1b]0;title\\x07.json" in refused.err
    assert not {"\x1b", "\x9b", "\a"} & set(merged.err + refused.err)
