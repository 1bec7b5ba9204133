"""Predict, run, explain: the flow of the screen, on the sample lesson."""

import subprocess
import sys

import pytest

from batui.learn.student.attempt import Phase
from batui.live.feed import Feed
from batui.live.setup import Setup
from tests.batui.commands import wait_until
from tests.batui.learn.student import SAMPLE, studying
from tests.batui.live.driver import on_screen


@on_screen
async def test_the_text_follows_the_run_and_is_never_markup():
    async with studying(SAMPLE) as student:
        assert (student.run.index, student.dashboard.lattice.viewport.zoom) == (3, 1)
        await student.wait(1)
        await student.press(".")
        assert "[bold]t = 1[/], with 1 of 7 letters garbled" in student.page
        assert "m(100) = −0.0401 {braces} • one item" in student.page

        await student.press("2")
        assert student.run.model.dim == 2
        assert "−0.0401" in student.page and "z restores it" in student.page
        await student.press("z")
        assert (student.run.model.dim, student.run.t) == (1, 0)
        assert "z restores it" not in student.page


@on_screen
async def test_nothing_tells_before_the_prediction():
    async with studying(SAMPLE, size=(120, 36)) as student:
        await student.press(">", "p", "c", "d", "tab", "F", "escape")
        assert "So far, m = …" in student.page and "Predict first" in student.page
        assert "exact" not in student.text() and student.result.runs == 1
        await student.press("enter")
        assert "Choose one of the 2 first" in student.page

        await student.answer(["up", "7", "down"])
        assert "You said ✗ 1" in student.page and "Answer ✓ 0" in student.page
        assert "as 2,000 runs show. 1? The agent does leave it." in student.page
        assert "The shape of the damage" in student.text() and "2,000 runs · done" in student.text()

        settled = student.page
        await student.press("<", ">", "3")  # the finding outlasts a walk and another experiment
        assert student.page.startswith(settled)


@on_screen
async def test_a_number_is_typed_judged_and_measured_on_the_steps_own_scene():
    async with studying(SAMPLE) as student:
        await student.press(">", ">", "1", "/", "enter")
        assert "must be a number" in student.page
        student.instrument.restart(student.instrument.setup.changed(dim=3))
        await student.answer(["backspace", "0"])
        assert "You said 10" in student.page and "Not this time" in student.page
        assert student.result.experiment.model.dim == 1

        await student.press("enter")
        line = (
            student.text()
            .splitlines()
            .index(next(x for x in student.text().splitlines() if "[2] No" in x))
        )
        await student.pilot.click(offset=(8, line))
        await student.answer([])
        assert "✓ Right" in student.page and "Measured" not in student.page


@on_screen
async def test_a_run_on_the_lattice_settles_only_at_its_end():
    async with studying("message") as student:
        await student.press(">", "1", "enter")
        await student.wait(2)
        assert student.attempt.phase is Phase.RUNNING and 0 < student.run.t < 280
        await student.wait(10)
        assert student.attempt.phase is Phase.SETTLED and student.run.t == 280
        garbled = student.attempt.answer.readings["run garbled"].value
        assert f"{garbled:.0f} garbled" in student.text(student.dashboard.message)


@on_screen
async def test_the_way_in_and_out_loses_nothing():
    async with studying(None) as student:
        result = student.result
        assert "l lessons" in student.text()
        await student.press("l", "down", "down", "enter", ">")
        assert "A hundred runs" in student.page and "The mean spin over time" in student.text()
        await student.press("tab", "t")
        assert "run 0" in student.text() and student.dashboard.page.palette.name == "light"
        await student.press("?")
        assert "restore the scene" in student.text() and "export the panel" in student.text()
        await student.press("escape", "escape")
        assert student.dashboard is student.app.dashboard and student.result is result
        assert not student.instrument.player.paused
        await student.press("l", "down", "down", "enter")
        assert "A hundred runs" in student.page
        await student.press("l", "home", "enter")
        assert "A walker on a tape" in student.page and len(student.app.screen_stack) == 2


@on_screen
async def test_a_long_text_scrolls(tmp_path):
    path = tmp_path / "long.toml"
    items = "\n".join(f"- item {n}." for n in range(25))
    path.write_text(f'format=1\ntitle="T"\n[[step]]\ntitle="S"\nsteps=9\ntext="""{items}"""')
    async with studying(path) as student:
        assert "page down for more" in student.page and "item 24." not in student.page
        await student.press("pagedown")
        assert student.page.endswith("item 24.")
        await student.click("page up")
        assert "item 0." in student.page


def test_a_held_ensemble_waits_and_then_goes_on():
    feed = Feed(Setup.of(dim=1, steps=10, seed=1, runs=64), workers=1, pace=0)
    feed.hold(True)
    feed.start(None)
    wait_until(lambda: feed.snapshot)
    assert feed.idle and feed.snapshot.result.runs == 0
    feed.hold(False)
    feed.work.result()
    assert feed.snapshot.result.runs == 64


def test_the_live_screen_starts_without_the_lessons():
    program = "import sys, batui.cli, batui.app; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "batui.app" in modules and "batui.learn" not in modules


@on_screen
async def test_a_formula_typed_as_an_answer_runs_no_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with studying("origin") as student:
        await student.press(">", ">", *"sqrt(3)", "enter")
        assert student.app.is_running
        assert student.attempt.typed == "sqrt(3)"
        assert student.attempt.phase is Phase.ASKING
        assert not list(tmp_path.iterdir())


@on_screen
@pytest.mark.parametrize(("guess", "right"), [("1", False), ("2", True), ("3", False)])
async def test_a_number_is_wrong_on_either_side(guess, right):
    async with studying("rule") as student:
        await student.press(">", ">")  # three steps corrupt two bits, on average
        await student.answer(guess)
        assert ("✗" not in student.page) == right


@on_screen
async def test_while_a_number_is_typed_the_footer_offers_no_letter():
    async with studying("rule", index=2) as student:
        await student.press("2")
        footer = student.text(student.dashboard.footer).split()
        assert "esc" in footer and not {"l", "e", "z", "q"} & set(footer)


@on_screen
async def test_on_a_tall_screen_buttons_do_what_the_text_asks():
    async with studying("rule", (120, 36), index=6) as student:
        buttons = student.dashboard.buttons
        await student.click_in(buttons, "q −")
        await student.click_in(buttons, "2")
        assert (student.run.model.q, student.run.model.dim) == (0.9, 2)
        await student.click_in(buttons, "e")
        await student.click("probability that the agent jumps", -10)
        for key in (".", "2", "5", "enter"):
            await student.click_in(student.app.screen.query_one("#keys-below"), key)
        assert student.run.model.p == 0.25
        await student.click_in(buttons, "< back")
        assert student.attempt.index == 5
