"""Progress is kept and can be cleared, and no trouble with its file stops a lesson."""

import asyncio
import errno
import json
import shutil
from pathlib import Path

import pytest

from batui.learn.lesson_file.lesson_list import LessonList
from batui.learn.lesson_file.reader import read_lesson
from batui.learn.student.attempt import Phase
from batui.learn.student.progress import Answer, Progress
from batui.learn.student.storage import FileStorage
from tests.batui.commands import batui, refusal, wait_until
from tests.batui.learn.student import SAMPLE, studying
from tests.batui.live.driver import on_screen

STORED = SAMPLE.with_name("progress-v1.json")
LESSON, RULE = read_lesson(SAMPLE), LessonList().by_name["rule"]


@pytest.fixture
def stored(progress_file):
    progress_file.parent.mkdir(exist_ok=True)
    return Path(shutil.copy(STORED, progress_file))


def _loaded(warnings=None):
    progress = Progress(FileStorage(), pytest.fail if warnings is None else warnings.append)
    progress.load()
    return progress


def test_format_1_keeps_its_meaning(stored):
    progress = _loaded()
    work, answers = progress.in_lesson(LESSON), progress.answers(LESSON)
    assert (progress.name, work.seed, work.step) == ("Zoë Ångström", 1, 2)
    assert {index: (a.guess, a.seed) for index, a in answers.items()} == {1: (0, 7), 2: (2.5, 7)}
    assert str(answers[1].readings["runs"]) == "2,000"


@on_screen
async def test_answers_about_a_start_on_site_0_are_kept_but_not_taken_for_a_random_one(stored):
    """Release 1.1 wrote the file, for a student who had answered four steps of the lesson."""
    shutil.copy(STORED.with_name("progress-memory-1.1.json"), stored)
    memory = LessonList().by_name["memory"]
    earlier = _loaded().in_lesson(memory).answers
    assert len(earlier) == 4 and _loaded().answers(memory) == {}
    async with studying("memory") as student:
        assert "More of a good thing" in student.text()
        assert (student.attempt.phase, student.run.seed) == (Phase.ASKING, 5)
        await student.answer("2")
    assert {index: each.guess for index, each in _loaded().answers(memory).items()} == {4: 1}
    assert earlier.items() < _loaded().in_lesson(memory).answers.items()


@on_screen
async def test_a_lesson_goes_on_after_a_quit_with_its_seed_and_its_measurements():
    async with studying("rule", seed=5) as student:
        await student.press(">", ">")
        await student.answer("3")
        settled = student.page
        await student.press("q")
        assert "kept for next time" in student.text() and student.app.is_running
        await student.press("e", *"0.1", "enter")
        assert student.run.model.q == 0.1
        await student.press("q")
        student.app.simulate_key("q")
        await asyncio.to_thread(wait_until, lambda: student.app.return_code == 0)
    async with studying("rule", seed=6) as student:
        assert (student.page, student.run.seed) == (settled, 5)
    async with studying("rule", chosen_seed=7, index=1) as student:
        assert (student.attempt.phase, student.run.seed) == (Phase.ASKING, 7)
        await student.press(">")
        assert (student.page, student.run.seed) == (settled, 5)


@on_screen
async def test_a_prediction_cannot_be_taken_back_by_leaving_while_it_runs():
    async with studying("message", index=1) as student:
        await student.press("2", "enter", "r", "end")  # another run's end settles nothing
        assert student.attempt.phase is Phase.RUNNING
        await student.press("R")
        assert "unfinished" in student.text()
    async with studying("message") as student:
        assert "You said About 25" in student.page
        await student.press("r", "enter")
        assert student.attempt.phase is Phase.SETTLED and student.run.index == 1


@on_screen
async def test_skipping_earns_nothing_and_answers_can_be_cleared(stored):
    async with studying(SAMPLE) as student:
        await student.press(">", ">")
        assert "1 of 3 right" in student.text() and "not answered" in student.text()
        await student.press("l")
        assert "2/3 answered" in student.text() and "✓ 2/3" not in student.text()
        await student.press("escape", "x", "enter")
        assert len(student.attempt.answers) == 2
        await student.press("x", "y")
        assert (student.attempt.index, _loaded().answers(LESSON)) == (0, {})
        assert _loaded().name
        await student.press("l", "end", "enter", "y")
        assert _loaded().is_empty and "answered" not in student.text()


def test_the_command_lists_and_clears(stored):
    _loaded().keep(RULE, 1, 1, Answer(0, 1, {}))
    assert batui("learn").out.splitlines()[0].endswith(" 1/4 answered")
    assert batui("learn rule --clear").code == 0
    assert "answered" not in batui("learn").out and _loaded().answers(LESSON)
    assert batui("learn --clear").code == 0
    assert _loaded().is_empty
    assert "--step must be a whole number from 1 to 7" in refusal("learn rule --step 8")


def test_two_windows_keep_each_others_answers():
    one, other = _loaded(), _loaded()
    one.keep(LESSON, 1, 1, Answer(0, 1))
    other.keep(LESSON, 2, 2, Answer(4.0, 2))
    assert _loaded().answers(LESSON) == {1: Answer(0, 1), 2: Answer(4.0, 2)}


