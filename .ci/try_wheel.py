"""Build the wheel, install it alone in a clean environment, and use it from another folder."""

import csv
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "benchmarks"))

from screen import App  # noqa: E402


def run(*command: object, code: int = 0) -> str:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == code, f"{command} gave {done.returncode}:\n{done.stderr}"
    return done.stderr if code else done.stdout


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    os.environ["BATUI_PROGRESS"] = str(Path("progress.json").absolute())
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT)
    (wheel,) = Path().glob("batui-*.whl")
    venv.create("clean", with_pip=True)
    python, batui = (Path("clean/bin", name).absolute() for name in ("python", "batui"))
    run(python, "-m", "pip", "install", wheel)

    options = ["--batch", "-d", "1", "--times", "100", "--seed", "1", "--format", "csv"]
    rows = list(csv.DictReader(run(batui, *options, "--out", "result.json").splitlines()))
    assert len(rows) == 3
    assert all(abs(float(row["z"])) < 5 for row in rows)
    run(batui, "show", "result.json", "--figures", "figures")
    assert Path("figures/origin.pdf").exists()

    run(batui, "learn", "--new", "mine.toml")
    run(batui, "learn", "mine.toml", "--handout", "sheet.html")

    for command in (["serve"], ["--batch", "--scheduler", "tcp://127.0.0.1:8786"]):
        assert "pip install" in run(batui, *command, code=1)

    for arguments, words in (("-d 1 --seed 1", "agrees with exact"), ("learn rule", "1/")):
        app = App(arguments, python=python)
        app.until(words)
        if "learn" in arguments:
            app.press("q")
            app.until("Quit batui?")
        app.quit()
        assert app.process.returncode == 0
    print(f"{wheel.name} works on its own.")
