"""A record, from the student's screen to the teacher's table."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from batui.learn.student.record import read_record
from tests.batui.commands import batui, finish, refusal, started
from tests.batui.learn.student import SAMPLE, studying
from tests.batui.live.driver import on_screen

STORED = SAMPLE.with_name("record-v1.json")
TEXT = STORED.read_text("utf-8")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def _hand_in(path, text=TEXT, encoding="utf-8", **changes):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(json.dumps(json.loads(text) | changes) if changes else text, encoding)


def test_format_1_keeps_its_meaning():
    _hand_in("zoe.json")
    (row,) = batui("learn --gather .").rows
    stored = json.loads(TEXT)
    choose, estimate, _ = (question["measured"] for question in stored["questions"])
    assert list(row.values()) == [
        *("Zoë Ångström", "Café physics: a lesson of one's own", "1", "3", "2", "7"),
        *(stored["saved"], "zoe.json"),
        *("choice 1: 1", str(choose["value"]), str(choose["error"]), "0"),
        *("2.5", str(estimate["value"]), str(estimate["error"]), "1"),
        *[""] * 4,
    ]
    assert list(row)[:10] == [
        *("name", "lesson", "score", "out_of", "answered", "seed", "saved", "file"),
        *("step2_prediction", "step2_measured"),
    ]


@on_screen
async def test_the_recap_shows_what_the_record_holds():
    async with studying(SAMPLE, index=1) as student:
        await student.answer("1")
        await student.press("enter")
        await student.answer("2.5")
        await student.press(">", ">")
        recap = " ".join(student.text().split())
        for entry, said, mark in zip(read_record(STORED).entries, ("1", "2.5"), "✗✓", strict=False):
            assert f"{entry.title} {said} {entry.measured} {mark}" in recap
        assert "1 of 3 right" in recap and "not proof against cheating" in recap

        await student.press("s", "space", "enter")
        assert "needs a name" in student.text()
        await student.enter("../[b]=1+1")
        assert "batui-lesson-v1-b-1-1.json" in "".join(student.text().replace("│", "").split())
        await student.press("s", "enter")  # the name is remembered, and no file is replaced
        await student.click("Estimate")
        assert student.attempt.index == 2 and student.app.screen is student.dashboard
    first, second = map(read_record, Path().iterdir())
    assert first.name == second.name == "../[b]=1+1"
    for now, then in zip(first.entries, read_record(STORED).entries, strict=True):
        assert replace(now, measured=None) == replace(then, measured=None)
        assert now.measured == (then.measured and pytest.approx(then.measured))


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("\t+49 30", "'+49 30"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("007", "'007"),
        ("a;=1+1", "a;'=1+1"),
        ('O"Neil, Pat\n\x1b[2J', 'O"Neil, Pat [2J'),
        ("王 小明", "王 小明"),
    ],
)
def test_a_students_text_stays_text_in_the_table(name, cell):
    _hand_in("-x.json", name=name, lesson=name, saved=name)
    assert batui("learn --gather . --out marks.csv").code == 0
    assert Path("marks.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    (row,) = csv.DictReader(Path("marks.csv").read_text("utf-8-sig").splitlines())
    assert (row["name"], row["lesson"], row["saved"], row["file"]) == (cell, cell, cell, "'-x.json")


def test_what_is_no_record_is_named_and_the_rest_is_gathered():
    _hand_in("Bo_123/record (1).txt", name="bo", encoding="utf-16")
    _hand_in("z.json", name="Al")
    _hand_in("__MACOSX/z.json", "clutter")
    _hand_in(".DS_Store", "clutter")
    _hand_in("old.csv", "clutter")
    faults = {
        "ansi.json": ("is not Unicode", {"encoding": "cp1252"}),
        "cut.json": ("cut short", {"text": TEXT[:300]}),
        "essay.pdf": ("a PDF", {"text": "%PDF-1.7"}),
        "later.json": ("later batui", {"format_version": 2}),
        "progress.json": ("not a batui record", {"format": "batui progress"}),
        "raised.json": ("score does not match", {"score": 3}),
        "seed.json": ("'seed' must be a whole number", {"seed": "7"}),
    }
    for name, (_, changes) in faults.items():
        _hand_in(name, **changes)
    outcome = batui("learn --gather .")
    assert (outcome.code, [row["name"] for row in outcome.rows]) == (1, ["Al", "bo"])
    *left_out, gathered, _ = outcome.err.splitlines()
    for line, (name, (cause, _)) in zip(left_out, faults.items(), strict=True):
        assert line.startswith(f"Left out {name}: ") and cause in line
    assert "2 records" in gathered and "not proof against cheating" in gathered


def test_a_redirected_table_is_utf_8_whatever_the_system_uses(monkeypatch):
    _hand_in("wang.json", name="王 小明")
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    with started("learn --gather .", encoding="utf-8") as process:
        assert finish(process).rows[0]["name"] == "王 小明"


def test_gathering_refuses_what_it_cannot_do():
    assert "holds no records" in refusal("learn --gather .")
    assert "is not a folder" in refusal(f"learn --gather {STORED}")
    assert "ends in .csv" in refusal("learn --gather . --out marks.xlsx")
    assert "--out needs --gather" in refusal("learn --out marks.csv")
    assert "--gather takes no lesson" in refusal("learn --gather my records")
    Path("marks.csv").write_text("my own marks")
    assert "--force" in refusal("learn --gather . --out marks.csv")


def test_a_files_name_suits_every_system():
    record = replace(read_record(STORED), name="𝒜" * 60)
    assert len(f".{record.file_stem('x' * 20)}-99.json.12345678.tmp".encode()) <= 255