@pytest.mark.parametrize(
    ("old", "new", "kept"),
    [
        ('title = "Choose"', 'title = "New"\ntext = "."\n[[step]]\ntitle = "Pick"', {2, 3}),
        ("What is the origin's", "What's the origin's", {1, 2}),
        ('q = "1/2"', "q = 0.5", {1, 2}),
        ('q = "1/2"', "q = 0.25", {2}),
        ("value = 1\n", "value = -1\n", {2}),
    ],
)
def test_an_answer_follows_its_question_when_the_lesson_is_edited(stored, tmp_path, old, new, kept):
    path = tmp_path / "edited.toml"
    path.write_text(SAMPLE.read_text("utf-8").replace(old, new), "utf-8")
    assert set(_loaded().answers(read_lesson(path))) == kept


WARM_UP = """title = "Warm up"
text = "."
question = "Any guess?"
measure = "corrupted(100) / corrupted(10)"
explain = "."
[[step]]
title = "Estimate\""""


@pytest.mark.parametrize(
    ("edits", "kept"),
    [
        ({'text = "1"': 'text = "One"', '"Estimate"': '"Guess"'}, {1, 2}),
        ({'"1"\nvalue = 1': '"0"\nvalue = 1', '"0"\nvalue = 0': '"1"\nvalue = 0'}, {2}),
        ({'title = "Estimate"': WARM_UP}, {1}),
    ],
    ids=["reworded", "choices swapped", "the same experiment asked earlier"],
)
def test_an_answer_never_passes_to_words_that_were_another_ones(tmp_path, edits, kept):
    _loaded().keep(LESSON, 7, 1, Answer(0, 7))
    _loaded().keep(LESSON, 7, 2, Answer(2.5, 7))
    text = SAMPLE.read_text("utf-8")
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "edited.toml").write_text(text, "utf-8")
    assert set(_loaded().answers(read_lesson(tmp_path / "edited.toml"))) == kept


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:200],
        lambda data: b"\xff\x00\x81" * 9,
        lambda data: b"[" * 100_000,
        lambda data: data.replace(b'"guess": 2.5', b'"guess": ' + b"[" * 100_000),
        lambda data: data.replace(b'"guess": 2.5', b'"guess": ' + b"9" * 5_000),
        lambda data: data.replace(b'"guess": 2.5', b'"guess": NaN'),
        lambda data: data.replace(b'"seed": 1,', b'"seed": -1,'),
        lambda data: data.replace(b'"readings": {', b'"readings": {"x": 1, '),
    ],
)
def test_a_damaged_file_is_set_aside_and_a_new_one_begun(stored, damage):
    stored.write_bytes(data := damage(stored.read_bytes()))
    progress = _loaded(warnings := [])
    progress.keep(RULE, 1, 3)
    assert len(warnings) == 1 and str(stored) in warnings[0]
    assert Path(f"{stored}.damaged").read_bytes() == data
    assert _loaded().in_lesson(RULE).step == 3


def test_damage_during_a_lesson_costs_no_answer_and_no_earlier_copy(stored):
    progress = _loaded([])
    progress.keep(LESSON, 1, 1)
    for data in (b"\xff\x00\x81", b"\xff\x00\x82"):
        stored.write_bytes(data)
        progress.keep(LESSON, 1, 1)
        assert len(_loaded().answers(LESSON)) == 2
    assert Path(f"{stored}.damaged").read_bytes() == b"\xff\x00\x81"
    assert Path(f"{stored}.damaged-2").read_bytes() == b"\xff\x00\x82"


def test_a_damaged_file_that_cannot_be_set_aside_is_left_alone(stored, monkeypatch):
    def fail(_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(FileStorage, "set_aside", fail)
    stored.write_bytes(data := stored.read_bytes()[:-9])
    progress = _loaded([])
    progress.keep(LESSON, 1, 1)
    assert stored.read_bytes() == data and not progress.is_kept


def test_one_damaged_lesson_costs_no_other(stored):
    document = json.loads(stored.read_bytes())
    document["lessons"] = {"Another": {"step": "x"}, **document["lessons"]}
    stored.write_text(json.dumps(document), "utf-8")
    assert len(_loaded([]).answers(LESSON)) == len(_loaded().answers(LESSON)) == 2


def test_a_later_format_is_left_alone(stored):
    stored.write_bytes(data := stored.read_bytes().replace(b'version": 1', b'version": 2'))
    progress = _loaded(warnings := [])
    progress.keep(LESSON, 1, 1, Answer(0, 1))
    assert progress.answers(LESSON) and not progress.is_kept
    assert len(warnings) == 1 and f"{stored}: " in warnings[0] and "later batui" in warnings[0]
    assert "nothing was cleared" in refusal("learn --clear", code=1)
    assert stored.read_bytes() == data


@on_screen
async def test_on_a_full_disk_the_lesson_goes_on_and_says_so(stored, monkeypatch, tmp_path):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("batui.learn.student.storage.replace_file", fail)
    monkeypatch.chdir(tmp_path)
    async with studying(SAMPLE, index=3) as student:
        await student.answer("2")
        (warning,) = student.app._notifications
        assert "Progress cannot be kept" in warning.message and "No space" in warning.message
        student.app.clear_notifications()
        for key in ("l", "enter", "R", "s", "enter"):
            await student.press(key)
        assert "2 of 3 right" in student.text() and "Could not save" in student.text()
        await student.press("q")
        assert "will be lost" in student.text()
    assert stored.read_bytes() == STORED.read_bytes() and not list(tmp_path.iterdir())


def test_a_folder_in_the_place_of_the_file_stays(progress_file):
    progress_file.mkdir(parents=True)
    _loaded(warnings := []).keep(LESSON, 1, 1)
    assert "not a regular file" in warnings[0] and progress_file.is_dir()
