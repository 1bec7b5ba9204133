"""The live screen, driven with real keys."""

import re
import shlex
import subprocess
import sys

import pytest

import sim
from batui.live.player import REST_SECONDS
from batui.live.setup import Setup
from sim.declarations import PARAMETERS
from tests.batui.live.driver import live, on_screen


@on_screen
async def test_left_alone_it_starts_slowly_speeds_up_rests_and_begins_the_next_run():
    async with live(steps=500) as screen:
        await screen.wait(1)
        assert 1 <= screen.run.t <= 3
        assert f"t = {screen.run.t} " in screen.text()
        while screen.run.t < 500:
            await screen.wait(2)
        assert screen.clock.now < 25
        assert "last step" in screen.text()
        assert screen.run.index == 0
        await screen.wait(REST_SECONDS)
        assert "run 1 " in screen.text()


@on_screen
async def test_pause_step_speed_and_jumps():
    async with live() as screen:
        await screen.press("space")
        await screen.wait(2)
        assert screen.run.t == 0
        assert "paused" in screen.text()
        await screen.press(".", ".", ".", ",")
        assert screen.run.t == 2
        await screen.press("-", "-", "-", "space")
        await screen.wait(3)
        assert screen.run.t == 5
        assert "1 step/s" in screen.text()
        await screen.press(*"+" * 6)
        await screen.wait(1)
        assert screen.run.t == 105
        await screen.press("g")
        await screen.enter("2e4")
        assert "from 0 to 10,000, not 20,000" in screen.text()
        await screen.enter("1k")
        assert screen.run.t == 1_000
        await screen.press("end")
        assert screen.run.t == 10_000
        await screen.press("home", ",")
        assert screen.run.t == 0


@on_screen
@pytest.mark.parametrize("dim", [1, 2, 3])
async def test_run_k_on_the_screen_is_run_k_of_the_batch(dim):
    async with live(dim=dim, q=0.8, seed=7, run=41, steps=2_000) as screen:
        await screen.press("end")
        batch = sim.simulate(screen.result.experiment, runs=range(41, 42), seed=7)
        assert "run 41" in screen.text()
        assert screen.run.corrupted == batch["corrupted"].mean[-1]
        assert screen.run.spins[0] == batch["m_origin"].mean[-1]


@on_screen
async def test_the_table_shows_the_ensemble_beside_the_theories():
    async with live(dim=1, runs=50_000) as screen:
        table = screen.text(screen.dashboard.table)
        count = screen.result["corrupted"].mean[-1]
        assert re.search(rf"corrupted bits +{count:.2f}\(\d+\) +80\.284 +79\.29 +[+-]\d\.\d", table)
        assert re.search(r"fitted λ +[12]\.\d+\(\d+\) +1\.99 +2 ", table)
        assert "50 k runs · done" in table
        assert "agrees with exact theory" in table


@on_screen
async def test_no_panel_keeps_a_stale_picture():
    async with live(steps=300, runs=4) as screen:
        dashboard, pictures = screen.dashboard, []
        for key in ".", ".", ",":
            await screen.press(key)
            pictures.append(screen.text(dashboard.lattice))
        assert pictures[0] == pictures[2] != pictures[1]
        panels = dashboard.table, dashboard.plots[0]
        before = [screen.text(panel) for panel in panels]
        larger = sim.simulate(screen.result.experiment, runs=4_000, seed=1)
        screen.instrument.feed._publish(larger, None)
        await screen.settle()
        assert all(screen.text(panel) != old for panel, old in zip(panels, before, strict=True))


@on_screen
async def test_a_biased_agent_is_said_to_have_no_theory():
    async with live(dim=1, bias=1, steps=300) as screen:
        assert "no theory exists" in screen.text(screen.dashboard.table)
        assert {"msd", "autocorrelation"} <= screen.instrument.feed.snapshot.plots.keys()


@on_screen
async def test_one_key_replays_either_extreme():
    async with live(dim=1, steps=400, runs=300) as screen:
        for label, extreme in (
            ("most corrupted", screen.result.most_corrupted),
            ("least corrupted", screen.result.least_corrupted),
        ):
            await screen.press("x")
            await screen.wait(40)
            assert f"run {extreme.run} · {label}" in screen.text()
            assert screen.run.corrupted == extreme.corrupted


@on_screen
async def test_a_change_restarts_the_ensemble_and_no_stale_number_shows():
    async with live(dim=2) as screen:
        assert "1676.2" in screen.text()
        screen.instrument.restart(screen.instrument.setup.changed(dim=1))
        screen.dashboard._draw()  # the frame before the new ensemble has anything to say
        screen.dashboard._draw()
        assert "1D" in screen.text()
        assert "1676.2" not in screen.text()
        assert "slowly" not in screen.text()
        assert "exact" not in screen.text()
        await screen.press("3", "2", "1")
        assert screen.result.experiment.model.dim == screen.run.model.dim == 1
        assert "80.284" in screen.text()


@on_screen
async def test_the_form_has_every_parameter_and_keeps_typed_values():
    async with live((80, 24), steps=10, q=0.25, times=[2, 10]) as screen:
        await screen.press("e")
        fields = {field.id: field.value for field in screen.app.screen.query("Input")}
        assert fields.keys() == {*PARAMETERS, "runs", "seed"}
        assert (fields["q"], fields["times"], fields["p"]) == ("0.25", "2,10", "")
        await screen.enter("1D")
        assert screen.instrument.setup.values == {
            "dim": 1,
            "q": 0.25,
            "steps": 10,
            "times": (2, 10),
        }


