"""Print saved results, and draw their figures: on a terminal, or into a folder."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from batui.analysis.comparison import ComparedResult
from batui.analysis.grid import Grid
from batui.batch.output import Format, Output
from batui.figures.catalogue import plots_for
from batui.figures.description import Figure
from batui.figures.estimates import of_sweep
from batui.running.progress import say
from batui.running.theory import Theory
from batui.storage.folders import results_in, swept_in, values_in
from sim.internal import read

PLOT_HEIGHT, WIDEST_PLOT = 20, 110


def show_file(source: Path, format: Format, folder: Path | None) -> None:
    """`source` is a result file, or a sweep's folder. The figures go into `folder`, if given."""
    is_sweep = source.is_dir()
    paths = results_in(source) if is_sweep else [source]
    swept = [values_in(path) if is_sweep else {} for path in paths]
    if any(values.keys() != swept[0].keys() for values in swept):
        swept = [{"file": path.name} for path in paths]
    draws = folder is not None or (format is Format.TABLE and sys.stdout.isatty())
    output, points = Output(format, swept), []
    for path in paths:
        result, text = read(path)
        needs_theory = format is not Format.JSON or draws
        comparison = Theory(result).beside(result) if needs_theory else ComparedResult(result)
        if draws and (folder or not is_sweep):
            plots = plots_for(result.experiment)
            figures = {name: plot.figure(comparison) for name, plot in plots.items()}
            _draw(figures, folder / path.stem if folder and is_sweep else folder)
        points += [comparison] if draws and is_sweep else []
        output.add(comparison, text)
    if points:
        grid = Grid.of(swept_in(paths, [point.result.experiment for point in points]), points)
        if grid.names and not grid.has_twins:
            _draw(of_sweep(grid), folder)
        else:
            say(
                "These files do not each have their own parameters, so they are not drawn together."
            )
    output.close()


def _draw(figures: Mapping[str, Figure], folder: Path | None) -> None:
    if folder is None:
        return _print(figures.values())
    from batui.figures.journal import save  # matplotlib takes half a second to import

    folder.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        for suffix in ("pdf", "png"):
            save(figure, folder / f"{name}.{suffix}")
    if figures:
        return say(f"Drew {', '.join(figures)} in {folder}.")
    return say("No figure can be drawn from these observables. --observe all gives every figure.")


def _print(figures: Iterable[Figure]) -> None:
    """They come before the table, so that the table is what stays on the screen."""
    from rich.console import Console

    from batui.figures.terminal import draw

    console = Console()
    for figure in figures:
        console.print(draw(figure, min(console.width, WIDEST_PLOT), PLOT_HEIGHT))
        console.print()
