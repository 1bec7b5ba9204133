"""Print saved results, and draw their figures: on a terminal, or into a folder."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from batui.analysis.comparison import ComparedResult
from batui.analysis.grid import Grid, single_values
from batui.batch.output import Format, Output
from batui.figures.description import Figure
from batui.figures.estimates import of_sweep
from batui.figures.plots.catalogue import plots_for
from batui.running.progress import say
from batui.running.theory import Theory
from batui.storage.folders import results_in, swept_in
from batui.text.commands import text_of
from sim import Experiment
from sim.internal import load, read

PLOT_HEIGHT, WIDEST_PLOT = 20, 110


def show_file(source: Path, format: Format, folder: Path | None) -> None:
    """`source` is a result file, or a sweep's folder. The figures go into `folder`, if given."""
    is_sweep = source.is_dir()
    paths = results_in(source) if is_sweep else [source]
    names: list[str] = []
    labels: list[dict[str, str]] = [{}]
    if is_sweep:
        experiments = [load(path).experiment for path in paths]
        names = swept_in(paths, experiments)
        labels = _labels(paths, experiments, names)
    draws = folder is not None or (format is Format.TABLE and sys.stdout.isatty())
    output = Output(format, labels)
    points = []
    for path in paths:
        result, text = read(path)
        needs_theory = format is not Format.JSON or draws
        comparison = Theory(result).beside(result) if needs_theory else ComparedResult(result)
        if draws and (folder or not is_sweep):
            plots = plots_for(result.experiment)
            figures = {name: plot.figure(comparison) for name, plot in plots.items()}
            if figures or not is_sweep:
                _draw(figures, folder / path.stem if folder and is_sweep else folder)
        if draws and is_sweep:
            points.append(comparison)
        output.add(comparison, text)
    if points:
        grid = Grid.of(names, points)
        if grid.names and not grid.has_twins:
            _draw(of_sweep(grid), folder)
        else:
            say(
                "These files do not each have their own parameters, so they are not drawn together."
            )
    output.close()


def _labels(
    paths: Sequence[Path], experiments: Sequence[Experiment], names: Sequence[str]
) -> list[dict[str, str]]:
    """The values that each file holds, and its name too if those do not tell the files apart."""
    labels = []
    for experiment in experiments:
        values = single_values(experiment)
        labels.append({name: text_of(values[name]) for name in names})
    if names and len({tuple(label.values()) for label in labels}) == len(labels):
        return labels
    return [{"file": path.name} | label for path, label in zip(paths, labels, strict=True)]


def _draw(figures: Mapping[str, Figure], folder: Path | None) -> None:
    if folder is None:
        return _print(figures.values())
    from batui.figures.drawing.journal import save  # matplotlib takes half a second to import

    folder.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        for suffix in ("pdf", "png"):
            save(figure, folder / f"{name}.{suffix}")
    if figures:
        return say(f"Drew {', '.join(figures)} in {folder}.")
    return say("No figure can be drawn from these observables. With plain runs, try --observe all.")


def _print(figures: Iterable[Figure]) -> None:
    """They come before the table, so that the table is what stays on the screen."""
    from rich.console import Console

    from batui.figures.drawing.terminal import draw

    console = Console()
    for figure in figures:
        console.print(draw(figure, min(console.width, WIDEST_PLOT), PLOT_HEIGHT))
        console.print()