@on_screen
async def test_the_form_shows_a_mistake_in_place_and_keeps_what_was_typed():
    async with live((80, 24), steps=100) as screen:
        await screen.press("e", "down", *"1/2", "down", *"[b]7", "down", "enter")
        lines = screen.text().splitlines()
        row = next(n for n, line in enumerate(lines) if "probability of flipping the bit" in line)
        assert "[b]7" in lines[row]
        assert "[b]7" in lines[row + 1]
        assert screen.instrument.setup.model.p == 1
        await screen.enter("0,25")
        assert screen.result.experiment.model == sim.Model(p=0.5, q=0.25)
        assert re.search(r"p \S+ 0.5 +q \S+ 0.25", screen.text())


@on_screen
async def test_a_dimension_that_cannot_take_the_run_is_refused():
    async with live(dim=1, steps=1e9, runs=1, observe="corrupted", p=0) as screen:
        assert "first 10,000,000 steps" in screen.text()
        await screen.press("3")
        assert screen.run.model.dim == 1
        assert "In 3D, steps must be" in next(iter(screen.app._notifications)).message


@on_screen
async def test_plots_turn_enlarge_and_show_residuals():
    async with live(dim=1, steps=1_000) as screen:
        dashboard, titles = screen.dashboard, set()
        for _ in screen.instrument.feed.snapshot.plots:
            await screen.press("p")
            titles.add(screen.text(dashboard.plots[0]).splitlines()[0])
        assert len(titles) == 11
        await screen.press("c", "down", "enter", "d", "enter")
        assert "The damage grows: residuals" in screen.text()
        assert dashboard.plots[0].region.size == (120, 34)
        await screen.press("escape", "tab", "enter")
        assert dashboard.lattice.region.size == (120, 34)


@on_screen
@pytest.mark.parametrize(
    ("size", "plots"), [((80, 24), 1), ((120, 36), 1), ((120, 60), 2), ((200, 60), 4)]
)
async def test_it_is_complete_at_every_size(size, plots):
    async with live(size, steps=1_000) as screen:
        text = screen.text()
        assert text.count(" →") == plots
        for words in ("seed 1", "corrupted", "restored", "simulated", "agrees", "? help  q quit"):
            assert words in text
        assert ("difference from exact" in text) == (size[1] >= 36)
        await screen.press("?")
        for words in ("pause or go on", "quit", "residuals", "esc closes"):
            assert words in screen.text()


@on_screen
async def test_a_small_window_gets_a_polite_notice():
    async with live((60, 15), steps=100) as screen:
        assert "Please enlarge the window" in screen.text()
        await screen.pilot.resize_terminal(80, 24)
        await screen.settle()
        assert "run 0" in screen.text()


@on_screen
async def test_the_palette_runs_commands_and_the_theme_switches():
    async with live(steps=100) as screen:
        await screen.press("t")
        assert screen.dashboard.lattice.palette.name == screen.app.theme == "light"
        await screen.press("ctrl+p", *"dimension 3")
        await screen.app.workers.wait_for_complete()
        await screen.press("enter")
        await screen.settle()
        assert screen.run.model.dim == 3


@on_screen
async def test_saving_never_replaces_a_file_and_the_command_repeats_the_result(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    # On a slow machine, the first notice could be gone before the second comes.
    monkeypatch.setattr("batui.app.LiveApp.NOTIFICATION_TIMEOUT", 3_600)
    (tmp_path / "batui-1d-seed1.json").write_text("precious")
    async with live(dim=1, q=0.75, steps=500) as screen:
        await screen.press("s", "S")
        while len(screen.app._notifications) < 2:
            await screen.pilot.pause()
        assert (tmp_path / "batui-1d-seed1.json").read_text() == "precious"
        assert sim.load("batui-1d-seed1-2.json") == screen.result
        assert (tmp_path / "batui-1d-seed1-origin.png").read_bytes().startswith(b"\x89PNG")
        await screen.press("b", "c")
        assert "batui --batch -d 1 -q 0.75" in screen.text()
        command = [sys.executable, "-m", *shlex.split(screen.app.clipboard), "--out", "again.json"]
        subprocess.run(command, check=True, capture_output=True)
        assert sim.load("again.json")["corrupted"].mean[-1] == screen.result["corrupted"].mean[-1]
        assert sim.load("again.json").runs == 64


@on_screen
@pytest.mark.parametrize("keys", [["q"], ["ctrl+c"], ["?", "q"], ["e", "ctrl+c"]])
async def test_quitting(keys):
    async with live(steps=10) as screen:
        await screen.pilot.press(*keys)
    assert screen.app.return_code == 0


@on_screen
async def test_it_sleeps_when_paused_and_finished_and_wakes_on_a_key():
    async with live(steps=100) as screen:
        await screen.press("space")
        await screen.settle()
        assert not screen.dashboard._timer._active.is_set()
        await screen.pilot.press("space")
        assert screen.dashboard._timer._active.is_set()


@on_screen
async def test_a_failure_in_the_background_is_shown(monkeypatch):
    def fail(*args, **kwargs):
        raise MemoryError("[no room]")

    monkeypatch.setattr("batui.running.ensemble.grow", fail)
    async with live(steps=10) as screen:
        assert "The ensemble failed: MemoryError('[no room]')" in screen.text()


def test_the_ensemble_is_finite_by_default():
    assert Setup.of(dim=1).runs == 10**7
    assert Setup.of(dim=3, steps=1e8).runs == 32


def test_without_a_terminal_it_points_to_batch_mode():
    done = subprocess.run([sys.executable, "-m", "batui"], capture_output=True, text=True, input="")
    assert (done.returncode, done.stdout) == (1, "")
    assert "--batch" in done.stderr


def test_the_first_picture_needs_no_heavy_library():
    code = "import sys, batui.app; print(*{'numba', 'scipy', 'plotext'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
