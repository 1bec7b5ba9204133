"""`batui show`: print a result file, and draw its figures."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from batui.cli.options import FORMAT_HELP, option
from batui.text import shell

if TYPE_CHECKING:
    from batui.analysis.comparison import Comparison

PLOT_HEIGHT, WIDEST_PLOT = 20, 110


def show(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A result, or a sweep's folder")],
    format: Annotated[str | None, option("--format", "NAME", FORMAT_HELP)] = None,
    figures: Annotated[
        str | None, option("--figures", "DIR", "Draw the figures into DIR, as PDF and PNG")
    ] = None,
) -> None:
    """Print a result file, also while it is being written."""
    from batui.analysis.comparison import Comparison
    from batui.batch.folders import results_in, values_in
    from batui.batch.output import Format, Output, read_format
    from batui.batch.theory import Theory
    from sim.internal import read

    chosen, source = read_format(format), shell.read_path(file)
    is_sweep = source.is_dir()
    paths = results_in(source) if is_sweep else [source]
    swept = [values_in(path) if is_sweep else {} for path in paths]
    if any(values.keys() != swept[0].keys() for values in swept):
        swept = [{"file": path.name} for path in paths]
    output = Output(chosen, swept)
    for path in paths:
        result, text = read(path)
        needs_theory = chosen is not Format.JSON or figures is not None
        comparison = Theory(result).beside(result) if needs_theory else Comparison(result)
        if figures is not None:
            folder = shell.read_path(figures)
            _save_figures(comparison, folder / path.stem if is_sweep else folder)
        elif chosen is Format.TABLE and sys.stdout.isatty() and not is_sweep:
            _print_plots(comparison)
        output.add(comparison, text)
    output.close()


def _print_plots(comparison: "Comparison") -> None:
    """They come first, so that the table is what stays on the screen."""
    from rich.console import Console

    from batui.figures.catalogue import plots_for
    from batui.figures.terminal import draw

    console = Console()
    for plot in plots_for(comparison.result.experiment).values():
        console.print(draw(plot.figure(comparison), min(console.width, WIDEST_PLOT), PLOT_HEIGHT))
        console.print()


def _save_figures(comparison: "Comparison", folder: Path) -> None:
    from batui.batch.progress import say
    from batui.figures.catalogue import plots_for
    from batui.figures.journal import save

    folder.mkdir(parents=True, exist_ok=True)
    plots = plots_for(comparison.result.experiment)
    for name, plot in plots.items():
        figure = plot.figure(comparison)
        for suffix in ("pdf", "png"):
            save(figure, folder / f"{name}.{suffix}")
    if plots:
        say(f"Drew {', '.join(plots)} in {folder}.")
    else:
        say("No figure can be drawn from these observables. --observe all gives every figure.")
