"""Do the studies, and write their folder."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from batui.figures.drawing import data, journal
from batui.paper import contents, folder, report, table
from batui.paper.outcome import Chapter, Outcome
from batui.paper.simulator import Simulator
from batui.running.progress import say
from batui.text.spelling import in_ascii

REPORT, CLAIMS = "report.html", "claims.csv"
PICTURES = (".png", ".pdf")


def remake(simulator: Simulator, out: Path) -> tuple[Outcome, Path]:
    """The outcome, and its report. An earlier one stays whole until this one is complete."""
    names = [study.name + end for study in contents.STUDIES for end in (*PICTURES, ".csv")]
    folder.prepare(out, [REPORT, CLAIMS, *names])
    say(f"Remaking the paper with seed {simulator.seed} and {simulator.effort.name} effort.")
    artist = ThreadPoolExecutor(1)  # it draws each figure while the next study is simulated
    try:
        chapters, drawings = [], []
        for number, study in enumerate(contents.STUDIES, 1):
            say(f"{number:>2}/{len(contents.STUDIES)}  {study.title}")
            earlier = len(simulator.used)
            chapters.append(Chapter(study, study.make(simulator), simulator.used[earlier:]))
            drawings.append(artist.submit(_figure_files, chapters[-1]))
        outcome = Outcome(simulator.effort, simulator.seed, chapters, simulator.audit())
        say("Drawing the figures.")
        files = {name: content for each in drawings for name, content in each.result().items()}
    finally:
        artist.shutdown(wait=False, cancel_futures=True)
    files[CLAIMS] = in_ascii(table.as_csv(outcome)).encode()  # Excel reads nothing else as it is
    files[REPORT] = report.page(outcome, files).encode()
    return outcome, folder.write(out, files) / REPORT


def _figure_files(chapter: Chapter) -> dict[str, bytes]:
    panels = chapter.exhibit.panels
    files = journal.render_each(panels, PICTURES)
    files[".csv"] = in_ascii(data.as_csv(panels)).encode()
    return {chapter.study.name + end: content for end, content in files.items()}
