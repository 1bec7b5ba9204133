"""What a teacher does with a lesson: begin one, check it, and print it."""

import re
from pathlib import Path

import pytest

from batui.learn.lesson_file.reader import read_lesson
from tests.batui.commands import batui, refusal
from tests.batui.learn.student import SAMPLE

TOP = 'format = 1\ntitle = "T"\ndim = 1\nsteps = 100\nruns = 400\n'


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def _question(measure, *values, more=""):
    """The first value is marked right."""
    choices = [
        f'{{ text = "{v}", value = {v}, right = {str(v == values[0]).lower()} }}' for v in values
    ]
    asked = f'title = "Q"\ntext = "."\nquestion = "?"\nexplain = "."\nmeasure = "{measure}"'
    return f"[[step]]\n{asked}\n{more}\n" + f"choice = [{', '.join(choices)}]\n" * bool(values)


def _check(text):
    Path("mine.toml").write_text(text, "utf-8")
    outcome = batui("learn mine.toml --check --seed 1")
    return outcome.code, " ".join((outcome.out + outcome.err).split())


# Here msd is 100 ± 7, corrupted is 8.5 ± 0.2, and at q = 1/2 m_origin is 0 ± 0.05.
@pytest.mark.parametrize(
    ("step", "fault"),
    [
        (_question("msd(100)", 40, 20, 5000, more='observe = "msd"'), "40, is far from 100"),
        (_question("msd(100)", 90, 20, 5000, more='observe = "msd"'), None),
        (_question("msd(100)", 20, 90, more='observe = "msd"'), "nearer to '90' than"),
        (_question("msd(100)", 100, 110, more='observe = "msd"'), "some will find that nearer"),
        (_question("msd(100)", more='observe = "msd"\nwithin = 0.1'), "100, can be marked wrong"),
        (_question("corrupted(100)", more='within = "10%"'), None),
        (_question("corrupted(100)", more='within = "1%"'), "within 1% of that"),
        (_question("corrupted(100)", more="within = 0.001\nseed = 3"), "can be marked wrong"),
        (_question("corrupted(100)", 8.5, 8.6, more="seed = 3\nruns = 2000"), None),
        (_question("m_origin(100)", more="q = 0.5"), "0, can be marked wrong"),
        (_question("m_origin(100)", 0, 1, more="q = 0.5"), None),
        (_question("m_origin(5)", 0, 1), "0, is far from 0.25"),
        (_question("run corrupted"), "can be marked wrong"),
        (_question("run corrupted", 8, 3), "some will find that nearer to '3'"),
        (_question("run corrupted", 8, 100), None),
        (_question("most", more="within = 0"), "can be marked wrong"),
        (_question("exponent"), "exponent has no value"),
        (_question("runs", more='plot = "origin"\nx_range = [500, 900]'), "plot is empty"),
        (
            _question("runs", more='answers = ["{exact corrupted(100)}"]\nbias = 1'),
            "does not cover",
        ),
    ],
    ids=lambda value: str(value)[-30:] if value and "[[" not in value else "",
)
def test_the_check_fails_an_unfair_question_and_passes_a_fair_one(step, fault):
    code, said = _check(TOP + step)
    assert (code, "✗" in said) == ((1, True) if fault else (0, False)), said
    assert (fault or "✓ step 1") in said


def test_the_tolerance_that_the_check_suggests_passes_it():
    _, said = _check(TOP + _question("corrupted(100)", more="within = 0.1"))
    assert (
        _check(TOP + _question("corrupted(100)", more=re.search(r"within = [\d.]+", said)[0]))[0]
        == 0
    )


def test_the_check_lists_every_mistake_at_once():
    steps = [
        _question("corrupted(7) / spin(3)", more="sped = 1\nq = 2\nwithin = -1"),
        _question("runs", more="within = 10%"),
        _question("corrupted(100)", more="within = 0.01"),
        _question("runs", 1, 2, more='plot = "none"').replace("true", "false"),
        _question("runs").replace('"?"', "“?”"),
    ]
    code, said = _check(TOP + "zoom = 9\n" + "".join(steps))
    assert code == 2 and "✗ step 3" in said and "mine.toml has 9 mistakes" in said
    for words in (
        "sped",
        "q must",
        "within must",
        "name spin",
        "percentage",
        "exactly one",
        "curly",
    ):
        assert words in said
    assert said.count("zoom must") == said.count("plot cannot") == 1
    assert "has 9 mistakes" in refusal("learn mine.toml")


def test_a_lost_backslash_fails_the_check_but_the_lesson_opens():
    code, said = _check(TOP + '[[step]]\ntitle = "Q"\ntext = "0.8 \\times 10, or \\nu"')
    assert code == 1 and "✗ line 8" in said and "faults in 1 value." in said
    assert r'\times as a tab and "imes", and \nu as a line break and "u"' in said
    assert r"backslash twice, as in \\times" in said
    assert len(read_lesson(Path("mine.toml")).steps) == 1


def test_the_check_prints_the_seeds_really_used():
    assert batui(f"learn {SAMPLE} --check --seed 1").out.splitlines()[0].endswith("with seed 7")
    _, said = _check(TOP + _question("runs") + _question("runs", more="seed = 9"))
    assert re.fullmatch(r"T, with seed 1 ✓ step 1 .* = 400 ✓ step 2 .*, with its own seed 9", said)


def test_a_new_lesson_passes_its_check_and_replaces_nothing():
    assert batui("learn --new mine.toml").code == 0
    outcome = batui("learn mine.toml --check --seed 1")
    assert (outcome.code, outcome.out.count("✓"), outcome.out.count(" = ")) == (0, 4, 2)
    Path("mine.toml").write_text("my work")
    assert "--force" in refusal("learn --new mine.toml")
    assert "ends in .html" in refusal("learn rule --handout mine.toml --force")
    assert Path("mine.toml").read_text() == "my work"
    assert "there is no folder" in refusal("learn --new nowhere/mine.toml")
    assert "--check does not go with --new" in refusal("learn --new other.toml --check")
    assert "--key needs --handout" in refusal("learn rule --key")


def test_a_worksheet_gives_nothing_away_and_its_key_gives_all(monkeypatch):
    monkeypatch.setattr("batui.figures.drawing.journal.render", lambda figure, suffix: b"a picture")
    text = SAMPLE.read_text("utf-8").replace("Café", "<script>").replace("one item", "<b> & c")
    text = text.replace("zoom = 1", 'answers = ["It is {run t}.", "<i>"]')
    Path("mine.toml").write_text(f'goals = ["Learn <this>."]\n{text}', "utf-8")
    assert batui("learn mine.toml --handout sheet.html").code == 0
    assert batui("learn mine.toml --handout both.html --key").code == 0
    sheet, both = (Path(f"{name}.html").read_text("utf-8") for name in ("sheet", "both"))
    key = both.removeprefix(sheet.removesuffix("\n</html>\n"))
    assert key.startswith('<div class="key">') and "://" not in both and "<script" not in both
    for words in ("Learn &lt;this&gt;.", "&lt;b&gt; &amp; c", "<kbd>.</kbd>", "m(100) = −0.0401"):
        assert words in sheet
    assert 'So far, m = <span class="blank">' in sheet and "batui learn mine.toml" in sheet
    answers = ("It is 100.", "(2) 0", "as 2,000 runs show", "does leave it", "within 0.5", "<img")
    for words in (*answers, "seed 7", "&lt;i&gt;", "±"):
        assert words in key and words not in sheet
